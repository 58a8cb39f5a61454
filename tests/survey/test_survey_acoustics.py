"""Density, biomass, lengths and recruits against worked values, StoX and simulated truth."""

import math

import polars as pl
import pytest
from pytest import approx
from support import PUBLISHED, build_tables, outside
from survey_fixtures import (
    INTERVAL_HEADER,
    SPECIES,
    SQUARE_METRES,
    WORKED,
    findings,
    mapping,
    read,
    row,
    rows,
    tonnes,
)

from agulhas.examples.simulator.acoustics import SurveyDesign, simulate_surveys
from agulhas.store.errors import AuditError, InputError

WEST_T, SOUTH_T = tonnes(15, 100), tonnes(4, 50)
WEST_RECRUITS = WEST_T * 1e6 * (30 * 10 / 100 + 60 * 5 / 500) / 90
WEST_ADULTS = WEST_T * 1e6 * (60 * 5 / 500) / 90
BLOCKING = [
    "audit.survey_interval_without_trawl",
    "audit.survey_stratum_without_area",
    "audit.survey_interval_distance",
]


def test_biomass_and_variance_add_over_strata(worked):
    west_se = tonnes(math.sqrt(((4 / 3 * 5) ** 2 + (2 / 3 * 10) ** 2) / 2), 100)
    south_se = tonnes(4, 50)
    total = WEST_T + SOUTH_T
    query = "SELECT area, [biomass_t, cv] FROM survey.estimate WHERE species = 'sardine'"
    assert mapping(worked, query) == {
        "west": approx([WEST_T, west_se / WEST_T]),
        "south": approx([SOUTH_T, 1]),
        "all": approx([total, math.hypot(west_se, south_se) / total]),
    }


def test_an_interval_without_the_species_still_counts_as_distance(worked):
    query = "SELECT transect, density_g_m2 FROM survey.transect WHERE species = 'anchovy'"
    assert mapping(worked, query) == approx({"1": 3, "2": 3, "3": 4, "4": 0})


def test_a_stratum_without_transects_is_zero_and_reported(worked):
    assert rows(worked, "SELECT biomass_t FROM survey.stratum WHERE stratum = 'C'") == [(0,), (0,)]
    (message,) = findings(worked, "survey_stratum_coverage")
    assert "strata.csv, row 4" in message and "no transects" in message


def test_method_1_weights_trawls_by_density_and_corrects_mean_weights(worked):
    query = "SELECT length_cm, numbers FROM survey.stratum_length WHERE species = 'sardine'"
    assert mapping(worked, f"{query} AND stratum = 'A'") == approx(
        {9.5: WEST_RECRUITS, 19.5: WEST_ADULTS}
    )
    correction = WEST_T * 1e6 / (10 * WEST_RECRUITS + 80 * WEST_ADULTS)
    assert row(
        worked,
        """SELECT numbers_billion * 1e9, mean_weight_g, adult_mean_weight_g, biomass_method1_t * 1e6
        FROM survey.acoustic_recruits WHERE species = 'sardine' AND area = 'west'""",
    ) == approx((WEST_RECRUITS, 10 * correction, 80 * correction, WEST_RECRUITS * 10 * correction))


@pytest.mark.parametrize(("basis", "share"), [("backscatter", 2 / 3), ("mass", 1 / 9)])
def test_method_2_scales_each_interval_by_its_trawl(worked, basis, share):
    con = worked
    if row(worked, "SELECT recruit_share FROM setting.survey") != (basis,):
        con = build_tables(WORKED, f"[survey]\nrecruit_share = '{basis}'", ["survey.recruits"])
    first, second = (20 + 60 * share) / 4, 5
    mean = (4 * first + 2 * second) / 6
    variance = ((4 / 3 * (first - mean)) ** 2 + (2 / 3 * (second - mean)) ** 2) / 2
    assert row(
        con,
        """SELECT biomass_method2_t, cv FROM survey.recruits
        WHERE species = 'sardine' AND area = 'west'""",
    ) == approx((tonnes(mean, 100), math.sqrt(variance) / mean))


