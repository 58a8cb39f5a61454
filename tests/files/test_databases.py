"""Access, SQLite and DuckDB files are inputs like any other, and stay data."""

import shutil
import sqlite3
from contextlib import closing
from datetime import date

import duckdb
import pytest
from files_support import LANDINGS, entry, new_folder, place
from support import ROOT, blocks_in, outside

folder = pytest.fixture(new_folder, name="folder")

FISHERY = """
    CREATE TABLE "Landing sheets" (
        landing_id TEXT, vessel TEXT, day DATE, species TEXT, "Landed (kg)" DOUBLE);
    INSERT INTO "Landing sheets" VALUES ('007', 'Geë', '2005-01-06', 'Pilchard', 49440),
        ('008', 'V2', '2005-01-31', 'redeye', 1234567), ('009', 'V2', '2005-02-01', 'anchovy', 2e4);
    CREATE TABLE fish (sample_id INTEGER, length_cm REAL, photo BLOB);
    INSERT INTO fish VALUES (1, 15.5, NULL), (1, 15.5, 'x'), (2, 16, NULL);
    CREATE TABLE samples (sample_id INTEGER, landing_date TIMESTAMP);
    INSERT INTO samples VALUES (1, '2005-01-06 23:10:00'), (2, '2005-01-31 00:00:00');
    CREATE VIEW small AS SELECT * FROM "Landing sheets" WHERE "Landed (kg)" < 30000;
"""
COLUMNS = 'columns = { landing_date = "day", tonnes = "Landed (kg)" }'
KINDS = pytest.mark.parametrize("file", ["data.sqlite", "data.duckdb"])


def make(folder, file, more=""):
    if file.endswith(".duckdb"):
        duckdb.connect(folder.path / file).execute(FISHERY + more).close()
    else:
        with closing(sqlite3.connect(folder.path / file)) as con:
            con.executescript(f"PRAGMA journal_mode = WAL; {FISHERY} {more}")


def catch_in(file, table="Landing sheets", *lines):
    return entry("catch", f'file = "{file}"', f'table = "{table}"', *(lines or [COLUMNS]))


@KINDS
def test_tables_views_and_lookups(folder, file):
    make(folder, file)
    before = (folder.path / file).read_bytes()
    fish = entry(
        "lfreq",
        f'file = "{file}"\ntable = "FISH"\none_row_per_fish = true',
        'constants = { species = "sardine" }',
        f'lookup = {{ file = "{file}", table = "samples", key = "sample_id" }}',
    )
    assert folder.read({}, catch_in(file) + fish).rows() == LANDINGS
    assert folder.rows("lfreq", "sample_id,landing_date,length_cm,count") == [
        ("1", date(2005, 1, 6), 15.5, 2),
        ("2", date(2005, 1, 31), 16, 1),
    ]
    assert folder.read({}, catch_in(file, "small")).rows() == LANDINGS[2:]
    assert [path.read_bytes() for path in folder.path.iterdir()] == [before]


def test_the_manuals_entry_works_as_written(folder):
    make(folder, "fishery.sqlite")
    (settings,) = (
        each for each in blocks_in(ROOT / "docs" / "own-data.md", "toml") if ".sqlite" in each
    )
    assert folder.read({}, settings).rows() == LANDINGS


@KINDS
def test_faults_are_placed_by_table_and_row(folder, file):
    make(folder, file, """UPDATE "Landing sheets" SET "Landed (kg)" = -1000 WHERE vessel = 'Geë'""")
    problem = folder.problem({}, catch_in(file))
    assert place(problem) == (f"{file} [Landing sheets]", 1, "Landed (kg)", "-1")
    assert "fish, samples" in folder.problem({}, catch_in(file, "landings")).value
    assert "Set `table`" in folder.problem({}, entry("catch", f'file = "{file}"')).expected
    assert "`file` and `table`" in folder.read({}).notes("warning")
    cut = {file: (folder.path / file).read_bytes()[:5000]}
    assert "a whole" in folder.problem(cut, catch_in(file)).expected


@KINDS
def test_unsaved_changes_are_not_passed_over(folder, file):
    make(folder, file)
    connect = duckdb.connect if file.endswith(".duckdb") else sqlite3.connect
    with closing(connect(folder.path / file)) as con:
        con.execute('DELETE FROM "Landing sheets"')
        con.commit()
        assert "Close the program" in folder.problem({}, catch_in(file)).expected


