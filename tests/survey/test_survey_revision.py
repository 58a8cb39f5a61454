"""Revising a survey with commercial lengths, against worked values."""

import pytest
from pytest import approx
from support import build_tables
from survey_fixtures import INTERVAL_HEADER, SPECIES, findings, mapping, row, rows, tonnes

INPUTS = {
    "species": SPECIES,
    "strata": """survey,year,stratum,area,area_nmi2
        november,2018,A,west,100
        november,2018,B,south,100""",
    "acoustic_intervals": f"""{INTERVAL_HEADER},density_g_m2
        november,2018,A,1,1,1,sardine,t,10
        november,2018,A,2,1,1,sardine,t,30
        november,2018,A,2,1,1,herring,t,30
        november,2018,B,3,1,1,sardine,t,10
        november,2018,B,4,1,1,sardine,t,10""",
    "trawl_lengths": """survey,year,trawl,species,length_cm,count,sample_mass_g
        november,2018,t,sardine,6,10,110
        november,2018,t,herring,6,10,110""",
    "survey_biomass": """species,area,survey,year,biomass_t,cv
        sardine,all,november,2017,900,0.3
        sardine,all,november,2016,900,0.3
        sardine,west,november,2016,300,0.3
        sardine,west,november,2015,300,0.3
        sardine,south,november,2015,600,0.3""",
    "survey_length": """survey,year,species,area,length_cm,numbers
        november,2017,sardine,all,6,9e7
        november,2016,sardine,west,6,3e7
        november,2015,sardine,west,6,3e7""",
    "catch_length": """species,area,fleet,year,month,length_cm,numbers
        sardine,west,directed,2018,10,19,7
        sardine,west,directed,2018,12,19,7
        sardine,west,directed,2018,9,14,99
        sardine,west,anchovy_bycatch,2018,10,5,99
        sardine,south,directed,2017,11,19,7
        herring,west,directed,2018,10,19,7""",
}
SETTINGS = """[survey.revisions]
energy = {species = 'sardine', year = 2018}
factor = {species = 'sardine', year = 2018, method = 'factor', factor = 1.2}
per_fish = {species = 'herring', year = 2018}
supplied = {species = 'sardine', year = 2017}
west_only = {species = 'sardine', year = 2016, method = 'factor', factor = 2}
west_lengths = {species = 'sardine', year = 2015, method = 'factor', factor = 2}
absent = {species = 'sardine', year = 1999}
"""
# Midpoints are 6.5 cm in the survey and three times that in the catch.
WEIGHT_RATIO = (1 + 27) / 2


@pytest.fixture(scope="module")
def revised():
    targets = ["survey.revised_estimate", "survey.revised_length", "audit.survey_revision"]
    return build_tables(INPUTS, SETTINGS, targets)


@pytest.mark.parametrize(
    ("revision", "area", "biomass_ratio", "cv"),
    [
        ("factor", "west", 1.2, 0.5),
        ("energy", "west", 1.5, 0.5),  # A kg of the large fish echoes a third as much.
        ("supplied", "all", 1.5, 0.3),
        ("per_fish", "west", WEIGHT_RATIO / 5, 1),  # One large fish echoes nine times as much.
    ],
)
def test_biomass_and_numbers_against_the_original(revised, revision, area, biomass_ratio, cv):
    assert row(
        revised,
        f"""SELECT biomass_ratio, numbers_ratio, cv FROM survey.revised_estimate
        WHERE revision = '{revision}' AND area = '{area}'""",
    ) == approx((biomass_ratio, biomass_ratio / WEIGHT_RATIO, cv))


def test_a_coast_without_commercial_lengths_is_kept_and_reported(revised):
    west, south = tonnes(20, 100) * 1.5, tonnes(10, 100)
    where = "WHERE revision = 'energy' AND area = 'all'"
    assert row(revised, f"SELECT biomass_t FROM survey.revised_estimate {where}") == approx(
        (west + south,)
    )
    each = west * 1e6 / (11 * WEIGHT_RATIO) / 2
    assert mapping(
        revised, f"SELECT length_cm, numbers FROM survey.revised_length {where}"
    ) == approx({6: each + south * 1e6 / 11, 19: each})
    absent, energy, factor, *_ = findings(revised, "survey_revision")
    assert "absent is not made" in absent
    assert "area south, so nothing changes" in energy
    assert "only the factor applies" in factor


def test_one_revised_coast_does_not_pass_for_the_total(revised):
    totals = (
        "SELECT year, biomass_t FROM survey.revised_estimate WHERE area = 'all' AND year < 2017"
    )
    assert mapping(revised, totals) == {2015: 1800}
    lengths = "SELECT area, numbers FROM survey.revised_length WHERE year < 2017"
    assert rows(revised, lengths) == [("west", approx(6e7))] * 2
    assert sum("has no total" in each for each in findings(revised, "survey_revision")) == 1