def test_the_methods_are_compared_and_a_blank_length_ratio_is_reported(worked):
    south, west = findings(worked, "survey_recruit_methods")
    assert "sardine recruit biomass (south) in 2000 differ by 83%" in south  # 1/9 against 2/3.
    assert "(west)" in west
    (message,) = findings(worked, "survey_species_constants")
    assert "anchovy has no total_length_ratio" in message


def test_the_anchovy_index_is_the_west_filed_under_all(worked):
    assert row(
        worked, "SELECT area, biomass_method1_t FROM survey.recruits WHERE species = 'anchovy'"
    ) == ("all", approx(tonnes(3, 100)))


def test_backscatter_becomes_density_and_one_transect_has_no_cv():
    con = build_tables(
        {
            "species": SPECIES,
            "strata": "survey,year,stratum,area,area_nmi2\nnovember,2000,A,all,1",
            "acoustic_intervals": f"""{INTERVAL_HEADER},nasc
                november,2000,A,1,1,1,sardine,t,1000
                november,2000,A,1,1,1,herring,t,1000""",
            "trawl_lengths": """survey,year,trawl,species,length_cm,count,sample_mass_g
                november,2000,t,sardine,9.5,1,
                november,2000,t,sardine,19.5,3,
                november,2000,t,herring,9.5,2.5,50""",
        },
        targets=["survey.estimate", "audit.survey_stratum_coverage"],
    )
    sections = {"sardine": (0.1 / 12.5 + 3 * 0.1 / 25) / 4, "herring": 2.5 * 1e-5 / 0.05}
    assert mapping(con, "SELECT species, density_g_m2 FROM survey.interval_density") == approx(
        {name: 1e6 / (4 * math.pi * SQUARE_METRES * each) for name, each in sections.items()}
    )
    assert rows(con, "SELECT cv FROM survey.estimate WHERE biomass_t > 0") == [(None,), (None,)]
    assert "one transect" in findings(con, "survey_stratum_coverage")[0]


def with_intervals(*lines):
    return WORKED | {"acoustic_intervals": "\n".join([WORKED["acoustic_intervals"], *lines])}


def test_bad_rows_are_named_together():
    inputs = with_intervals(
        "recruit,2000,A,1,1,1,sardine,small,20",
        "recruit,2000,A,1,7,1,sardine,small,-1",
        "recruit,2000,A,1,8,1,sardine,small,",
        "recruit,2000,A,1,9,1,,small,3",
    )
    inputs["strata"] += "\nrecruit,2000,D,west,"
    inputs["trawl_lengths"] += "\nrecruit,2000,mixed,sardine,20.5,1,600"
    with pytest.raises(InputError) as caught:
        read(inputs)
    assert {(problem.file.split("/")[-1], problem.row) for problem in caught.value.problems} == {
        *(("acoustic_intervals.csv", number) for number in (11, 12, 13, 14)),
        ("strata.csv", 5),
        ("trawl_lengths.csv", 6),
    }


def test_records_that_cannot_be_estimated_block_with_file_and_row():
    inputs = with_intervals(
        "recruit,2000,A,1,7,1,sardine,,5",
        "recruit,2000,A,1,8,1,anchovy,mixed,5",
        "recruit,2000,Z,1,1,1,sardine,small,5",
        "recruit,2000,A,2,1,3,anchovy,small,5",
    )
    with pytest.raises(AuditError) as caught:
        build_tables(inputs, targets=BLOCKING)
    for expected in (
        "acoustic_intervals.csv, row 11: the interval holds sardine but names no trawl",
        "row 12: the interval holds anchovy but names trawl mixed, which has no measured anchovy",
        "row 13: stratum Z",
        "row 6, row 14: interval 1 of transect 2",
    ):
        assert expected in str(caught.value)


