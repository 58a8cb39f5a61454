"""Whatever goes wrong, the last good database stays whole."""

import shutil
import subprocess
import sys
import time

import duckdb
import pytest
from support import cli, write_inputs

from agulhas import Project
from agulhas.app import updating
from agulhas.app.rerun import build_fit_and_advise
from agulhas.store import database
from agulhas.store.errors import DatabaseError, ModelError
from agulhas.store.tables import fetch_value

AGULHAS = [sys.executable, "-P", "-m", "agulhas"]
HOLD_OPEN = """
import sys, duckdb
con = duckdb.connect(sys.argv[1], read_only=True)
print("open", flush=True)
sys.stdin.readline()
print(con.execute("SELECT max(tonnes) FROM input.tac_history").fetchone()[0])
"""


@pytest.fixture
def project(published_built, editable):
    return editable(published_built)


def edit_history(project, old, new):
    path = project.folder / "inputs" / "tac_history.csv"
    path.write_text(path.read_text().replace(old, new))


def largest_tac(project):
    return project.sql("SELECT max(tonnes) FROM input.tac_history").item()


def test_bad_input_is_named_and_changes_nothing(project):
    before = project.database_path.read_bytes()
    edit_history(project, "162436", "-5")
    edit_history(project, "386942", "lots")
    outcome = cli("build", "--project", project.folder)
    assert outcome.exit_code == 1
    assert "tac_history.csv, row 2, column tonnes: found 'lots'" in outcome.stderr
    assert "tac_history.csv, row 4, column tonnes: found '-5'" in outcome.stderr
    assert project.database_path.read_bytes() == before


def test_a_killed_build_leaves_the_database_and_no_lock(project):
    before = project.database_path.read_bytes()
    edit_history(project, "386942", "400000")
    build = subprocess.Popen([*AGULHAS, "build", "--project", project.folder])
    draft, deadline = project.work_folder / "draft.duckdb", time.monotonic() + 60
    while not draft.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    time.sleep(0.3)
    build.kill()
    assert build.wait() != 0
    assert draft.exists()
    assert project.database_path.read_bytes() == before
    project.build()
    assert largest_tac(project) == 400_000


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot replace an open file")
def test_a_rebuild_works_while_a_notebook_reads_the_database(project):
    command = [sys.executable, "-c", HOLD_OPEN, project.database_path]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as held:
        assert held.stdout.readline() == "open\n"
        edit_history(project, "386942", "400000")
        project.build()
        assert largest_tac(project) == 400_000
        assert float(held.communicate("\n")[0]) == 386_942


def test_a_connection_held_in_this_process_does_not_hide_a_newer_database(project):
    with project.reading(), duckdb.connect(project.database_path, read_only=True):
        with database.writing(project.database_path) as con:
            con.execute("UPDATE input.tac_history SET tonnes = 1")
        assert largest_tac(project) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
