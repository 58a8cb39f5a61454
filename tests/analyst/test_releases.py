import json
import shutil

import duckdb
import pytest
from pypdf import PdfReader
from support import cli

from agulhas import AgulhasError, Project
from agulhas.app.releases.changes import compare
from agulhas.app.releases.manifest import write_manifest


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The published surveys and TACs, released as in 2007 and then moved to the 2011 vintage."""
    project = Project.init(tmp_path_factory.mktemp("released"), "published")
    for path in (project.folder / "inputs").iterdir():
        if path.stem not in ("species", "survey_biomass", "tac_history"):
            path.unlink()
    settings = project.folder / "agulhas.toml"
    settings.write_text("[advice]\nyear = 2008\nvintage = 2007\n")
    project.advise()
    project.release("2007")
    replace_in(settings, "vintage = 2007", "vintage = 2011")
    project.advise()
    return project


def test_a_release_holds_inputs_settings_database_and_documents(project):
    files = json.loads((project.folder / "releases/2007/release.json").read_text())["files"]
    wanted = {"agulhas.toml", "agulhas.duckdb", "inputs/tac_history.csv", "reports/advice-2008.pdf"}
    assert wanted <= set(files)


def test_the_diff_traces_the_vintage_through_to_the_tac(project):
    printed = cli("diff", "2007", "--project", project.folder).stdout
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert lines[2:] == [
        "setting advice.vintage 2007 2011",
        "survey behind the advice sardine 2007 260,685 t 256,727 t",
        "limit 2008 sardine TAB initial 28,566 t 28,563 t",
        "limit 2008 sardine TAC directed 90,776 t 90,489 t",
    ]
    assert project.diff("2007", "2007") == []


def test_the_data_record_is_told_what_changed(project):
    changes = project.sql("SELECT release, before, after FROM meta.change ORDER BY position")
    assert changes.row(-1) == ("2007", "90,776 t", "90,489 t")


def test_the_diff_names_the_input_row_and_ignores_rounding(project, tmp_path):
    other = shutil.copy(project.database_path, tmp_path / "other.duckdb")
    with duckdb.connect(other) as con:
        con.execute("UPDATE input.tac_history SET tonnes = 160000 WHERE species = 'sardine'")
        con.execute("UPDATE advice.catch_limit SET tonnes = tonnes * (1 + 1e-13)")
        con.execute(
            """INSERT INTO catch.monthly_length
            (species, area, fleet, year, month, length_cm, numbers)
            VALUES ('sardine', 'west', 'directed', 2008, 3, 15, 2e6)"""
        )
    row, lengths = compare(project.folder, str(project.database_path), str(other))
    assert row.subject == "tac_history: sardine 2007 directed, tonnes"
    assert (row.before, row.after) == ("162,436", "160,000")
    assert (lengths.topic, lengths.before, lengths.after) == ("catch at length", 0, 2)


def test_verify_recomputes_and_finds_a_number_that_does_not_follow(project, editable):
    assert project.verify("2007") == []
    copy = editable(project)
    release = copy.folder / "releases" / "2007"
    with duckdb.connect(release / "agulhas.duckdb") as con:
        con.execute("UPDATE advice.catch_limit SET tonnes = tonnes + 10 WHERE name = 'directed'")
    assert copy.verify("2007") == ["agulhas.duckdb was altered."]
    write_manifest(release, "2007")
    outcome = cli("verify", "2007", "--project", copy.folder)
    assert outcome.exit_code == 1
    assert "advice.catch_limit differs in 1 row" in outcome.stderr


def test_a_release_is_never_written_to(project):
    with pytest.raises(AgulhasError, match="never overwritten"):
        project.release("2007")
    release = Project(project.folder / "releases" / "2007")
    for action in (release.build, release.report, release.export):
        with pytest.raises(AgulhasError, match="is a release"):
            action()
    assert cli("release", "../out", "--project", project.folder).exit_code == 2


def test_nothing_outdated_is_released_or_printed_as_advice(project, editable):
    copy = editable(project)
    replace_in(copy.folder / "inputs" / "tac_history.csv", "162436", "160000")
    with pytest.raises(AgulhasError, match="not built from the inputs"):
        copy.release("next")
    (advice,) = copy.report(["advice"])
    assert all("OUT OF DATE" in page.extract_text() for page in PdfReader(advice).pages)
    copy.build()
    queried = cli("sql", "FROM advice.catch_limit", "--project", copy.folder)
    assert "stale: advice rule" in queried.stderr
    with pytest.raises(AgulhasError, match=r"stale results.*advice rule"):
        copy.release("next")
    with pytest.raises(AgulhasError, match="advice is stale"):
        copy.report()
    assert [path.name for path in (copy.folder / "releases").iterdir()] == ["2007"]
