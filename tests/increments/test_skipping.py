"""What is skipped, and what never is."""

import re
import shutil
import subprocess
import sys

import pytest
from small_project import alter, contents, write
from support import ROOT, cli

from agulhas import Project
from agulhas.app import advise, build
from agulhas.etl.macros import read_macros
from agulhas.etl.parse_cache import ParseCache
from agulhas.etl.runner import SqlRunner
from agulhas.etl.sql_model import parse_model
from agulhas.etl.versions import unrepeatable
from agulhas.model.bootstrap.stage import BOOTSTRAP_READS
from agulhas.reports import publish
from agulhas.store.confinement import connect
from agulhas.store.errors import LimitsWithheld

LIMITS = "SELECT tonnes FROM advice.catch_limit ORDER BY ALL"


@pytest.fixture
def copy(ran, tmp_path):
    return Project(shutil.copytree(ran.folder, tmp_path / "copy"))


@pytest.fixture
def work(monkeypatch):
    """The name of each thing that is done."""
    done = []

    def watch(owner, name, label):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a: done.append(label(*a)) or function(*a))

    watch(build, "load_inputs", lambda *_: "inputs")
    watch(build, "bootstrap_catch", lambda *_: "bootstrap")
    watch(SqlRunner, "_create", lambda _, __, model, ___: model.name)
    watch(publish, "publish", lambda _, document, *__: document.stem)
    return done


def edit(project, name, old, new):
    write(project, name, (project.folder / name).read_text().replace(old, new))


def test_a_second_run_says_the_same_but_loads_no_library_and_writes_nothing(copy):
    first = cli("run", "--project", copy.folder)
    files = [copy.database_path, *copy.reports_folder.iterdir()]
    before = [path.stat().st_mtime_ns for path in files]
    command = [sys.executable, "-P", "-X", "importtime", "-m", "agulhas", "run"]
    again = subprocess.run(command, cwd=copy.folder, capture_output=True, text=True, check=True)
    told = [line for line in again.stderr.splitlines() if not line.startswith("import time")]
    assert (again.stdout, told) == (first.stdout, first.stderr.splitlines())
    assert "Checked 7 input files" in again.stderr
    assert not re.search(r"\| +(numba|weasyprint|matplotlib|polars)$", again.stderr, re.MULTILINE)
    assert [path.stat().st_mtime_ns for path in files] == before


def test_a_refusal_is_repeated_without_being_computed_again(copy, monkeypatch):
    refusals = [LimitsWithheld("Far above the ceiling.")]
    monkeypatch.setattr(advise, "give_advice", lambda *_: refusals.pop())
    first = cli("run", "--project", copy.folder)
    assert first.exit_code == 1 and first.stderr.endswith("Error: Far above the ceiling.\n")
    assert cli("run", "--project", copy.folder) == first


def test_an_edit_goes_no_further_than_its_effects(copy, work):
    edit(copy, "agulhas.toml", "[catch]", "[projection.scenarios]\nlow = { west_t = 1 }\n[catch]")
    copy.run()
    assert all(name.startswith(("screen.", "audit.", "advice.", "assessment.")) for name in work)
    work.clear()
    write(copy, "prose/advice/closing.md", "So we advise.")
    copy.run()
    assert work == ["advice-2008"]
    work.clear()
    edit(copy, "inputs/survey_biomass.csv", "2500000", "1500000")
    copy.build()
    assert {"inputs", "survey.estimate"} <= {*work}
    assert not {"bootstrap", "catch.allocation", "catch.raised_length"} & {*work}


def test_a_release_takes_the_documents_that_hold_and_no_other_file(copy, work):
    write(copy, "reports/advice-2008.pdf", "not this")
    write(copy, "reports/advice-1999.pdf", "left over")
    reports = copy.release("r") / "reports"
    assert work == ["advice-2008"]
    assert sorted(path.stem for path in reports.iterdir()) == ["advice-2008", "data-record"]
    assert b"Catch limits for 2008" in (reports / "advice-2008.pdf").read_bytes()


def test_a_new_database_makes_only_the_tables_that_its_inputs_reach(copy, work):
    before = contents(copy)
    copy.database_path.unlink()
    copy.run()
    assert contents(copy) == before
    assert "catch.allocation" in work and "survey.timing" not in work


def test_from_scratch_skips_nothing(copy, work):
    assert cli("run", "--from-scratch", "--project", copy.folder).exit_code == 0
    assert {"inputs", "catch.allocation", "bootstrap", "advice-2008", "data-record"} <= {*work}


@pytest.mark.parametrize("way", ["notebook", "updating"])
def test_an_altered_database_does_not_pass_its_tables_off(copy, way):
    limits, doubling = copy.sql(LIMITS), "UPDATE survey.estimate_vintage SET biomass_t = 9e6"
    if way == "notebook":
        alter(copy, doubling)
    else:
        with copy.updating() as con:
            con.execute(doubling)
    copy.advise()
    assert copy.sql(LIMITS).equals(limits)


def test_a_database_from_someone_else_is_built_again(copy, work, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another user"))
    monkeypatch.setattr(build, "_derive", lambda *_: None)
    copy.build()
    assert work == ["inputs"]


@pytest.mark.parametrize(
    ("sql", "macro", "is_repeated"),
    [
        ("SELECT twice(tonnes) FROM catch.annual", "2 * x", False),
        ("SELECT random()", "x", True),
        ("SELECT current_date", "x", True),
        ("FROM catch.annual USING SAMPLE 1", "x", True),
        ("FROM query_table('catch.annual')", "x", True),
        ("SELECT twice(1)", "(SELECT x * count(*) FROM input.catch)", True),
    ],
)
def test_sql_that_may_read_more_than_its_tables_runs_every_time(sql, macro, is_repeated, tmp_path):
    with connect() as con:
        macros = read_macros(con, {tmp_path / "m.sql": f"CREATE TEMP MACRO twice(x) AS {macro}"})
        found = unrepeatable(con, [parse_model("own.model", sql, ParseCache())], macros)
    assert found == ["own.model"] * is_repeated


def test_the_bootstrap_lists_every_table_that_it_reads():
    source = "".join(path.read_text() for path in (ROOT / "model" / "bootstrap").glob("*.py"))
    assert set(re.findall(r"(?:FROM|JOIN)\s+(\w+\.\w+)", source)) == set(BOOTSTRAP_READS)
