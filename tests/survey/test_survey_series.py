"""Ready-made series: the published record, totals, vintages and the choice of source."""

from pathlib import Path

import polars as pl
import pytest
from pytest import approx
from support import build_tables
from survey_fixtures import SPECIES, WORKED, findings, mapping, row, rows, tonnes

from agulhas.store.settings import parse_settings


def test_every_published_survey_time_is_reproduced(published_built):
    expected = pl.read_csv(Path(__file__).with_name("recruit_survey_timing.csv"))
    found = published_built.sql("SELECT year, months_after_1_may FROM survey.timing")
    assert dict(found.rows()) == approx(dict(expected.rows()), abs=5e-4)


def test_the_published_faults_are_found_and_nothing_else(published_built):
    found = published_built.sql(
        "SELECT check_name, subject FROM audit.finding WHERE check_name LIKE 'survey%' ORDER BY ALL"
    )
    assert found.rows() == [
        ("survey_coasts_and_total", "sardine november 1996"),
        ("survey_recruit_methods", "sardine south 1995"),
        ("survey_revised_vintage", "sardine all november 2007"),
        *(("survey_weight_at_age", f"anchovy all {year}") for year in (1996, 1997, 1998, 2005)),
        ("survey_zero_estimate", "sardine south 2001"),
    ]


def test_mean_weights_match_the_published_averages(published_built):
    found = published_built.sql(
        """SELECT mean_weight_g FROM survey.at_age
        WHERE species = 'sardine' AND area = 'all' AND year = 1984 ORDER BY age"""
    )
    assert list(found.to_series()) == approx([52.961, 81.186, 91.541, 97.364, 113.693], abs=1e-3)


@pytest.fixture(scope="module")
def coasts():
    return build_tables(
        {
            "species": SPECIES,
            "survey_biomass": """species,area,survey,year,biomass_t,cv,vintage
                sardine,west,november,2000,300,0.1,2000
                sardine,south,november,2000,100,0.4,2000
                sardine,west,november,2000,600,,2005
                sardine,west,november,2001,50,0.2,""",
            "survey_length": """survey,year,species,area,length_cm,numbers
                november,2000,sardine,west,10,1
                november,2000,sardine,south,10,2
                november,2000,sardine,south,11.2,4""",
            "survey_at_age": """species,area,year,age,proportion,mean_weight_g,fish_aged
                sardine,west,2000,1,0.5,20,30
                sardine,west,2000,2,0.5,40,30
                sardine,south,2000,1,1,10,12
                herring,all,2000,1,0.5,20,
                herring,all,2000,2,0.5,30,
                herring,all,2001,1,1,40,
                herring,all,2002,1,1,25,
                anchovy,all,2000,1,0.7,10,
                anchovy,all,2000,2,0.7,12,""",
        },
        "[survey.species.herring]\nraise_falling_weights = true",
        targets=[
            "survey.at_age",
            "audit.survey_coasts_and_total",
            "audit.survey_length_classes",
            "audit.survey_age_proportions",
        ],
    )


def test_all_is_the_sum_of_the_coasts_at_each_vintage(coasts):
    query = "SELECT vintage, biomass_t, cv FROM survey.{} WHERE area = 'all' ORDER BY vintage"
    assert rows(coasts, query.format("estimate_vintage")) == [
        (2000, 400, approx(50 / 400)),
        (2005, 700, None),
    ]
    assert rows(coasts, query.format("estimate")) == [(2005, 700, None)]


def test_a_year_that_lacks_a_coast_gets_no_total(coasts):
    (message,) = findings(coasts, "survey_coasts_and_total")
    assert "2001 lacks a coast" in message


def test_lengths_and_ages_of_coasts_combine(coasts):
    query = "SELECT length_cm, numbers FROM survey.length WHERE area = 'all'"
    assert mapping(coasts, query) == {10: 3, 11.2: 4}
    assert row(
        coasts,
        """SELECT proportion, mean_weight_g, fish_aged FROM survey.at_age
        WHERE species = 'sardine' AND area = 'all' AND age = 1""",
    ) == approx((2 / 3, 15, 42))


def test_an_age_without_fish_takes_the_mean_weight_but_no_less_than_a_younger_age(coasts):
    assert mapping(
        coasts,
        """SELECT year, (mean_weight_g, weight_basis) FROM survey.at_age
        WHERE species = 'herring' AND age = 2""",
    ) == {2000: (30, "key"), 2001: (40, "raised"), 2002: (30, "mean")}


def test_odd_classes_and_proportions_are_reported(coasts):
    assert "survey_length.csv, row 4" in findings(coasts, "survey_length_classes")[0]
    assert "add up to 1.400" in findings(coasts, "survey_age_proportions")[0]


@pytest.mark.parametrize(("prefer", "biomass_t"), [("supplied", 9), ("derived", tonnes(15, 100))])
def test_a_setting_picks_the_source_and_an_audit_compares(prefer, biomass_t):
    inputs = WORKED | {
        "survey_biomass": "species,area,survey,year,biomass_t\nsardine,west,recruit,2000,9",
        "recruit_survey": "species,area,year,numbers_billion\nsardine,all,2000,9",
    }
    targets = ["survey.estimate", "survey.recruits", "audit.survey_sources_differ"]
    con = build_tables(inputs, f"[survey]\nprefer = '{prefer}'", targets)
    assert row(
        con,
        "SELECT biomass_t, source FROM survey.estimate WHERE species = 'sardine' AND area = 'west'",
    ) == (approx(biomass_t), prefer)
    recruits = mapping(con, "SELECT area, source FROM survey.recruits WHERE species = 'sardine'")
    assert recruits == dict.fromkeys(["all"] if prefer == "supplied" else ["west", "south"], prefer)
    assert len(findings(con, "survey_sources_differ")) == 2


def test_changing_one_rule_of_a_species_keeps_its_others():
    species = parse_settings("[survey.species.sardine]\nreaders = ['Ann']").survey.species
    assert (species["sardine"].plus_age, species["anchovy"].pooled_key) == (5, True)
