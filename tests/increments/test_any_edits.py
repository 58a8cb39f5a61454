"""Whatever is edited, in whatever order, `run` ends as a run from nothing does.

Layout is slow, so random sequences compare the pages that it is given, and one fixed sequence the
PDFs. EDIT_SEQUENCES=40 in the environment tries that many, all with PDFs.
"""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from small_project import alter, contents, write
from support import cli

from agulhas import Project
from agulhas.reports import pdf, publish

SEQUENCES = int(os.environ.get("EDIT_SEQUENCES", "0"))
CORRECTIONS = """input,condition,action,column_name,value,row_count,reason
catch,landing_id = L2,multiply,tonnes,2,1,Half was left off the sheet
"""
OWN_MODEL = "-- Landings.\nSELECT sum(tonnes) AS total_t -- In all.\nFROM catch.annual"
OWN_AUDIT = "-- Heavy.\nSELECT 'It is ' || total_t AS message FROM own.total WHERE total_t > 126"
OWN_MACRO = "CREATE OR REPLACE TEMP MACRO exact_sum(x) AS 2 * sum(x)"


def swap(name, one, other):
    """An edit that a second use undoes. The file keeps its time, and often its size."""

    def edit(project):
        path = project.folder / name
        if path.exists():
            text, state = path.read_text(), path.stat()
            path.write_text(text.replace(one, other) if one in text else text.replace(other, one))
            os.utime(path, ns=(state.st_atime_ns, state.st_mtime_ns))

    return edit


def toggle(files):
    """Add these files, or remove them."""

    def edit(project):
        for name, text in files.items():
            if (project.folder / name).exists():
                (project.folder / name).unlink()
            else:
                write(project, name, text)

    return edit


def tamper(sql):
    return lambda project: project.database_path.exists() and alter(project, sql)


EDITS = {
    "landing": swap("inputs/catch.csv", "sardine,40", "sardine,44"),
    "sample": swap("inputs/lfreq.csv", "17,70", "17,75"),
    "survey": swap("inputs/survey_biomass.csv", "2500000", "1500000"),
    "bad value": swap("inputs/survey_biomass.csv", ",0.3", ",n.3"),
    "correction": toggle({"inputs/corrections.csv": CORRECTIONS}),
    "stray file": toggle({"inputs/stray.csv": "a,b\n1,2\n"}),
    "replicates": swap("agulhas.toml", "replicates = 20", "replicates = 30"),
    "no bootstrap": swap("agulhas.toml", "replicates = 2", "replicates = 0 # 2"),
    "reading setting": swap("agulhas.toml", "[catch]\n", "[catch] \nmax_landing_t = 50\n"),
    "rule setting": swap("agulhas.toml", "[project]\n", "[advice]\nyear = 2008\n[project] \n"),
    "credit": swap("agulhas.toml", "true\n", "true \n[documents]\ncredit = 'Ours.'\n"),
    "own SQL": toggle({"sql/own/total.sql": OWN_MODEL, "sql/audit/heavy.sql": OWN_AUDIT}),
    "own formula": swap("sql/own/total.sql", "sum(tonnes)", "sum(2 * tonnes)"),
    "own comment": swap("sql/own/total.sql", "In all.", "Total."),
    "own view": swap("sql/own/total.sql", "-- Landings.", "-- materialise: view"),
    "own macro": toggle({"sql/macro/own.sql": OWN_MACRO}),
    "SQL on a file": lambda project: toggle(
        {"sql/own/note.sql": f"FROM read_csv('{project.folder}/note.csv')"}
    )(project),
    "that file": swap("note.csv", "one", "two"),
    "template": toggle({"templates/extra.css": "h2 { color: red }"}),
    "template text": swap("templates/extra.css", "red", "tan"),
    "prose": toggle({"prose/advice/closing.md": "So we advise."}),
    "prose text": swap("prose/advice/closing.md", "advise", "reckon"),
    "PDF deleted": lambda p: (p.reports_folder / "data-record.pdf").unlink(missing_ok=True),
    "PDF altered": lambda project: write(project, "reports/advice-2008.pdf", "not this"),
    "database deleted": lambda project: project.database_path.unlink(missing_ok=True),
    "input altered": tamper("UPDATE input.survey_biomass SET biomass_t = 2 * biomass_t"),
    "model altered": tamper("UPDATE survey.estimate_vintage SET biomass_t = 2 * biomass_t"),
    "model dropped": tamper("DROP TABLE IF EXISTS catch.annual"),
    "result altered": tamper("UPDATE advice.catch_limit SET tonnes = 1; TRUNCATE catch.length_cv"),
}
# After each group of edits comes a command.
STEPS = st.tuples(
    st.lists(st.sampled_from(list(EDITS)), min_size=1, max_size=3),
    st.sampled_from(["run", "build", "advise", "report"]),
)


def outcome_of_run(project, *flags):
    done = cli("run", *flags, "--project", project.folder)
    told = done.stderr.splitlines()
    printed = done.stdout.replace(str(project.folder), "")
    return done.exit_code, printed, [line for line in told if not line.endswith("is now stale.")]


def check_edits(ran, steps):
    with TemporaryDirectory() as scratch:
        edited = Project(shutil.copytree(ran.folder, Path(scratch, "project")))
        edited.report(from_scratch=publish.to_pdf is not str.encode)
        for names, command in steps:
            for name in names:
                EDITS[name](edited)
            cli(command, "--project", edited.folder)
        outcome = outcome_of_run(edited)
        documents = {path.name: path.read_bytes() for path in edited.reports_folder.iterdir()}
        tables = None if outcome[0] else contents(edited)

        shutil.rmtree(edited.reports_folder)
        edited.database_path.unlink(missing_ok=True)
        assert outcome == outcome_of_run(edited, "--from-scratch")
        if tables:
            assert tables == contents(edited)
            for path in edited.reports_folder.iterdir():
                assert documents[path.name] == path.read_bytes(), path.name
    return outcome[0]


@settings(max_examples=SEQUENCES or 2, phases=[Phase.generate])
@given(steps=st.lists(STEPS, min_size=1, max_size=3))
def test_any_edits_end_in_the_tables_documents_and_messages_of_a_run_from_nothing(ran, steps):
    with mock.patch.object(publish, "to_pdf", pdf.to_pdf if SEQUENCES else str.encode):
        check_edits(ran, steps)


@pytest.mark.slow
def test_edits_of_each_kind_end_in_the_same_pdfs(ran):
    steps = [
        (["own SQL", "SQL on a file", "correction", "credit"], "build"),
        (["that file", "sample", "own comment", "prose", "PDF deleted"], "build"),
    ]
    with mock.patch.object(publish, "to_pdf", pdf.to_pdf):
        assert check_edits(ran, steps) == 0
