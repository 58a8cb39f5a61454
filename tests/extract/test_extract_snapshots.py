"""Snapshots, what changed between them, and what is refused. SQLite stands in for a server."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import polars as pl
import pytest
from extract_support import extract, files_in, write_settings
from sqlalchemy import make_url

from agulhas.etl.extract import server, swap
from agulhas.etl.extract.address import Address, password_variable
from agulhas.etl.extract.statements import checked_select
from agulhas.etl.reading.inputs import read_inputs
from agulhas.etl.reading.snapshots import UNFINISHED_MARK, read_snapshot
from agulhas.store.errors import ExtractError, InputError, SettingsError
from agulhas.store.settings import load_settings, parse_settings

URL = "sqlite:///server.db"
QUERIES = {"catch": "SELECT * FROM landings", "pool_areas": "SELECT 'A' pool_area, 'west' coast"}


def change(folder, script):
    with closing(sqlite3.connect(folder / "server.db")) as con:
        con.executescript(script)


def notes_of(folder):
    inputs = read_inputs(folder / "inputs", load_settings(folder / "agulhas.toml"), None)
    return " ".join(text for *_, text in inputs.log.notes)


@pytest.fixture
def folder(tmp_path):
    change(
        tmp_path,
        """CREATE TABLE landings (landing_id, landing_date, species, tonnes);
        INSERT INTO landings VALUES ('L1', '2001-03-05', 'cod', 5), ('L2', '2001-03-05', 'cod', 6),
            ('L3', '2001-03-06', 'cod', 7)""",
    )
    write_settings(tmp_path, URL, QUERIES)
    assert extract(tmp_path).exit_code == 0
    return tmp_path


def test_a_snapshot_holds_its_query_time_and_count(folder):
    snapshot = read_snapshot(folder / "inputs" / "catch.parquet")
    assert (snapshot.query, snapshot.rows) == (QUERIES["catch"], 3)
    assert f"3 rows extracted from pelagic ({URL}) at {snapshot.extracted_at}" in notes_of(folder)


def test_changes_are_told_by_the_inputs_key(folder):
    change(
        folder,
        """UPDATE landings SET tonnes = 50.5 WHERE landing_id = 'L1';
        DELETE FROM landings WHERE landing_id = 'L2';
        INSERT INTO landings SELECT * FROM landings WHERE landing_id = 'L3';
        ALTER TABLE landings ADD vessel""",
    )
    before = files_in(folder)
    told = extract(folder, "--dry-run").stdout
    assert "1 row added, 1 row removed, 1 row changed, column vessel added." in told
    assert "L1 cod: tonnes from 5.0 to 50.5" in told
    assert files_in(folder) == before
    assert extract(folder).stdout == told
    assert pl.read_parquet(folder / "inputs" / "catch.parquet")["tonnes"].sum() == 64.5


def test_the_same_rows_in_another_order_leave_the_file_as_it_is(folder):
    before = files_in(folder / "inputs")
    change(folder, "UPDATE landings SET rowid = 9 WHERE rowid = 1")
    assert "no row changed" in extract(folder).stdout
    assert files_in(folder / "inputs") == before


def test_a_column_of_mixed_values_loses_none(folder, monkeypatch):
    monkeypatch.setattr(server, "CELLS_IN_A_BATCH", 4)
    change(folder, "UPDATE landings SET tonnes = 'lost' WHERE landing_id = 'L3'")
    assert "column tonnes is now text, not number" in extract(folder).stdout
    with pytest.raises(InputError, match=r"catch\.parquet, row 3, column tonnes: found 'lost'"):
        notes_of(folder)


def test_an_empty_answer_is_a_warning(folder):
    change(folder, "DELETE FROM landings")
    outcome = extract(folder, "catch")
    assert "3 rows removed" in outcome.stdout and "gave no rows" in outcome.stderr


def test_a_build_says_that_a_snapshot_is_absent_outdated_or_corrected_by_row(folder):
    write_settings(folder, URL, {"catch": "SELECT * FROM landings LIMIT 1", "lfreq": "SELECT 1"})
    (folder / "inputs" / "corrections.csv").write_text(
        "input,condition,action,column_name,value,row_count,reason\n"
        "catch.parquet,source_row = 2,exclude,,,1,Twice"
    )
    notes = notes_of(folder)
    assert "catch.parquet: its query has been edited" in notes
    assert "the query lfreq has no snapshot" in notes
    assert "row 2 picks rows of a snapshot by source_row" in notes


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT * FROM absent", "no such table: absent"),
        ("SELECT 1 AS n, 2 AS N", "two columns named n"),
        ("DELETE FROM landings", "only reads"),
    ],
)
def test_one_failed_query_keeps_all_the_old_snapshots(folder, query, message):
    change(folder, "UPDATE landings SET tonnes = 1")
    write_settings(folder, URL, QUERIES | {"last": query})
    before = files_in(folder)
    outcome = extract(folder)
    assert (outcome.exit_code, message in outcome.stderr) == (1, True)
    assert files_in(folder) == before


def test_a_file_in_use_puts_back_those_already_replaced(folder, monkeypatch):
    def put(source, target, original=swap._put):
        if target.name == "last.parquet":
            raise PermissionError(13, "Permission denied")
        original(source, target)

    change(folder, "UPDATE landings SET tonnes = 1")
    write_settings(folder, URL, QUERIES | {"new": "SELECT 1 AS n", "last": "SELECT 1 AS n"})
    before = files_in(folder)
    monkeypatch.setattr(swap, "_put", put)
    assert "last.parquet could not be replaced" in extract(folder).stderr
    assert files_in(folder) == before


def test_a_swap_that_was_killed_stops_the_build_until_a_whole_extract(folder):
    (folder / "inputs" / UNFINISHED_MARK).touch()
    extract(folder, "catch")
    with pytest.raises(InputError, match="an extract was stopped"):
        notes_of(folder)
    extract(folder)
    assert "3 rows extracted" in notes_of(folder)


def test_other_files_and_releases_are_never_overwritten(folder):
    pl.DataFrame({"mine": [1]}).write_parquet(folder / "inputs" / "catch.parquet")
    assert "is not a snapshot, and is not overwritten" in extract(folder).stderr
    assert "Did you mean catch?" in extract(folder, "catsh").stderr
    (folder / "release.json").touch()
    assert "is a release" in extract(folder, "pool_areas").stderr


def test_no_other_command_loads_a_driver():
    script = """import sys