@pytest.mark.parametrize("room", [0.5, 1.0])
def test_a_full_disk_leaves_the_database(project, room):
    import resource

    (own := project.folder / "sql" / "own").mkdir(parents=True)
    (own / "large.sql").write_text("SELECT hash(range) AS noise FROM range(3000000)")
    before = project.database_path.read_bytes()
    limit = int(len(before) * room)
    build = subprocess.run(
        [*AGULHAS, "build", "--project", project.folder],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert build.returncode == 1
    assert "could not be written, and is unchanged" in build.stderr
    assert "Traceback" not in build.stderr
    assert project.database_path.read_bytes() == before
    assert not (project.work_folder / "draft.duckdb").exists()


def test_a_second_writer_is_told(project, monkeypatch):
    monkeypatch.setattr(database, "WRITER_WAIT_SECONDS", 0.1)
    with (
        database.sole_writer(project.folder),
        pytest.raises(DatabaseError, match="Another agulhas"),
    ):
        project.build()


def test_unsaved_changes_of_another_client_are_not_lost(project):
    with duckdb.connect(project.database_path) as notebook:
        notebook.execute("CREATE TABLE mine AS SELECT 42 AS answer")
        with pytest.raises(DatabaseError, match="unsaved changes"):
            project.build()
    project.build()
    assert project.sql("FROM mine").item() == 42


def test_a_newer_format_is_refused(project):
    with duckdb.connect(project.database_path) as con:
        con.execute("UPDATE meta.database SET format_version = 99")
    for command in (["sql", "SELECT 1"], ["build"]):
        outcome = cli(*command, "--project", project.folder)
        assert (outcome.exit_code, "format version 99" in outcome.stderr) == (1, True)


def test_a_damaged_file_is_not_overwritten(project):
    project.database_path.write_bytes(b"not a database" * 1000)
    with pytest.raises(DatabaseError, match="cannot be opened"):
        project.build()
    assert project.database_path.read_bytes().startswith(b"not a database")


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM input.tac_history",
        "SELECT 1; DROP TABLE input.tac_history",
        "COPY (SELECT 1) TO '{path}' (FORMAT csv)",
        "EXPLAIN ANALYZE COPY (SELECT 1) TO '{path}' (FORMAT csv)",
        "COPY (PIVOT catch.cutoff ON month USING max(cutoff_cm)) TO '{path}' (FORMAT csv)",
        "ATTACH '{path}' AS again",
        "WITH a AS (COPY (SELECT 1) TO '{path}' (FORMAT csv)) SELECT 1",
        "WITH a AS (COPY (SELECT 1) TO '{path}' (FORMAT csv)) SELECT 1; SELECT 2",
    ],
)
def test_a_query_cannot_alter_the_database(project, statement):
    before = project.database_path.read_bytes()
    outcome = cli("sql", statement.format(path=project.database_path), "--project", project.folder)
    assert (outcome.exit_code, "read-only" in outcome.stderr) == (1, True)
    assert project.database_path.read_bytes() == before


def test_a_database_without_its_files_still_gives_advice(published_built, editable):
    project = editable(published_built)
    shutil.rmtree(project.folder / "inputs")
    (project.folder / "agulhas.toml").write_text("[advice]\nyear = 2008")
    project.advise()
    limit = project.sql("FROM advice.catch_limit WHERE name = 'directed'")
    assert round(limit["tonnes"].item()) == 90_489


def run_stages(project):
    build_fit_and_advise(project, False, False, lambda: None)


@pytest.fixture(scope="module")
def advised(tmp_path_factory):
    """A project with nothing to fit, whose next run builds and advises in one write."""
    folder = tmp_path_factory.mktemp("advised")
    inputs = {
        "survey_biomass": "species,area,survey,year,biomass_t,cv\nsardine,all,november,2007,2e6,.3",
        "tac_history": "species,year,season,tonnes\nsardine,2007,directed,162436",
    }
    write_inputs(folder / "inputs", inputs)
    run_stages(Project(folder))
    return Project(folder)


def set_beta(project, beta):
    (project.folder / "agulhas.toml").write_text(f"advice.rules.OMP-08.sardine_beta = {beta}")


def directed_tac(path):
    with database.reading(path) as con:
        return fetch_value(con, "SELECT tonnes FROM advice.catch_limit WHERE kind = 'tac'")


@pytest.mark.parametrize("stage", [run_stages, Project.advise])
def test_a_stage_uses_the_settings_that_it_stores(advised, editable, monkeypatch, stage):
    project, open_runner = editable(advised), updating.sql_runner
    set_beta(project, 0.1)
    monkeypatch.setattr(
        updating, "sql_runner", lambda *a: set_beta(project, 0.2) or open_runner(*a)
    )
    stage(project)
    assert directed_tac(project.database_path) == 200_000


def test_a_run_that_cannot_replace_the_database_keeps_its_advice(advised, editable, monkeypatch):
    project, replace = editable(advised), type(advised.folder).replace

    def as_on_windows(path, target):
        if target == project.database_path:
            raise PermissionError
        return replace(path, target)

    set_beta(project, 0.1)
    monkeypatch.setattr(type(project.folder), "replace", as_on_windows)
    with pytest.raises(DatabaseError, match="the result is in"):
        run_stages(project)
    assert directed_tac(project.folder / "agulhas.new.duckdb") == 200_000


def test_a_run_whose_advice_fails_keeps_its_build(advised, editable):
    project = editable(advised)
    (project.folder / "agulhas.toml").write_text("advice.year = 2030")
    with pytest.raises(ModelError, match="no advice for 2030"):
        run_stages(project)
    assert project.sql("SELECT year FROM setting.advice").item() == 2030
