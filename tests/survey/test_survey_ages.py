"""Age-length keys against worked values, Quinn and Deriso's snapper and simulated truth."""

import math

import polars as pl
import pytest
from pytest import approx
from support import build_tables, outside
from survey_fixtures import INTERVAL_HEADER, SPECIES, findings, mapping, row, rows

from agulhas.examples.simulator.otoliths import simulate_otoliths

OTOLITH_HEADER = "species,area,source,year,quarter,reader,length_cm,age,count"
LENGTHS = {7.5: 100, 9.5: 400, 11.5: 200, 14.5: 200, 19.5: 100}


def frequency(species, area, year):
    return [f"november,{year},{species},{area},{cm},{n}e6,{n}" for cm, n in LENGTHS.items()]


AGED = {
    "species": SPECIES,
    "survey_biomass": """species,area,survey,year,biomass_t
        sardine,west,november,2000,40000
        sardine,west,november,2001,50000""",
    "survey_length": "\n".join(
        [
            "survey,year,species,area,length_cm,numbers,fish_measured",
            *frequency("sardine", "west", 2000),
            *frequency("sardine", "south", 2000),
            *frequency("anchovy", "all", 2000),
            *frequency("anchovy", "all", 2001),
        ]
    ),
    "catch_length": """species,area,fleet,year,month,length_cm,numbers
        sardine,west,directed,1999,12,9,300
        sardine,west,directed,2000,1,14,100
        sardine,west,directed,2000,2,9,100""",
    "otoliths": f"""{OTOLITH_HEADER}
        sardine,west,november,2000,,Ann,9.5,1,3
        sardine,west,november,2000,,Ann,9.9,3,1
        sardine,west,november,2000,,Ann,14.5,2,1
        sardine,west,november,2000,,Bo,14.5,4,9
        sardine,west,catch,2000,1,Bo,9.5,1,2
        sardine,west,catch,2000,1,Bo,14.5,9,2
        sardine,all,catch,2000,,Bo,9.5,2,2
        anchovy,all,november,1992,,Ann,9.5,1,1
        anchovy,all,november,1992,,Bo,9.5,1,1
        anchovy,all,november,1993,,,9.5,2,2""",
}
WEST = "species = 'sardine' AND area = 'west' AND year = 2000"
# Fish in thousands of the total, by age: the 11.5 cm class pools five otoliths from its neighbours.
PROPORTIONS = {0: 0.1, 1: 0.42, 2: 0.24, 3: 0.14, 4: 0, 5: 0.1}


@pytest.fixture(scope="module")
def aged():
    tables = ["at_age", "age1_share", "catch_age_proportion"]
    targets = [
        "audit.survey_key_gaps",
        "audit.survey_otolith_use",
        *(f"survey.{name}" for name in tables),
    ]
    return build_tables(AGED, "[survey.species.sardine]\nreaders = ['Ann', 'Bo']", targets)


def test_gaps_are_filled_and_flagged(aged):
    assert mapping(aged, f"SELECT age, proportion FROM survey.at_age WHERE {WEST}") == approx(
        PROPORTIONS
    )
    assert mapping(
        aged,
        f"SELECT length_cm, filled FROM survey.age_length_key WHERE {WEST} AND quarter IS NULL",
    ) == {7.5: "below", 9.5: None, 11.5: "neighbours", 14.5: None, 19.5: "above"}
    assert sum("november keys of sardine" in m for m in findings(aged, "survey_key_gaps")) == 4


def test_standard_error_uses_the_fish_measured(aged):
    entries = {0.4: 0.75, 0.2: 0.6}
    ageing = 0.4**2 * 0.75 * 0.25 / 3 + 0.2**2 * 0.6 * 0.4 / 4
    measuring = (sum(a * (p - 0.42) ** 2 for a, p in entries.items()) + 0.4 * 0.42**2) / 1000
    assert row(
        aged, f"SELECT standard_error, fish_aged FROM survey.at_age WHERE {WEST} AND age = 1"
    ) == (approx(math.sqrt(ageing + measuring)), 5)


def test_weights_are_scaled_to_the_biomass_and_never_fall_in_sardine(aged):
    factor = 40000 / sum(n * (cm + 0.5) ** 3 for cm, n in LENGTHS.items())
    at_2 = factor * (40 * 12**3 + 200 * 15**3) / 240
    query = f"SELECT mean_weight_g, weight_basis FROM survey.at_age WHERE {WEST} AND age IN (2, 3)"
    assert rows(aged, f"{query} ORDER BY age") == [(approx(at_2), "key"), (approx(at_2), "raised")]