def test_a_view_reaches_no_other_file(folder, tmp_path_factory):
    other = tmp_path_factory.mktemp("elsewhere") / "other.csv"
    other.write_text("landing_id,day,species,Landed (kg)\nL1,2005-01-06,sardine,1000")
    make(folder, "data.duckdb", f"CREATE VIEW outer_file AS FROM read_csv('{other}')")
    problem = folder.problem({}, catch_in("data.duckdb", "outer_file"))
    assert "views read only its own tables" in problem.expected and "Permission" in problem.value


def test_a_sqlite_view_runs_no_extension_and_no_endless_loop(folder):
    views = """CREATE VIEW extension AS SELECT load_extension('absent');
        CREATE VIEW endless AS WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n FROM t)
        SELECT * FROM t"""
    make(folder, "data.sqlite", views)
    for view in ("extension", "endless"):
        assert "views read only" in folder.problem({}, catch_in("data.sqlite", view)).expected


def test_days_since_1970_are_not_taken_for_excels(folder):
    make(folder, "data.sqlite", """UPDATE "Landing sheets" SET day = 12789 WHERE vessel = 'Geë'""")
    assert folder.problem({}, catch_in("data.sqlite")).value == "12789"


@pytest.fixture
def access(folder):
    """Reads a table of one of the outside Access files as landings."""
    files = outside("access_files")
    if not shutil.which("mdb-export"):
        pytest.skip("mdbtools is not installed")

    def settings(file, table, columns, constants=""):
        constants = f'constants = {{ species = "sardine"{constants} }}'
        return {file: (files / file).read_bytes()}, catch_in(
            file, table, f"columns = {{ {columns} }}", constants
        )

    return settings


ORDERS = (
    'landing_id = "OrderID", vessel = "ShipName", landing_date = "OrderDate", tonnes = "Freight"'
)


def test_access_97_with_accents(folder, access):
    rows = folder.read(*access("nwind.mdb", "Umsätze", ORDERS)).rows()
    assert rows[2] == ("10332", "Mère Paillarde", date(1994, 11, 17), "sardine", 52.84)
    assert len(rows) == 830


def test_an_access_single_keeps_its_decimals(folder, access):
    columns = 'landing_id = "OrderID", tonnes = "Discount"'
    files, settings = access("nwind.mdb", "Order Details", columns, ", landing_date = 2005-01-06")
    folder.read(files, settings + "only_rows = { ProductID = 51 }")
    assert folder.values("tonnes")[:2] == [0, 0.15]


def test_accdb(folder, access):
    columns = 'landing_id = "Asset No", landing_date = "Acquired", tonnes = "Cost"'
    files, settings = access("ASampleDatabase.accdb", "Asset Items", columns)
    first = folder.read(files, settings + 'units = { tonnes = "kg" }').rows()[0]
    assert first == ("30050", None, date(1997, 9, 2), "sardine", 1.9955)


def test_access_dates_out_of_range_are_refused_by_row(folder, access):
    columns = 'landing_id = "IDCol", landing_date = "DateCol", vessel = "LongTextCol"'
    problems = folder.problems(*access("DateTestDatabase.mdb", "DateTest", columns, ", tonnes = 1"))
    assert [(each.row, each.column) for each in problems] == [(row, "DateCol") for row in (2, 3, 4)]


def test_a_damaged_access_file_loses_no_rows_in_silence(folder, access):
    files, settings = access("nwind.mdb", "Orders", ORDERS)
    data = files["nwind.mdb"]
    for damaged in (data[:3000], data[: data.rindex(b"Paillarde")]):
        files = {"nwind.mdb": damaged}
        assert "whole" in folder.problem(files, settings.replace("Orders", "Umsätze")).expected


def test_the_error_names_the_missing_package(folder, monkeypatch):
    monkeypatch.setenv("PATH", str(folder.path))
    problem = folder.problem({"a.mdb": b"\0\1\0\0Standard Jet DB\0"}, catch_in("a.mdb"))
    assert "apt-get install mdbtools" in problem.expected