from agulhas.app import build, cli, project, report
from agulhas.etl.reading import inputs
cli._command_line("")
sys.exit("sqlalchemy" in sys.modules)"""
    assert subprocess.run([sys.executable, "-P", "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("backend", "query"),
    [
        ("postgresql", "SELECT 1; DROP TABLE t"),
        ("postgresql", "WITH gone AS (DELETE FROM t RETURNING *) SELECT * FROM gone"),
        ("postgresql", "SELECT * FROM t FOR UPDATE"),
        ("postgresql", "SELECT 'open"),
        ("sqlite", "ATTACH 'other.db' AS other"),
        ("mysql", "SELECT 1 /*! INTO OUTFILE 'x' */"),
        ("sybase", "SELECT * INTO copy FROM t"),
        ("sybase", "SELECT 1 DROP TABLE t"),
        ("mssql", "SELECT 1DROP TABLE t"),
        ("mssql", "-- nothing"),
    ],
)
def test_a_query_that_could_write_is_not_sent(backend, query):
    with pytest.raises(ExtractError, match="The query q "):
        checked_select("q", query, backend)


@pytest.mark.parametrize(
    ("backend", "query"),
    [
        ("postgresql", "(SELECT load, \"update\" FROM t WHERE note = 'drop; delete') /* into */"),
        ("sybase", "select a.[set], b.last_update from a holdlock, b where a.id *= b.id"),
    ],
)
def test_a_servers_own_syntax_passes(backend, query):
    assert checked_select("q", query + ";", backend) == query


def settings_with(url):
    return parse_settings(f"[extract.servers.a]\nurl = '{url}'\nqueries.q = 'SELECT 1'")


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hunter2@127.0.0.1/db",
        "postgresql://me@corp:hun/ter2@hunter2@127.0.0.1/db",
        "postgresql://127.0.0.1/db?password=hunter2",
        "postgresql://127.0.0.1/db?auth=hunter2",
        "mssql+pyodbc:///?odbc_connect=DSN%3Da%3BPWD%3Dhunter2",
        "me:hunter2@127.0.0.1",
        "postgresql://127.0.0.1/db?host=hunter2",
        "postgresql://127.0.0.1,hunter2/db",
        "postgresql://127.0.0.1/db?plugin=hunter2",
        "sybase+pyodbc://me%3BServer%3Dhunter2@127.0.0.1/db",
        "sybase+pyodbc://127.0.0.1/db?driver=./hunter2",
        "sybase+pyodbc://127.0.0.1/db?driver=hunter2.so",
        "sqlite:///file:hunter2?uri=true",
    ],
)
def test_settings_hold_no_password_and_load_no_code(url):
    with pytest.raises(SettingsError, match="the url of a ") as caught:
        settings_with(url)
    assert "hunter2" not in f"{caught.value} {caught.value.__cause__}"


@pytest.mark.parametrize(
    "text",
    [
        "servers.a = 'postgresql://me:hunter2@127.0.0.1'",
        "url = 'postgresql://me:hunter2@127.0.0.1'",
        "servers.a = { password = 'hunter2', queries.q = 'SELECT 1' }",
        "servers.a.queries.q = \"SELECT * FROM dblink('password=hunter2', '')\"",
        "servers.a.queries.'../hunter2' = 'SELECT 1'",
    ],
)
def test_a_misplaced_password_is_not_repeated(text):
    with pytest.raises(SettingsError) as caught:
        parse_settings(f"[extract]\n{text}")
    assert "hunter2" not in str(caught.value)


def test_usual_urls_are_taken_and_secrets_of_any_url_are_hidden():
    settings_with("sybase+pyodbc://me@127.0.0.1:5000/db?driver=Adaptive+Server+Enterprise")
    settings_with(r"mssql+pyodbc://CORP\me@localhost\fish/db?Encrypt=yes")
    assert password_variable("db-a.org") != password_variable("db.a.org")
    url = make_url("mssql+pyodbc:///?odbc_connect=DSN%3Da%3BPWD%3D%7Bhun%3B%7D%7Dter%7D&token=abc")
    address = Address("a", url, True)
    assert address.redacted("PWD={hun;}}ter} or hun;}ter, abc") == "PWD={***} or ***, ***"
    assert address.shown == "mssql:///"


def test_a_broken_url_in_the_environment_is_not_repeated(folder, monkeypatch):
    monkeypatch.setenv("AGULHAS_URL_PELAGIC", "postgresql://me:p@hunter2@127.0.0.1/db")
    message = extract(folder).stderr
    assert "write @ as %40" in message and "hunter2" not in message
