"""Ready-made lengths that tell the coasts apart in some months and not in others."""

import pytest
from support import build_tables

FLEETS = ("directed", "anchovy_bycatch")


def in_each_fleet(*lines):
    return "".join(f"\nsardine,{fleet},{line}" for fleet in FLEETS for line in lines)


INPUTS = {
    "species": """species,length_step_cm,catch_weight_a,catch_weight_b,total_length_ratio
        sardine,2,1,2,1.1667""",
    "recruit_survey_dates": "year,start_date\n2001,2001-07-01\n2002,2002-07-01",
    "recruit_cutoffs": "species,year,cutoff_cm"
    + "".join(f"\nsardine,{year},12" for year in (2001, 2002, 2005)),
    "catch_tonnes": "species,fleet,area,year,month,tonnes"
    + in_each_fleet("west,2001,5,81", "west,2001,6,162", "west,2002,1,81", "west,2002,5,162")
    + in_each_fleet("west,2005,5,81", "south,2005,6,81")
    + "".join(f"\nsardine,other_bycatch,{at},290" for at in ("west,2012,5", "all,2012,6")),
    "catch_length": "species,fleet,area,year,month,length_cm,numbers"
    + in_each_fleet("all,2001,5,8,1e6", "west,2001,6,8,2e6", "all,2002,1,8,1e6")
    + in_each_fleet("west,2002,5,8,2e6", "all,2005,5,8,1e6")
    + "".join(
        f"\nsardine,other_bycatch,{at},{cm},1e6"
        for at in ("all,2012,5", "west,2012,6")
        for cm in (10, 12)
    ),
    "otoliths": "species,source,area,year,length_cm,age,count\nsardine,catch,all,2002,8,0,5",
}


@pytest.fixture(scope="module")
def rows():
    targets = [f"catch.{n}" for n in ("at_age", "before_survey", "quarterly_bycatch", "tonnes")]
    con = build_tables(INPUTS, "[catch]\nsize_fleets_from_year = 2012", targets)
    return lambda query: [pytest.approx(row) for row in con.sql(f"{query} ORDER BY ALL").fetchall()]


def test_some_of_a_coasts_months_do_not_pass_for_its_quarter_or_year(rows):
    assert rows("SELECT area, numbers FROM catch.quarterly_length WHERE year = 2001") == [
        ("all", 3e6)
    ]
    juveniles = "SELECT area, numbers_billion FROM catch.{} WHERE year = 2001 AND age = 0"
    assert rows(juveniles.format("quarterly_bycatch")) == [("all", 0.003)]
    assert rows(juveniles.format("at_age")) == [("all", 0.006)]
    assert rows("SELECT area, sum(numbers) FROM catch.annual_at_age GROUP BY area") == [
        ("all", 6e6)
    ]


def test_catch_before_the_survey_is_pooled_only_if_its_own_months_are(rows):
    assert rows("SELECT year, area, numbers_billion FROM catch.before_survey") == [
        (2001, "all", 0.006),
        (2002, "west", 0.004),
    ]


def test_a_coast_without_lengths_voids_a_pooled_quarter(rows):
    assert rows("FROM catch.quarterly_length WHERE year = 2005") == []
    assert rows("FROM catch.quarterly_bycatch WHERE year = 2005") == []


def test_tonnes_are_regrouped_by_size_whichever_side_is_pooled(rows):
    assert rows("SELECT month, fleet, tonnes FROM catch.tonnes WHERE year = 2012") == [
        (5, "anchovy_bycatch", 121),
        (5, "other_bycatch", 169),
        (6, "anchovy_bycatch", 121),
        (6, "other_bycatch", 169),
    ]
