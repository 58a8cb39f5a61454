"""Ready-made months in which one fleet has tonnes and no length frequency."""

import pytest
from support import build_tables

# A fish of the 8 cm class weighs 81 g by the curve, and one of the 14 cm class 225 g.
INPUTS = {
    "species": """species,length_step_cm,catch_weight_a,catch_weight_b,total_length_ratio
        sardine,2,1,2,1.1667""",
    "recruit_cutoffs": "species,year,cutoff_cm"
    + "".join(f"\nsardine,{year},12" for year in (2005, 2008, 2012, 2015)),
    "catch_tonnes": """species,fleet,area,year,month,tonnes
        sardine,directed,west,2005,5,450
        sardine,anchovy_bycatch,west,2005,5,900
        sardine,anchovy_bycatch,west,2008,5,81
        sardine,other_bycatch,south,2008,5,50
        sardine,anchovy_bycatch,west,2012,5,81
        sardine,other_bycatch,south,2012,5,50
        sardine,directed,west,2015,5,225
        sardine,other_bycatch,south,2015,5,225
        sardine,anchovy_bycatch,south,2015,5,50""",
    "catch_length": """species,fleet,area,year,month,length_cm,numbers
        sardine,directed,west,2005,5,14,1e6
        sardine,anchovy_bycatch,west,2008,5,8,1e6
        sardine,anchovy_bycatch,west,2012,5,8,1e6
        sardine,directed,west,2015,5,14,1e6
        sardine,other_bycatch,south,2015,5,14,1e6""",
}
TARGETS = ["catch.quarterly_length", "catch.quarterly_bycatch"]


@pytest.fixture(scope="module")
def con():
    return build_tables(INPUTS, "[catch]\nsize_fleets_from_year = 2012", TARGETS)


def test_tonnes_without_a_frequency_add_nothing_to_other_fleets_weights(con):
    weights = "SELECT year, mean_weight_g FROM catch.monthly_at_age WHERE age = 1 ORDER BY year"
    assert con.sql(weights).fetchall() == [(2005, 450), (2015, 225), (2015, 225)]


def test_nor_do_they_where_the_lengths_pool_the_areas_and_the_adult_fleets():
    tonnes = ["anchovy_bycatch,west,2005,5,81", "anchovy_bycatch,south,2005,5,81"]
    tonnes += ["directed,west,2005,5,500", "other_bycatch,south,2005,5,70"]
    inputs = INPUTS | {
        "catch_tonnes": "\nsardine,".join(["species,fleet,area,year,month,tonnes", *tonnes]),
        "catch_length": """species,fleet,area,year,month,length_cm,numbers
            sardine,anchovy_bycatch,all,2005,5,8,1e6""",
    }
    con = build_tables(inputs, targets=["catch.weight_scale"])
    assert con.sql("SELECT scale FROM catch.weight_scale").fetchall() == [(2,)]


def test_a_gap_in_bycatch_that_is_regrouped_by_size_voids_both_its_fleets(con):
    voided = "SELECT year, area, fleet FROM catch.incomplete_month WHERE year > 2005 ORDER BY ALL"
    assert con.sql(voided).fetchall() == [
        (2008, "south", "other_bycatch"),
        (2012, "south", "other_bycatch"),
        (2012, "west", "anchovy_bycatch"),
        (2015, "south", "other_bycatch"),
        (2015, "west", "anchovy_bycatch"),
    ]
    assert con.sql("SELECT DISTINCT year FROM catch.quarterly_bycatch").fetchall() == [(2008,)]
    counted = "SELECT area FROM catch.quarterly_length WHERE year = 2015"
    assert con.sql(counted).fetchall() == [("west",)]
