"""Corrections mend raw rows before they are checked, and keep the originals."""

import duckdb
import pytest
from files_support import CATCH, HEADINGS, LANDINGS, new_folder

from agulhas.etl.load import load_inputs
from agulhas.reports.record.corrections import context
from agulhas.reports.source import Source
from agulhas.store.settings import Settings

folder = pytest.fixture(new_folder, name="folder")

COLUMNS = "input,condition,action,column_name,value,row_count,reason\n"
FAULTY = f"""{HEADINGS}
007,Geë,2005-01-06,sardine,49440
008,V2,2005-02-31,round_herring,1234.567
009,V2,2005-02-01,anchovy,20
009,V2,2005-02-01,anchovy,20
010,V3,2005-02-01,anchovy,2,5
"""
MENDS = f"""{COLUMNS}catch,species = Pilchard and tonnes > 5000,multiply,tonnes,0.001,1,In kg
catch,landing_date = 2005-02-31,set,landing_date,31 Jan 2005,1,See the trip sheet
catch,source_row >= 5; source_file = catch.csv,Exclude,,,2,Entered twice or garbled
"""


def test_corrections_mend_what_would_be_refused(folder):
    assert [problem.row for problem in folder.problems({"catch.csv": FAULTY})] == [2, 3, 5, 6]
    folder.write({"corrections.csv": MENDS})
    load_inputs(con := duckdb.connect(), folder.path, Settings())
    assert con.sql(f"SELECT {HEADINGS} FROM input.catch").fetchall() == LANDINGS
    assert con.sql(
        """SELECT correction_row, source_row, original, corrected FROM meta.corrected_value
        WHERE action <> 'exclude' OR column_name = 'landing_id' ORDER BY ALL"""
    ).fetchall() == [
        (2, 2, "49440", "49.44"),
        (3, 3, "2005-02-31", "2005-01-31"),
        (4, 5, "009", None),
        (4, 6, "010", None),
    ]
    section = context(Source(con))
    assert (section["fixes"], section["rows_excluded"]) == (2, 2)
    assert [row["change"] for row in section["table"].rows] == [
        "tonnes multiplied by 0.001 (was 49440)",
        "landing_date set to 31 Jan 2005 (was 2005-02-31)",
        "Excluded",
    ]


def test_corrections_apply_in_order_and_can_blank_a_value(folder):
    rows = (
        "catch,vessel = v2,set,vessel,,2,Unknown\ncatch,vessel = and landing_id != 9,exclude,,,1,No"
    )
    folder.read({"catch.csv": CATCH, "corrections.csv": COLUMNS + rows})
    assert folder.rows("catch", "landing_id,vessel") == [("007", "Geë"), ("009", None)]


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("catch,vessel = V2,exclude,,,1,Why", "row_count", "2 rows of catch (catch.csv rows 3, 4)"),
        ("catch,vessel = V9,exclude,,,1,Why", "row_count", "0 rows"),
        ("throw,throw_no = 1,exclude,,,1,Why", "row_count", "0 rows"),
        ("catch,vessel = V2,exclude,,,2,", "reason", "a value"),
        ("cacth,vessel = V2,exclude,,,2,Why", "input", "Did you mean catch?"),
        ("catch,boat = V2,exclude,,,2,Why", "condition", "one of the columns"),
        ("catch,the second,exclude,,,1,Why", "condition", "tests such as"),
        ("catch,tonnes > many,exclude,,,1,Why", "condition", "a number"),
        ("catch,vessel = V2,exclude,tonnes,,2,Why", "action", "whole rows"),
        ("catch,vessel = V2,set,tonnes,lots,2,Why", "value", "a number"),
        ("catch,vessel = V2,set,tonnes,,2,Why", "value", "a value"),
        ("catch,vessel = V2,multiply,vessel,2,2,Why", "column_name", "quantity"),
    ],
)
def test_a_faulty_correction_is_refused(folder, row, column, words):
    problem = folder.problem({"catch.csv": CATCH, "corrections.csv": COLUMNS + row})
    assert (problem.file, problem.row, problem.column) == ("corrections.csv", 2, column)
    assert words in problem.expected


def test_a_corrected_value_is_still_checked(folder):
    files = {
        "catch.csv": CATCH,
        "corrections.csv": COLUMNS + "catch,landing_id=007,set,tonnes,-4,1,Why",
    }
    assert folder.problem(files).value == "-4"
