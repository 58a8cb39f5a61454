"""Cut-offs, weights and the tables that the models read."""

from itertools import product

import pytest
from support import build_tables

# Midpoints are whole centimetres and a fish weighs the square of its length, to keep sums easy.
SPECIES = """species,length_step_cm,catch_weight_a,catch_weight_b,total_length_ratio
    anchovy,2,1,2,
    sardine,2,1,2,1.1667"""
INPUTS = {
    "species": SPECIES,
    "recruit_survey_dates": "year,start_date\n2001,2001-05-11\n2002,2002-05-11\n2012,2012-06-16",
    "recruit_cutoffs": "species,year,cutoff_cm\nsardine,2001,12\nsardine,2012,14",
    "skipper_part_month": """species,year,month,skipper_month_t,skipper_before_survey_t
        anchovy,2001,5,80,20""",
    "catch_tonnes": """species,area,fleet,year,month,tonnes
        anchovy,west,,2000,11,25
        anchovy,west,,2001,5,404
        anchovy,south,,2001,5,81
        anchovy,south,,2001,7,40.5
        anchovy,west,,2004,1,7
        anchovy,west,,2006,3,100
        sardine,west,,1990,1,7
        sardine,west,,1991,1,7
        sardine,west,,1992,1,7
        sardine,west,,1995,1,7
        sardine,south,anchovy_bycatch,2001,5,290
        sardine,south,anchovy_bycatch,2012,5,290
        sardine,south,other_bycatch,2012,6,121""",
    "catch_length": """species,area,fleet,year,month,length_cm,numbers
        anchovy,west,,2000,11,4,1e6
        anchovy,west,,2001,5,8,1e6
        anchovy,west,,2001,5,10,1e6
        anchovy,south,,2001,5,8,1e6
        anchovy,west,,2004,2,8,1e6
        sardine,south,anchovy_bycatch,2001,5,10,1e6
        sardine,south,anchovy_bycatch,2001,5,12,1e6
        sardine,south,anchovy_bycatch,2012,5,10,1e6
        sardine,south,anchovy_bycatch,2012,5,12,1e6
        sardine,south,other_bycatch,2012,6,10,1e6""",
    "catch": """landing_id,landing_date,pool_area,species,tonnes
        early,2002-05-10,A,anchovy,10
        late,2002-05-11,B,anchovy,30
        part,2006-03-06,A,anchovy,90""",
    "lfreq": """sample_id,landing_id,species,sample_mass_g,length_cm,count
        S1,early,anchovy,1000,8,10
        S2,late,anchovy,750,8,10
        S3,part,anchovy,810,8,10""",
    "catch_before_survey": "species,area,year,numbers_billion\nsardine,west,2001,0.5",
    "catch_length_proportions": """species,area,year,quarter,length_cm,proportion
        sardine,west,2005,1,10,0.2
        sardine,west,2005,1,12,0.6""",
}
TABLES = ("at_age", "before_survey", "annual", "quarterly_bycatch", "length_proportion")
AUDITS = ("incomplete", "weight_balance", "supplied_and_derived", "supplied_totals")


@pytest.fixture(scope="module")
def rows():
    targets = [*(f"catch.{name}" for name in TABLES), *(f"audit.catch_{name}" for name in AUDITS)]
    con = build_tables(INPUTS, "[catch]\nsize_fleets_from_year = 2012", targets)
    return lambda query: [pytest.approx(row) for row in con.sql(query).fetchall()]


def test_ages_run_from_november_and_weights_sum_to_the_tonnage(rows):
    # Juveniles: November's 25 g, May's 162 g (west, doubled) and 81 g, and half of May's for July.
    assert rows(
        """SELECT age, numbers_billion, mean_weight_g FROM catch.at_age
        WHERE species = 'anchovy' AND area = 'all' AND year = 2001"""
    ) == [(0, 0.0035, (25 + 162 + 81 + 40.5) / 3.5), (1, 0.001, 242)]
    assert rows("SELECT subject FROM audit.catch_weight_balance") == [("anchovy 2006-03",)]


def test_a_month_without_a_frequency_scales_a_former_one_or_voids_its_year(rows):
    gaps = "SELECT year, month, month(borrowed_month) FROM catch.frequency_gap"
    assert rows(f"{gaps} WHERE species = 'anchovy'") == [(2001, 7, 5), (2004, 1, None)]
    assert rows("FROM catch.at_age WHERE year = 2004") == []
    assert rows("SELECT count(*) FROM audit.finding WHERE message LIKE '%years 2004.%'") == [(1,)]


