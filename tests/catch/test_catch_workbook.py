"""The workbook of raised lengths, with a ready-made series."""

import duckdb
import fastexcel
import polars as pl

from agulhas.reports.source import Source
from agulhas.reports.workbook import write_raised_lengths


def test_a_supplied_series_fills_the_months_not_raised_and_no_fish_counts_twice(tmp_path):
    con = duckdb.connect()
    con.execute(
        """CREATE SCHEMA catch; CREATE SCHEMA input;
        CREATE TABLE input.catch_length AS
        SELECT 'sardine' AS species, NULL::VARCHAR AS fleet, 2008 AS year, 15.0 AS length_cm, *
        FROM (VALUES ('west', 1, 10), ('south', 1, 5), ('all', 1, 15), ('all', 2, 7),
            ('west', 3, 99)) AS _(area, month, numbers);
        CREATE TABLE catch.raised_length AS
        SELECT 'sardine' AS species, 'directed' AS fleet, 'west' AS coast, 2008 AS year,
            3 AS month, 15.0 AS length_cm, 4 AS numbers"""
    )
    book = fastexcel.read_excel(write_raised_lengths(Source(con), tmp_path / "book.xlsx", False))
    assert {
        name: pl.DataFrame(book.load_sheet(name, header_row=2))["total"].to_list()
        for name in book.sheet_names
    } == {
        "sardine all": [15, 7, 4],
        "sardine all directed": [7],
        "sardine south directed": [5],
        "sardine west directed": [10, 4],
    }
