"""A notebook that has the database open loses nothing, and can read all of it."""

import os
import subprocess
import sys
from contextlib import contextmanager

import duckdb
import pytest
from safety_support import hold_open, run_own_sql

from agulhas.store import database
from agulhas.store.errors import DatabaseError

NOTEBOOK = """
import sys, duckdb
con = duckdb.connect(sys.argv[1])
print("open", flush=True)
con.execute(sys.stdin.read() or "SELECT 1")
con.close()
"""
VIEW = "-- materialise: view\nSELECT labelled(2004) AS label, (SELECT max(n) FROM upto(3)) AS n"
MACROS = [
    "CREATE TEMP MACRO labelled(year) AS 'In ' || month_name(year, 5); -- Calls one of ours.",
    "create temporary function upto(top) AS TABLE FROM range(top + 1) AS t(n)",
]


@contextmanager
def notebook(project, then=""):
    """A second process with an ordinary connection, which runs `then` when the block ends."""
    command = [sys.executable, "-c", NOTEBOOK, project.database_path]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as held:
        assert held.stdout.readline() == "open\n"
        yield held
        held.communicate(then)
        assert held.returncode == 0


def tables(path):
    with database.reading(path) as con:
        return {name for (name,) in con.execute("SHOW TABLES").fetchall()}


def test_a_build_names_the_process_that_may_write_and_swaps_nothing(bare):
    with notebook(bare, then="CREATE TABLE mine AS SELECT 42; CHECKPOINT") as held:
        for action in (bare.build, lambda: bare.release("r1"), lambda: bare.sql("SELECT 1")):
            with pytest.raises(DatabaseError, match=rf"PID {held.pid}\) has .* open for writing"):
                action()
    run_own_sql(bare, {})
    assert bare.sql("FROM mine").item() == 42


def test_a_connection_in_this_process_is_named_and_keeps_its_lock(bare):
    with duckdb.connect(bare.database_path):
        with pytest.raises(DatabaseError, match="A connection in this process has"):
            bare.build()
        other = [sys.executable, "-c", NOTEBOOK, bare.database_path]
        assert b"lock" in subprocess.run(other, capture_output=True, input=b"").stderr


def test_a_writer_that_arrives_during_a_build_keeps_its_file_and_the_result_is_kept_too(bare):
    arrival = notebook(bare, then="CREATE TABLE mine AS SELECT 42")
    with (
        pytest.raises(DatabaseError, match=r"open for writing.*agulhas\.new\.duckdb"),
        database.writing(bare.database_path) as con,
    ):
        con.execute("CREATE TABLE result AS SELECT 1")
        arrival.__enter__()
    arrival.__exit__(None, None, None)
    assert tables(bare.database_path) == {"mine"}
    assert tables(bare.folder / "agulhas.new.duckdb") == {"result"}


def test_a_writer_that_comes_and_goes_during_a_build_loses_nothing(bare):
    with (
        pytest.raises(DatabaseError, match="Another program changed"),
        database.writing(bare.database_path),
        notebook(bare, then="CREATE TABLE mine AS SELECT 42"),
    ):
        pass
    assert tables(bare.database_path) == {"mine"}


def test_one_that_only_looks_meanwhile_stops_nothing(bare):
    with database.writing(bare.database_path) as con, notebook(bare):
        con.execute("CREATE TABLE result AS SELECT 1")
    assert tables(bare.database_path) == {"result"}


def test_the_log_of_a_crashed_notebook_is_not_replayed_against_another_file(bare):
    crash = NOTEBOOK.replace("con.close()", "import os; os._exit(0)")
    command = [sys.executable, "-c", crash, bare.database_path]
    subprocess.run(
        command, input=b"CREATE TABLE mine AS SELECT 42", capture_output=True, check=True
    )
    with pytest.raises(DatabaseError, match="unsaved changes"):
        run_own_sql(bare, {})
    duckdb.connect(bare.database_path).close()
    run_own_sql(bare, {})
    assert tables(bare.database_path) == {"mine"}


def test_where_an_open_file_cannot_be_replaced_the_result_is_kept(bare, monkeypatch):
    hold_open(monkeypatch, "agulhas.duckdb")
    with pytest.raises(DatabaseError, match=r"is in use.*agulhas\.new\.duckdb"):
        run_own_sql(bare, {"main.result": "SELECT 1"})
    assert tables(bare.folder / "agulhas.new.duckdb") == {"result"}


def test_a_view_that_calls_macros_opens_in_any_client_until_it_is_removed(bare):
    with duckdb.connect(bare.database_path) as con:
        con.execute("CREATE MACRO my_own(x) AS x + 1")
    for _ in range(2):
        run_own_sql(bare, {"my.labels": VIEW}, MACROS)
    with duckdb.connect() as con:
        con.execute(f"ATTACH '{bare.database_path}' AS any_name (READ_ONLY)")
        assert con.sql("FROM any_name.my.labels").fetchall() == [("In May 2004", 3)]
    if "OLD_DUCKDB" in os.environ:
        script = "import sys, duckdb; duckdb.connect(sys.argv[1], True).execute('FROM my.labels')"
        environment = os.environ | {"PYTHONPATH": os.environ["OLD_DUCKDB"]}
        command = [sys.executable, "-c", script, bare.database_path]
        subprocess.run(command, env=environment, check=True)
    run_own_sql(bare, {})
    stored = bare.sql("SELECT function_name FROM duckdb_functions() WHERE NOT internal")
    assert stored.item() == "my_own"
