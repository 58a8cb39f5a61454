"""What another processor does to results passes, and a real change does not."""

import duckdb
import pytest

from agulhas.app.releases.tables import EXACT_TOLERANCE, SIMULATED_TOLERANCE, gap_between
from agulhas.store.format import table_columns

# A normal profile of log biomass, on a grid whose ends are given.
PROFILE = """SELECT 'base' AS run, 'west' AS area, 5e5 * exp(x) AS biomass_t,
    ((x - {centre}) / 0.2) ** 2 / 2 AS objective_increase,
    exp(-objective_increase) AS density_per_t
    FROM (SELECT {low} + ({high} - {low}) * i / 399 AS x FROM range(400) AS t(i))"""
DRAWS = """SELECT s AS statistic, i AS simulation, 3e5 + 1e3 * i::DOUBLE AS next_t,
    if(s = 'additive', 1e3, 1e-3) * (i - 50.001)::DOUBLE AS value, i // 10 AS fell_short,
    'It leaves 12,345 t.' AS note, [0.5, 1]::DOUBLE[] AS shares
    FROM range(100) AS t(i), (VALUES ('additive'), ('multiplicative')) AS u(s)"""


def differs(table, stored, again, tolerance=SIMULATED_TOLERANCE):
    with duckdb.connect() as con:
        for side, query in (("other", again), ("agulhas", stored)):
            con.execute(
                f"ATTACH ':memory:' AS {side}; USE {side}; CREATE SCHEMA {table.split('.')[0]}"
            )
            con.execute(f"CREATE TABLE {table} AS {query}")
        return any(gap_between(con, "other", table, table_columns(con)[table], tolerance))


def test_a_profile_is_compared_by_what_it_means_and_not_by_its_grid():
    stored = PROFILE.format(centre=0, low=-0.9, high=0.95)
    moved_grid = PROFILE.format(centre=1e-4, low=-0.95, high=1.1)
    moved_stock = PROFILE.format(centre=0.01, low=-0.9, high=0.95)
    assert not differs("advice.projection_profile", stored, moved_grid)
    assert differs("advice.projection_profile", stored, moved_stock)


@pytest.mark.parametrize(
    ("change", "is_real"),
    [
        ("next_t * 1.0002 AS next_t", False),
        ("if(statistic = 'additive', value + 2, value) AS value", False),
        ("fell_short + (simulation = 7)::INTEGER AS fell_short", False),
        ("'It leaves 12,346 t.' AS note", False),
        ("[0.5000001, 1]::DOUBLE[] AS shares", False),
        ("if(simulation = 7, next_t * 1.005, next_t) AS next_t", True),
        ("if(simulation = 7, 'inf', next_t) AS next_t", True),
        ("if(simulation = 7, NULL, next_t) AS next_t", True),
        ("if(statistic = 'multiplicative', value + 0.001, value) AS value", True),
        ("fell_short + 3 AS fell_short", True),
        ("'It takes 12,345 t.' AS note", True),
        ("[0.5]::DOUBLE[] AS shares", True),
    ],
)
def test_simulations_may_move_only_as_far_as_processors_move_them(change, is_real):
    assert differs("advice.draw", DRAWS, f"SELECT * REPLACE ({change}) FROM ({DRAWS})") == is_real


def test_covariances_are_compared_as_correlations():
    matrix = """SELECT 'base' AS run, 'sardine' AS species, * FROM (VALUES
        (0, 0, 4.0::DOUBLE), (0, 1, {}), (1, 1, 1)) AS t(position, other_position, covariance)"""
    stored, noisy, changed = map(matrix.format, (1e-5, 1.3e-5, 0.01))
    assert not differs("assessment.covariance", stored, noisy)
    assert differs("assessment.covariance", stored, changed)


def test_a_limit_may_not_move_by_a_kilogram():
    limit = "SELECT 'directed' AS name, {}::DOUBLE AS tonnes"
    assert differs("advice.catch_limit", *map(limit.format, (78000, 78000.001)), EXACT_TOLERANCE)
