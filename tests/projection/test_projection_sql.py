"""The SQL over stored draws, and catch against predation."""

import csv
from pathlib import Path

import numpy as np
import pytest
from projection_reference import invented_stock
from support import PUBLISHED, build_tables

from agulhas.etl.runner import SqlRunner
from agulhas.etl.sql_model import load_library
from agulhas.model.projection.draws import BATCHES
from agulhas.model.projection.kernel import project
from agulhas.model.projection.solver import Diagnostic
from agulhas.store.database import connect_in_memory
from agulhas.store.errors import SettingsError
from agulhas.store.settings import parse_settings
from agulhas.store.tables import fetch_rows

EXPECTED = Path(__file__).parent / "expected" / "projection_2019_west.csv"
CHOICE_2019 = """
[projection.scenarios.adopted]
west_t = 6500
south_t = 7000
bycatch_t = 9500

[projection.choice]
year = 2019
scenario = "adopted"
directed_tac_t = 12250
small_with_directed_t = 250
large_bycatch_t = 1000
small_with_anchovy_t = 9400
small_with_round_herring_t = 100
"""


def summarise(next_t, start_t=1.0, threshold_t=None):
    """The key rows for next_t[model, scenario], each a list of simulations in ten batches."""
    con = connect_in_memory()
    con.execute(
        """INSERT INTO advice.projection (key_area, key_statistic, key_percentile, percentiles)
        VALUES ('west', 'multiplicative', 20, [20, 50])"""
    )
    for (model, scenario), values in next_t.items():
        con.execute(
            """INSERT INTO advice.projection_draw SELECT ?, 'baseline', ?, 'west',
                generate_subscripts(listed, 1), unnest(listed), false, 0
            FROM (SELECT ? AS listed)""",
            [model, scenario, list(values)],
        )
    con.execute(
        """INSERT INTO advice.projection_start
        SELECT DISTINCT model, sensitivity, area, simulation, 1 + simulation % 10, ?, ?
        FROM advice.projection_draw""",
        [start_t, threshold_t],
    )
    con.execute(
        """INSERT INTO advice.projection_scenario (scenario)
        SELECT DISTINCT scenario FROM advice.projection_draw"""
    )
    SqlRunner(con, load_library()).run_for(["advice.projection_summary"])
    rows = fetch_rows(con, "FROM advice.projection_summary WHERE percentile = 20")
    return {(row["model"], row["scenario"], row["statistic"]): row for row in rows}


def test_the_diagnostic_reproduces_the_2019_column_from_its_percentiles():
    published = {
        (row["model"], row["west_t"] if row["growth_retained"] else "no_catch"): row
        for row in csv.DictReader(EXPECTED.read_text().splitlines())
    }
    summary = summarise({key: [float(row["p20"])] for key, row in published.items()})
    misses = [
        abs(summary[*key, "multiplicative"]["diagnostic"] - float(row["growth_retained"]))
        for key, row in published.items()
        if row["growth_retained"]
    ]
    assert len(misses) == 12
    assert max(misses) < 0.02


def test_a_model_without_a_ceiling_leaves_no_highest():
    con = connect_in_memory()
    con.execute(
        """INSERT INTO advice.projection (year) VALUES (2020);
        INSERT INTO advice.projection_split (split) VALUES ('bound'), ('open');
        INSERT INTO advice.component_ceiling (model, sensitivity, split, area, total_t) VALUES
            ('baseline', 'baseline', 'bound', 'west', 10),
            ('other', 'baseline', 'bound', 'west', 30),
            ('baseline', 'baseline', 'open', 'west', 10),
            ('other', 'baseline', 'open', 'west', NULL)"""
    )
    SqlRunner(con, load_library()).run_for(["advice.catch_ceiling"])
    found = con.sql("SELECT split, lowest_t, highest_t FROM advice.catch_ceiling ORDER BY split")
    assert found.fetchall() == [("bound", 10, 30), ("open", 10, None)]


def test_each_statistic_has_its_own_diagnostic_and_none_without_growth():
    grown = {("up", "no_catch"): [150], ("up", "fished"): [130]}
    shrunk = {("down", "no_catch"): [90], ("down", "fished"): [72]}
    summary = summarise(grown | shrunk, start_t=100, threshold_t=50)
    found = {
        (model, statistic): (row["value"], row["diagnostic"])
        for (model, scenario, statistic), row in summary.items()
        if scenario == "fished"
    }
    assert found == {
        ("up", "additive"): pytest.approx((30, 0.6)),
        ("up", "multiplicative"): pytest.approx((1.3, 0.6)),
        ("up", "risk"): pytest.approx((2.6, 13 / 15)),
        ("down", "additive"): (-28, None),
        ("down", "multiplicative"): (pytest.approx(0.72), None),
        ("down", "risk"): pytest.approx((1.44, 0.8)),
    }


