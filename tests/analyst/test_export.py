import zipfile

import fastexcel
import polars as pl
import pytest

from agulhas.app.export import export_tables
from agulhas.store.database import connect_in_memory

TEXTS = ["=1+1", "007", "@SUM(A1)", "http://example.org"]


@pytest.fixture(scope="module")
def con():
    con = connect_in_memory()
    con.execute("INSERT INTO meta.database (format_version, simulated) VALUES (1, true)")
    con.execute("CREATE TABLE survey_notes AS SELECT unnest(?) AS note, -1.5 AS x", [TEXTS])
    con.execute(
        """CREATE SCHEMA IF NOT EXISTS catch; CREATE SCHEMA IF NOT EXISTS input;
        CREATE TABLE catch.raised_length AS FROM (VALUES
            ('sardine', 'directed', 'west', 2008, 1, 15.0::DOUBLE, 10.0::DOUBLE),
            ('sardine', 'directed', 'south', 2008, 1, 15.0, 5),
            ('sardine', 'directed', 'west', 2008, 2, 15.5, 7)
        ) t(species, fleet, coast, year, month, length_cm, numbers);
        CREATE TABLE input.catch_length AS
        SELECT * RENAME (coast AS area) FROM catch.raised_length LIMIT 0"""
    )
    return con


def sheet(path, name):
    return pl.DataFrame(fastexcel.read_excel(path).load_sheet(name, header_row=2))


def test_text_stays_text_in_excel(con, tmp_path):
    (path,) = export_tables(con, ["survey_notes"], "xlsx", tmp_path)
    assert sheet(path, 0)["note"].to_list() == TEXTS
    xml = zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml").decode()
    assert "<f>" not in xml
    assert "SIMULATED" in xml


def test_csv_disarms_formulas_and_parquet_is_exact(con, tmp_path):
    (csv,) = export_tables(con, ["survey_notes"], "csv", tmp_path)
    assert csv.read_text().splitlines()[1:4] == ["'=1+1,-1.5", "007,-1.5", "'@SUM(A1),-1.5"]
    (parquet,) = export_tables(con, ["survey_notes"], "parquet", tmp_path)
    assert pl.read_parquet(parquet)["note"].to_list() == TEXTS
    assert parquet.name.startswith("SIMULATED")


def test_raised_lengths_are_laid_out_by_month_and_class(con, tmp_path):
    path = export_tables(con, [], "xlsx", tmp_path)[0]
    assert sheet(path, "sardine all").rows() == [
        (2008, "January", 15, 15, 0),
        (2008, "February", 7, 0, 7),
    ]
    assert sheet(path, "sardine south directed").rows() == [(2008, "January", 5, 5, 0)]
