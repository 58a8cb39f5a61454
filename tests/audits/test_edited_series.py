"""Slips in the published record. Those of one test are in different series, and share a build."""

import polars as pl
from audits_support import assert_each_once, drop, published, scale, warnings

SIZES = ("implausible_value", "implausible_size", "catch_out_of_bounds")
AUDITS = (
    *SIZES,
    "series_stops",
    "unused_rows",
    "stray_label",
    "length_frequency",
    "species_curves",
)
YEAR = pl.col("year")


def test_the_real_record_raises_nothing_even_with_a_collapse_and_without_its_totals():
    inputs = published()
    scale(inputs, "survey_biomass", "biomass_t", 90_700 / 508_392, species="sardine", year=2010)
    drop(inputs, "survey_biomass", species="sardine", area="all")
    assert warnings(inputs, *AUDITS) == []


def test_series_that_stop_are_named():
    inputs = published()
    drop(inputs, "catch_tonnes", YEAR >= 2006, fleet="anchovy_bycatch")
    drop(inputs, "catch_tonnes", area="south", year=2004, month=8)
    drop(inputs, "catch_at_age", year=2010, age=0)
    drop(inputs, "catch_at_age", year=1995)
    drop(inputs, "recruit_survey", YEAR >= 2001, species="anchovy")
    drop(inputs, "catch_before_survey", species="sardine", area="west", year=1990)
    drop(inputs, "survey_biomass", species="sardine", area="south", year=2010)
    drop(inputs, "survey_at_age", YEAR >= 2000, species="anchovy", age=4)
    assert_each_once(
        warnings(inputs, "series_stops"),
        "no sardine catch (west anchovy_bycatch) is recorded from January 2006 to December 2010",
        "no sardine catch (south directed) is recorded for August 2004",
        "catch_at_age.csv: there is no anchovy catch at age (age 0) for 2010",
        "no anchovy catch at age for 1995",
        "no anchovy recruit estimate for 2001 to 2010",
        "no sardine catch before the survey (west) for 1990",
        "no sardine november biomass (south) for 2010",
        "no anchovy survey at age (age 4) for 2000 to 2010",
    )


def test_a_last_year_of_catch_left_out_is_named_and_a_change_of_areas_is_not():
    inputs = published()
    drop(inputs, "catch_at_age", year=2010)
    pooled = inputs["catch_tonnes"].with_columns(
        area=pl.when(YEAR >= 2008).then(pl.lit("all")).otherwise("area")
    )
    inputs["catch_tonnes"] = pooled.group_by(pl.exclude("tonnes")).sum()
    assert_each_once(warnings(inputs, "series_stops"), "no anchovy catch at age for 2010")


def test_weights_in_kilograms_and_a_catch_above_its_year_are_named():
    inputs = published()
    scale(inputs, "survey_at_age", "mean_weight_g", 0.001, species="anchovy", year=2010)
    scale(inputs, "catch_before_survey", "numbers_billion", 1000, species="anchovy", year=2010)
    found = "\n".join(warnings(inputs, *SIZES))
    assert "mean_weight_g of anchovy in 2010 is 0.00934 to 0.016161, outside the plausible" in found
    assert "catch_before_survey.csv, row 27: the anchovy caught before the survey of 2010" in found
    assert "the whole year's catch at age 0 is 39.5 billion" in found


def test_figures_out_of_line_with_their_neighbours_are_named_where_they_start():
    inputs = published()
    for year in range(2005, 2011):
        scale(inputs, "recruit_survey", "numbers_billion", 0.001, species="anchovy", year=year)
    scale(inputs, "survey_at_age", "mean_weight_g", 0.1, species="anchovy", year=1990, age=2)
    scale(inputs, "catch_tonnes", "tonnes", 100, fleet="anchovy_bycatch", year=2007, month=4)
    scale(inputs, "catch_at_age", "numbers_billion", 0, year=2000, age=0)
    scale(inputs, "catch_at_age", "numbers_billion", 100, year=1990, age=1)
    scale(inputs, "tac_history", "tonnes", 100, species="sardine")
    scale(inputs, "survey_biomass", "biomass_t", 0.01, species="sardine", vintage=2007)
    assert_each_once(
        warnings(inputs, *SIZES),
        "recruit_survey.csv, row 22: the anchovy recruit estimate of 2005 is 0.177",
        "survey weight at age 2 of 1990 is 1.34 g, against about 14 g",
        "of April 2007 is 72,400 t, where no other month",
        "catch in numbers (age 0) of 2000 is 0 billion fish",
        "the anchovy caught before the survey of 2000",
        "(age 1) of 1990, 113 billion fish, is 3.5 times that of any other year",
        "the directed sardine TAC for 2007 is 16,243,600 t",
        "the vintages of the sardine biomass (all) in the november survey of 2007",
    )


def test_a_whole_column_in_another_unit_is_seen_against_the_surveys():
    inputs = published()
    scale(inputs, "catch_tonnes", "tonnes", 0.001)
    found = "\n".join(warnings(inputs, "catch_out_of_bounds"))
    assert "The sardine catch is typically" in found


def test_rows_that_nothing_reads_are_named_with_the_label_that_was_meant():
    inputs = {name: rows.write_csv() for name, rows in published().items() if name != "species"}
    inputs["survey_biomass"] += "sardine,all,Novmber,2010,100000,0.3,2012\n"
    inputs["survey_biomass"] += "anchovy,all,summer,2010,100000,0.3,2012\n"
    inputs["tac_history"] += "sardine,2010,Direct,90000\n"
    inputs["catch_at_age"] += "anchvy,all,2011,0,30,4.5\n"
    inputs["skipper_part_month"] += "sardine,1987,5,479,205\n"
    assert_each_once(
        warnings(inputs, "unused_rows", "stray_label"),
        'row 122: survey "Novmber" of sardine in 2010 is not used, as no rule or assessment reads '
        "this survey. Did you mean november?",
        'row 123: survey "summer" of anchovy',
        "this season. Did you mean directed?",
        'the species "anchvy" is taken as one of its own. Did you mean anchovy?',
        "no recruit survey started in that month",
    )