def test_the_solver_and_the_summary_agree_on_each_diagnostic_and_its_error():
    stock, catches = invented_stock(200, 1), np.array([[20.0, 3], [10, 0]])
    stock.start_spawning[:] = 5
    west = project(stock, np.array([0 * catches, catches])).effective_spawning[..., 0]
    # The solver's batches are blocks, where `summarise` deals simulations out in turn.
    dealt = west[..., 1].reshape(2, BATCHES, -1).transpose(0, 2, 1).reshape(2, -1).tolist()
    next_t = {("model", "no_catch"): dealt[0], ("model", "fished"): dealt[1]}
    summary = summarise(next_t, start_t=float(west[0, 0, 0]), threshold_t=30)
    for statistic in ("additive", "multiplicative", "risk"):
        own = Diagnostic(stock, np.full(200, 30), statistic, 20)
        row = summary["model", "fished", statistic]
        assert row["diagnostic"] == pytest.approx(own.at(catches), rel=1e-6)
        assert row["diagnostic_error"] == pytest.approx(own.standard_error(catches), rel=1e-4)


def test_percentiles_and_their_errors_match_theory():
    samples = np.random.default_rng(1).normal(10, 1, (12, 500))
    summary = summarise({(str(n), "no_catch"): each.tolist() for n, each in enumerate(samples)})
    rows = [summary[str(n), "no_catch", "multiplicative"] for n in range(len(samples))]
    assert [row["value"] for row in rows] == pytest.approx(np.percentile(samples, 20, axis=1))
    # sqrt(p (1 - p) / n) over the normal density at its 20th percentile.
    expected = np.sqrt(0.2 * 0.8 / 500) / 0.27996
    assert np.mean([row["value_error"] for row in rows]) == pytest.approx(expected, rel=0.2)


def test_the_2019_limits_add_up_to_their_scenario():
    projection = parse_settings(CHOICE_2019).projection
    assert projection.scenarios["adopted"].total_t == 23_000
    assert projection.choice.mismatches(projection.scenarios["adopted"]) == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("12250", "12500", r"large_bycatch_t is 13,750 t, but west_t \+ south_t .* is 13,500 t"),
        ("9400", "9000", "small_with_round_herring_t is 9,100 t, but bycatch_t .* is 9,500 t"),
        ('"adopted"', '"adoptd"', "Did you mean adopted"),
        ("scenarios.adopted", "scenarios.no_catch", "kept for a catch of 0 t"),
        ("6500", "-6500", "west_t: found -6500"),
    ],
)
def test_limits_that_do_not_add_up_are_named(old, new, message):
    with pytest.raises(SettingsError, match=message):
        parse_settings(CHOICE_2019.replace(old, new))


def against_predation(inputs, losses):
    """The predation tables, for SQL rows of species, area, year and tonnes lost."""
    con = build_tables(inputs, targets=[])
    con.execute(
        f"""INSERT INTO assessment.series (run, quantity, species, area, year, estimate)
        SELECT 'base', 'predation_t', * FROM (VALUES {losses})"""
    )
    for (macro,) in con.execute(
        "SELECT function_name FROM duckdb_functions() WHERE database_name = 'temp'"
    ).fetchall():
        con.execute(f"DROP MACRO {macro}")
    SqlRunner(con, load_library()).run_for(["assessment.regional_catch_to_predation"])
    return con


def test_catch_against_predation_overall_by_component_and_by_region():
    inputs = {
        "species": (PUBLISHED / "species.csv").read_text(),
        "catch_tonnes": """species,area,fleet,year,month,tonnes
            sardine,west,directed,1999,11,100
            sardine,west,anchovy_bycatch,2000,5,20
            sardine,south,directed,2000,5,80
            sardine,west,directed,2001,5,50""",
        "catch_at_age": """species,area,year,age,numbers_billion,mean_weight_g
            anchovy,all,2000,0,2,5
            anchovy,all,2000,1,1,10""",
        "regional_shares": """species,region,year,biomass_share,catch_share
            sardine,north,2000,0.25,0.5
            sardine,north,2001,0,0.5""",
    }
    con = against_predation(
        inputs,
        """('sardine', 'all', 2000, 1000), ('sardine', 'west', 2000, 600),
        ('sardine', 'all', 2001, 500), ('sardine', 'south', 2001, 100),
        ('sardine', 'all', 2002, 500), ('anchovy', 'all', 2000, 80000)""",
    )
    ratios = "SELECT catch_to_predation FROM assessment.{} ORDER BY species, year, {}"
    found = con.execute(ratios.format("catch_to_predation", "area")).fetchall()
    assert found == [(0.25,), (0.2,), (0.2,), (0.1,), (0.0,), (None,)]
    regional = con.execute(ratios.format("regional_catch_to_predation", "region")).fetchall()
    assert regional == [(0.4,), (None,)]


def test_tonnes_without_a_coast_add_to_those_with_one():
    inputs = {
        "species": (PUBLISHED / "species.csv").read_text(),
        "catch_tonnes": """species,area,fleet,year,month,tonnes
            sardine,all,directed,1999,12,10
            sardine,west,directed,2000,5,100
            sardine,south,directed,2000,5,90""",
        "catch_at_age": """species,area,year,age,numbers_billion,mean_weight_g
            anchovy,west,2000,0,2,5
            anchovy,south,2000,0,1,10""",
    }
    con = against_predation(
        inputs,
        "('sardine', 'all', 2000, 1), ('sardine', 'west', 2000, 1), ('anchovy', 'all', 2000, 1)",
    )
    found = con.execute("SELECT catch_t FROM assessment.catch_to_predation ORDER BY species, area")
    assert found.fetchall() == [(20_000,), (200,), (None,)]