def test_a_finding_gives_years_as_ranges(rows):
    query = "SELECT regexp_extract(message, 'years (.*?)[.]', 1) FROM audit.catch_incomplete"
    assert rows(f"{query} WHERE subject = 'sardine'") == [("1990 to 1992, 1995",)]


def test_landings_that_are_only_part_of_the_supplied_tonnage_give_no_numbers(rows):
    assert rows("SELECT count(*) FROM catch.raised_detail WHERE year = 2006") == [(1,)]
    assert rows("FROM catch.at_age WHERE year = 2006") == []
    assert rows("FROM catch.quarterly_length WHERE year = 2006") == []


def test_catch_before_the_survey_uses_the_skippers_share_or_the_days_own_landings(rows):
    assert rows(
        """SELECT area, year, numbers_billion, mean_weight_g FROM catch.before_survey
        WHERE species = 'anchovy'"""
    ) == [("all", 2001, 0.0015, (25 + (162 + 81) / 4) / 1.5), ("all", 2002, 0.0001, 100)]


def test_without_a_skippers_share_the_days_count_and_a_warning_says_so(rows):
    assert rows(
        """SELECT area, numbers_billion FROM catch.before_survey
        WHERE species = 'sardine' AND year = 2012"""
    ) == [("south", 0.001), ("west", 0.0015)]
    assert rows("SELECT severity FROM audit.finding WHERE subject = 'sardine 2012'") == [
        ("warning",)
    ]


def test_a_supplied_series_is_preferred_and_compared(rows):
    assert rows(
        """SELECT numbers_billion, source FROM catch.before_survey
        WHERE species = 'sardine' AND year = 2001"""
    ) == [(0.5, "supplied")]
    assert rows("SELECT subject, severity FROM audit.catch_supplied_and_derived ORDER BY 1") == [
        ("anchovy tonnes", "warning"),
        ("sardine billions before the survey", "warning"),
    ]


def test_bycatch_with_anchovy_counts_as_west_and_is_regrouped_by_size_from_the_set_year(rows):
    assert rows(
        "SELECT area, year, quarter, age, numbers_billion FROM catch.quarterly_bycatch"
    ) == [
        ("west", 2001, 3, 0, 0.001),
        ("west", 2001, 3, 1, 0.001),
        ("west", 2012, 3, 0, 0.002),
        ("west", 2012, 3, 1, 0),
    ]
    assert rows(
        "SELECT area, year, length_cm, numbers FROM catch.quarterly_length WHERE year = 2012"
    ) == [("south", 2012, 12, 1e6)]
    assert rows("SELECT area, fleet, tonnes FROM catch.annual WHERE year = 2012") == [
        ("south", "other_bycatch", 169),
        ("west", "anchovy_bycatch", 242),
    ]


def test_supplied_proportions_are_scaled_to_one_with_a_warning(rows):
    assert rows("SELECT proportion FROM catch.length_proportion WHERE year = 2005") == [
        (0.25,),
        (0.75,),
    ]
    assert rows("SELECT subject FROM audit.catch_supplied_totals") == [("sardine 2005 quarter 1",)]


def test_the_published_sardine_cutoffs_are_reproduced(published_built):
    # May and June of 1985 to 2010; the other months follow, but for four printed as 19 cm.
    may = """15.5 15.5 15 16 16 16 16 16 16 16 16 15 14
        14 17 17 12 16 16 14 13.5 15 12.5 10.5 12.5 13.5"""
    offsets = {(11, 12): -6, (1, 2): -3, (3, 4): -1, (5, 6): 0, (7, 8): 1, (9, 10): 1.5}
    wanted = {
        (year - (month > 10), month): float(cutoff) + offset
        for year, cutoff in enumerate(may.split(), 1985)
        for months, offset in offsets.items()
        for month in months
    } | dict.fromkeys(product((1999, 2000), (9, 10)), 19)
    found = published_built.sql(
        "SELECT year, month, cutoff_cm FROM catch.cutoff WHERE species = 'sardine'"
    )
    assert wanted.items() <= {row[:2]: row[2] for row in found.rows()}.items()


def test_the_published_cutoffs_that_break_the_rule_are_found(published_built):
    found = published_built.sql("SELECT subject FROM audit.catch_cutoff WHERE severity = 'warning'")
    months = ("1999-09", "1999-10", "2000-09", "2000-10")
    assert sorted(found["subject"]) == [f"sardine {month}" for month in months]


def test_the_published_quarters_start_in_november(published_built):
    quarters = published_built.sql(
        "SELECT tonnes FROM catch.quarterly WHERE year = 1985 AND area = 'west' ORDER BY quarter"
    )
    assert quarters["tonnes"].to_list() == [131 + 3641, 5715 + 6198 + 4255, 3274 + 5640 + 1964, 25]