def test_capelin_numbers_at_length_match_stox():
    folder = outside("capelin_survey")
    con = build_tables(folder / "inputs", targets=["survey.stratum_length"])
    expected = pl.read_csv(folder / "expected" / "numbers_at_length.csv")
    expected = expected.filter(pl.col("numbers") > 0)  # StoX lists a class that no trawl caught.
    found = mapping(con, "SELECT (stratum, length_cm), numbers FROM survey.stratum_length")
    assert found == approx({(name, cm): fish for name, cm, fish in expected.rows()}, rel=1e-6)


def test_repeated_surveys_are_unbiased_and_their_cv_matches_the_spread():
    surveys = 300
    classes = pl.DataFrame({"length_cm": [10.0, 14.0, 18.0], "numbers": [6e9, 3e9, 1e9]})
    truth = (
        pl.DataFrame({"year": range(1900, 1900 + surveys)})
        .join(classes.with_columns(weight_g=pl.Series([12.0, 34.0, 72.0])), how="cross")
        .with_columns(survey=pl.lit("november"), species=pl.lit("sardine"), area=pl.lit("all"))
    )
    species = pl.read_csv(PUBLISHED / "species.csv")
    # Mild patchiness lets this few surveys show a bias of 2%.
    design = SurveyDesign(
        intervals_per_transect=3, occupied_share=0.9, transect_cv=0.3, interval_cv=0.3
    )
    records = simulate_surveys(truth, species, 1, design)
    con = build_tables(records | {"species": species}, targets=["survey.estimate", "survey.length"])
    mean, spread, reported = row(
        con,
        """SELECT avg(biomass_t), stddev(biomass_t), sqrt(avg((cv * biomass_t) ** 2))
        FROM survey.estimate""",
    )
    assert abs(mean - 246_000) < 3 * spread / math.sqrt(surveys)
    assert reported == approx(spread, rel=0.12)  # Three standard errors of a spread.
    numbers = mapping(con, "SELECT length_cm, avg(numbers) FROM survey.length GROUP BY ALL")
    assert numbers == approx(dict(classes.rows()), rel=0.05)


def test_one_coast_of_a_biomass_survey_does_not_pass_for_the_stock():
    inputs = {
        "species": SPECIES,
        "strata": """survey,year,stratum,area,area_nmi2
            november,2000,A,west,100
            november,2000,B,south,100
            november,2001,A,west,100""",
        "acoustic_intervals": f"""{INTERVAL_HEADER},density_g_m2
            november,2000,A,1,1,1,sardine,T,10
            november,2000,B,2,1,1,sardine,T,30
            november,2001,A,1,1,1,sardine,T,10
            november,2001,A,1,1,1,anchovy,T,10""",
        "trawl_lengths": """survey,year,trawl,species,length_cm,count
            november,2000,T,sardine,9.5,10
            november,2001,T,sardine,9.5,10
            november,2001,T,anchovy,9.5,10""",
    }
    totals = "SELECT year, max(biomass_t) FROM survey.estimate WHERE area = 'all' GROUP BY year"
    con = build_tables(inputs, targets=["audit.survey_coasts_and_total", "survey.age1_share"])
    assert mapping(con, totals) == approx({2000: tonnes(40, 100)})
    anchovy, sardine = findings(con, "survey_coasts_and_total")
    assert "2001 lacks a coast" in anchovy and "2001 lacks a coast" in sardine
    assert rows(con, "SELECT DISTINCT area FROM survey.length WHERE year = 2001") == [("west",)]
    assert rows(con, "FROM survey.age1_share") == []

    inputs["strata"] = inputs["strata"].replace("south", "west")
    con = build_tables(inputs, targets=["survey.estimate"])
    assert mapping(con, totals) == approx({2000: tonnes(40, 100), 2001: tonnes(10, 100)})
