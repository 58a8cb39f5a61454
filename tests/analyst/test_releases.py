import json
import shutil
from itertools import permutations

import duckdb
import pytest
from pypdf import PdfReader
from support import cli

from agulhas import AgulhasError, Project
from agulhas.app.releases.changes import compare
from agulhas.app.releases.manifest import altered_files, write_manifest
from agulhas.store.version import code_version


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


def reseal(release, statements, version=None):
    """Change a release's database as its maker might have left it, and seal it again."""
    with duckdb.connect(release / "agulhas.duckdb") as con:
        con.execute(statements)
        for table in ("meta.database", "meta.result") if version else ():
            con.execute(f"UPDATE {table} SET code_version = ?", [version])
    write_manifest(release, release.name)
    if version:
        replace_in(release / "release.json", code_version(), version)


def test_what_other_systems_do_to_files_is_no_damage(project, editable):
    release = editable(project).folder / "releases" / "2007"
    for name in ("Thumbs.db", "reports/Desktop.ini", "inputs/~$catch.xlsx", "__MACOSX/inputs/a"):
        (release / name).parent.mkdir(parents=True, exist_ok=True)
        (release / name).write_text("litter")
    for path in (release / "agulhas.toml", *release.glob("inputs/*.csv")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert altered_files(release) == []
    replace_in(release / "inputs" / "tac_history.csv", "162436", "162437")
    (release / "sql").symlink_to(project.folder / "inputs")
    (release / "agulhas.toml").unlink()
    assert altered_files(release) == [
        "agulhas.toml is missing.",
        "inputs/tac_history.csv was altered.",
        "sql was added.",
    ]


def test_verify_names_an_earlier_version_and_tells_its_code_from_damage(project, editable):
    copy = editable(project)
    release = copy.folder / "releases" / "2007"
    earlier_code = """UPDATE advice.catch_limit SET tonnes = tonnes + 0.5 WHERE name = 'directed';
        DROP TABLE advice.projection_note; ALTER TABLE advice.rule_step DROP unit;
        INSERT INTO audit.finding VALUES ('dropped_since', 'notice', 'a', 'b')"""
    reseal(release, earlier_code, "0.0.9+abc")
    outcome = cli("verify", "2007", "--project", copy.folder)
    verdict = outcome.stderr[outcome.stderr.index("Error: ") :].splitlines()
    assert outcome.exit_code == 1
    assert "comes out otherwise in this version" in verdict[0]
    assert "Its files are intact. It was made by agulhas 0.0.9+abc" in verdict[1]
    assert verdict[2].strip() == "advice.catch_limit differs in 1 row."
    assert "sardine TAC directed is 90,777 t in the release, and 90,776 t" in verdict[3]

    reseal(release, "UPDATE survey.estimate SET cv = cv / 2 WHERE year = 1990", "0.0.9+abc")
    unexplained, *_ = copy.verify("2007")
    assert unexplained.startswith("survey.estimate differs")
    assert unexplained.endswith("Neither its SQL nor what it reads has changed.")


def test_a_diff_across_versions_lists_no_setting_that_nobody_set(project, tmp_path):
    earlier = shutil.copy(project.database_path, tmp_path / "earlier.duckdb")
    with duckdb.connect(earlier) as con:
        con.execute(
            """UPDATE meta.database SET code_version = '0.0.9'; DROP TABLE input.tac_history;
            DELETE FROM meta.setting WHERE key LIKE 'sampling.%' OR key = 'advice.vintage';
            DROP TABLE advice.rule_input; DELETE FROM meta.result"""
        )
    for pair in permutations([str(earlier), str(project.database_path)]):
        changes = {(change.topic, change.subject) for change in compare(project.folder, *pair)}
        assert {subject for topic, subject in changes if topic == "setting"} == {"advice.vintage"}
        assert {("survey behind the advice", "sardine 2007"), ("result", "advice rule")} < changes