def test_a_year_without_a_key_takes_the_mean_weights(aged):
    query = (
        "SELECT age, mean_weight_g FROM survey.at_age WHERE species = 'sardine' AND area = 'west'"
    )
    assert mapping(aged, f"{query} AND year = 2001 AND weight_basis = 'mean'") == mapping(
        aged, f"{query} AND year = 2000 AND proportion > 0"
    )


def test_a_coast_never_borrows_the_other_coasts_otoliths(aged):
    areas = rows(aged, "SELECT DISTINCT area FROM survey.at_age WHERE species = 'sardine'")
    assert sorted(areas) == [("all",), ("west",)]


def test_one_pooled_key_and_fixed_cutoffs_serve_anchovy(aged):
    assert mapping(
        aged, "SELECT year, proportion FROM survey.at_age WHERE species = 'anchovy' AND age = 1"
    ) == approx({2000: 0.2, 2001: 0.2})
    assert mapping(
        aged, "SELECT cutoff_cm, proportion FROM survey.age1_share WHERE year = 2001"
    ) == approx({10: 0.5, 10.5: 0.5, 11: 0.5})


def test_catch_keys_go_by_quarter_of_the_fishing_year(aged):
    query = f"SELECT (quarter, age), proportion FROM survey.catch_age_proportion WHERE {WEST}"
    assert mapping(aged, f"{query} AND proportion > 0") == approx(
        {(1, 1): 0.75, (1, 5): 0.25, (2, 2): 1}
    )


def test_pooling_readers_is_the_default_and_is_reported(aged):
    assert row(aged, "SELECT DISTINCT fish_aged FROM survey.at_age WHERE species = 'anchovy'") == (
        4,
    )
    (message,) = (m for m in findings(aged, "survey_otolith_use") if "readers" in m)
    assert "Keys of anchovy pool several readers" in message


def test_snapper_proportions_and_standard_errors_match_the_book():
    folder = outside("snapper_ages")
    survey = {"year": 2000, "species": pl.lit("snapper")}
    con = build_tables(
        {
            "species": "species,length_step_cm,survey_weight_a,survey_weight_b\nsnapper,1,0.04,2.8",
            "strata": "survey,year,stratum,area,area_nmi2\nnovember,2000,A,all,100",
            "acoustic_intervals": f"""{INTERVAL_HEADER},density_g_m2
                november,2000,A,1,1,1,snapper,t,9""",
            "trawl_lengths": pl.read_csv(folder / "length_frequency.csv")
            .rename({"n_measured": "count"})
            .with_columns(**survey, survey=pl.lit("november"), trawl=pl.lit("t")),
            "otoliths": pl.read_csv(folder / "age_length_counts.csv")
            .rename({"n_aged": "count"})
            .with_columns(**survey, source=pl.lit("november"), area=pl.lit("all")),
        },
        targets=["survey.at_age"],
    )
    found = rows(
        con,
        "SELECT age, round(proportion, 4), round(standard_error, 4) FROM survey.at_age ORDER BY 1",
    )
    assert found == pl.read_csv(folder / "expected_age_proportions.csv").rows()


def test_simulated_otoliths_recover_the_truth_within_their_standard_errors():
    years = 200
    truth = (
        pl.DataFrame({"length_cm": [10.0, 10, 12, 12], "age": [1, 2, 1, 2]})
        .with_columns(numbers=pl.Series([48e6, 12e6, 10e6, 30e6]))
        .join(pl.DataFrame({"year": range(1900, 1900 + years)}), how="cross")
        .with_columns(species=pl.lit("herring"), area=pl.lit("all"), source=pl.lit("november"))
    )
    lengths = truth.group_by("year", "species", "area", "length_cm", survey="source").agg(
        pl.sum("numbers"), fish_measured=pl.sum("numbers")
    )
    otoliths = simulate_otoliths(truth.with_columns(quarter=pl.lit(None, pl.Int32)), seed=1)
    con = build_tables(
        otoliths | {"species": SPECIES, "survey_length": lengths}, targets=["survey.at_age"]
    )
    mean, spread, reported = row(
        con,
        """SELECT avg(proportion), stddev(proportion), sqrt(avg(standard_error ** 2))
        FROM survey.at_age WHERE age = 1""",
    )
    assert abs(mean - 0.58) < 3 * spread / math.sqrt(years)
    assert reported == approx(spread, rel=0.15)
