"""The manual's entries for plain files work as written."""

from datetime import date

import pytest
from files_support import new_folder, workbook
from support import ROOT, blocks_in

folder = pytest.fixture(new_folder, name="folder")


def block(naming, language="toml"):
    blocks = blocks_in(ROOT / "docs" / "own-data.md", language)
    (found,) = (each for each in blocks if naming in each)
    return found


def test_mapped_workbooks(folder):
    rows = [["date", "area", "code", "weight"], [date(2005, 1, 6), "A", "PIL", 4200]]
    folder.read({"landings_2005.xlsx": workbook({"S": rows})}, block("landings_*.xlsx"))
    assert folder.rows("catch", "pool_area,species,tonnes") == [("A", "sardine", 4.2)]


def test_one_row_a_fish(folder):
    files = {
        "fish.csv": "sample_id,length_cm,weight_g\n1,30,270\n1,30,260",
        "samples.csv": "sample_id,date,area\n1,2022-01-07,A",
    }
    folder.read(files, block('"fish.csv"'))
    assert folder.rows("lfreq", "pool_area,sample_mass_g,count") == [("A", 530, 2)]


def test_a_wide_table(folder):
    text = "Catch (in thousands of tons)\nYear\tJan\tFeb\n1984\t1.980\t6.802"
    folder.read({"table_3a.tsv": text}, block("table_3a.tsv"))
    assert folder.values("tonnes", "catch_tonnes") == [1980, 6802]
