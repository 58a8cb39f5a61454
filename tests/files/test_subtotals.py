"""Rows that only add up others are skipped, and real rows never are."""

import pytest
from files_support import HEADINGS, entry, new_folder

folder = pytest.fixture(new_folder, name="folder")

PARTS = f"{HEADINGS}\nL1,V1,2005-03-07,anchovy,80\nL1,V1,2005-03-07,sardine,20\n"
NEXT = "\nL2,V1,2005-03-07,sardine,5"


@pytest.mark.parametrize(
    "row",
    [
        *(f"L1,V1,2005-03-07,{label}" for label in ("Sub total", "TOTAAL:", "All", "All species")),
        *("L1,,,Subtotal", "L1 Total,V1,2005-03-07,", "L1,V1,Total,", "All,,,", "Sub total,,,"),
    ],
)
def test_a_subtotal_is_skipped_wherever_its_label_is(folder, row):
    assert folder.read({"catch.csv": f"{PARTS}{row},100{NEXT}"}).values("tonnes") == [80, 20, 5]
    assert "skipped row 4 as a total" in folder.notes("notice") and not folder.notes("warning")


def test_a_total_that_is_not_the_sum_is_warned_of(folder):
    assert folder.read({"catch.csv": f"{PARTS}L1,V1,2005-03-07,Total,130"}).values("tonnes") == [
        80,
        20,
    ]
    assert "not the sum of its parts" in folder.notes("warning")
    assert folder.read({"catch.csv": f"{PARTS}L2,V1,2005-03-08,Total,9"}).values("tonnes")[2] == 9
    assert "so it was kept" in folder.notes("warning")


def test_totals_in_samples_and_wide_tables(folder):
    rows = "".join(f"S1,sardine,{cells}\n" for cells in ("15,4", "15.5,6", "Total,10"))
    files = {
        "lfreq.csv": "sample_id,species,length_cm,count\n" + rows,
        "catch_tonnes.csv": "species,area,fleet,year,Jan,Feb\nsardine,west,directed,2005,1,\n"
        "sardine,west,other_bycatch,2005,2,\nsardine,west,All,2005,3,0",
    }
    assert folder.read(files).values("count", "lfreq") == [4, 6]
    assert folder.values("tonnes", "catch_tonnes") == [1, 2]


def test_real_names_are_not_totals(folder):
    biomass = "species,area,survey,year,biomass_t\n" + "".join(
        f"sardine,{cells}\n"
        for cells in ("west,total,2005,9000", "west,depm,2005,4000", "Total,depm,2005,4000")
    )
    files = {
        "catch.csv": PARTS + "L2,Total Eclipse,2005-03-07,sardine,20",
        "survey_biomass.csv": biomass,
    }
    folder.read(files, entry("survey_biomass", 'codes.area = { Total = "all" }'))
    assert len(folder.values("tonnes")) == len(folder.values("year", "survey_biomass")) == 3
    assert not folder.notes("warning")


def test_a_vessel_named_total_is_kept_without_landing_identifiers(folder):
    rows = "".join(f"\n{each},2005-03-07,sardine,{len(each)}" for each in ("V1", "Total Eclipse"))
    folder.read({"catch.csv": "vessel,landing_date,species,tonnes" + rows})
    assert folder.values("tonnes") == [2, 13]


def test_a_correction_may_still_exclude_a_subtotal(folder):
    corrections = "input,condition,action,row_count,reason\ncatch,species = Total,exclude,1,A sum"
    files = {"catch.csv": f"{PARTS}L1,V1,2005-03-07,Total,100", "corrections.csv": corrections}
    assert folder.read(files).values("tonnes") == [80, 20]
