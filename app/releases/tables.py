"""Whether a table came out the same again, allowing for what differs between processors."""

from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from ...store.tables import quote_name, quote_table

# Sums in SQL repeat to about 1e-12; a fit repeats only to its optimiser's tolerance.
EXACT_TOLERANCE = 1e-9
FITTED_TOLERANCE = 1e-5
# Simulations start from a profile, whose points move by 1e-4 from one processor to another.
SIMULATED_TOLERANCE = 1e-3

# An estimate near zero is found only to about 1e-8.
_NEGLIGIBLE_OF_A_FIT = 1e-7
_FLOATS = ("DOUBLE", "FLOAT", "DOUBLE[]")
# These record how a computation went, not what it found.
_INCIDENTAL_COLUMNS = {"max_gradient", "gradient", "seconds", "evaluations", "iterations"}
# A simulation on the very edge of one of these can fall on either side.
_BORDERLINE_COLUMNS = {"fell_short", "selectivity_changed"}
_BORDERLINE_SIMULATIONS = 2
# Sentences quote rounded results, whose last digit can turn.
_PROSE_COLUMNS = {"basis", "note", "verdict"}
# Tables that are compared by what they mean: a query, its labels, its numbers, and the tolerance.
_MEANINGS = {
    # The grid is arbitrary; the distribution of biomass is not.
    "advice.projection_profile": (
        """SELECT run, area, weighted_avg(biomass_t, share) AS mean_t,
            sqrt(weighted_avg(biomass_t ** 2, share) - mean_t ** 2) AS sd_t,
            weighted_avg(objective_increase, share) + 1 AS objective
        FROM (SELECT *, density_per_t * biomass_t AS share FROM {table}) GROUP BY ALL""",
        ("run", "area"),
        ("mean_t", "sd_t", "objective"),
        SIMULATED_TOLERANCE,
    ),
    # It comes from differences of gradients, so an entry near zero has no digits of its own.
    "assessment.covariance": (
        """WITH variance AS (FROM {table} WHERE position = other_position)
        SELECT c.run, c.species, c.position, c.other_position, a.covariance AS variance,
            2 + c.covariance / sqrt(a.covariance * b.covariance) AS correlation
        FROM {table} AS c LEFT JOIN variance AS a USING (run, species, position)
        LEFT JOIN variance AS b
            ON (b.run, b.species, b.position) = (c.run, c.species, c.other_position)""",
        ("run", "species", "position", "other_position"),
        ("variance", "correlation"),
        1e-4,
    ),
}


class Gap(NamedTuple):
    """The rows of a table that have no match."""

    stored: int
    """Rows that did not come out again."""
    new: int
    """Rows that came out besides."""


def gap_between(
    con: Connection, other: str, table: str, columns: dict[str, str], tolerance: float
) -> Gap:
    """Pair rows by their labels, then in order of their numbers, and compare those."""
    sides = [f"{side}.{quote_table(table)}" for side in ("agulhas", other)]
    any_row = " UNION ALL ".join(f"SELECT 1 FROM {side}" for side in sides)
    if not con.execute(f"{any_row} LIMIT 1").fetchall():
        return Gap(0, 0)  # Half of the tables are empty, and the query below is slow to plan.
    if table in _MEANINGS:
        query, keys, values, tolerance = _MEANINGS[table]
        sides = [f"({query.format(table=side)})" for side in sides]
        columns = dict.fromkeys(keys, "VARCHAR") | dict.fromkeys(values, "DOUBLE")
    kept = {name: kind for name, kind in columns.items() if name not in _INCIDENTAL_COLUMNS}
    is_simulated = tolerance == SIMULATED_TOLERANCE
    counts = [name for name in kept if is_simulated and name in _BORDERLINE_COLUMNS]
    floats = [name for name, kind in kept.items() if kind in _FLOATS]
    labels = {name: _label(table, name) for name in kept if name not in (*floats, *counts)}
    label = f"hash({', '.join([*labels.values(), '0'])})"
    group = ", ".join([*(labels[name] for name in labels if kept[name] == "VARCHAR"), "0"])
    numbers = [quote_name(name) for name in (*floats, *counts)]
    order = ", ".join([*numbers, "0"])
    selected = [
        f"{label} AS row_label",
        f"row_number() OVER (PARTITION BY {label} ORDER BY {order}) AS row_place",
        *numbers,
    ]
    gaps = [
        f"abs(a.{quote_name(n)}::INTEGER - b.{quote_name(n)}::INTEGER) > {_BORDERLINE_SIMULATIONS}"
        for n in counts
    ]
    for at, name in enumerate(floats):
        is_scaled = is_simulated and kept[name] != "DOUBLE[]"
        selected.append(f"{_usual_size(name, group) if is_scaled else 0} AS usual_{at}")
        gaps.append(_differ(quote_name(name), kept[name], f"a.usual_{at}", tolerance))
    a, b = (f"SELECT {', '.join(selected)} FROM {side}" for side in sides)
    (row,) = con.execute(
        f"""SELECT count(a.row_place), count(*) - count(a.row_place)
        FROM ({a}) AS a FULL JOIN ({b}) AS b USING (row_label, row_place)
        WHERE {" OR ".join(["a.row_place IS NULL", "b.row_place IS NULL", *gaps])}"""
    ).fetchall()
    return Gap(*row)


def _label(table: str, column: str) -> str:
    name = quote_name(column)
    if table.startswith(("advice.", "assessment.")) and column in _PROSE_COLUMNS:
        return f"regexp_replace({name}::VARCHAR, '[0-9][0-9,.]*', '0', 'g')"
    return name


def _usual_size(column: str, group: str) -> str:
    """A difference of two large numbers errs as they do, however near zero it is."""
    size = f"avg(nullif(abs({quote_name(column)}), 0))"
    # Tonnes are tonnes throughout a table; another column may hold several kinds of quantity.
    if column.endswith("_t"):
        return f"1000 + coalesce({size} OVER (), 0)"
    return f"coalesce({size} OVER (PARTITION BY {group}), 0)"


def _differ(column: str, sql_type: str, usual: str, tolerance: float) -> str:
    negligible = min(tolerance, _NEGLIGIBLE_OF_A_FIT)

    def apart(a: str, b: str) -> str:
        allowed = f"{negligible} + {tolerance} * ({usual} + greatest(abs({a}), abs({b})))"
        close = f"isfinite({a} - {b}) AND abs({a} - {b}) <= {allowed}"
        return f"({a} IS DISTINCT FROM {b} AND NOT coalesce({close}, false))"

    if sql_type != "DOUBLE[]":
        return apart(f"a.{column}", f"b.{column}")
    pairs = f"list_zip(a.{column}, b.{column})"
    return f"len(list_filter({pairs}, lambda pair: {apart('pair[1]', 'pair[2]')})) > 0"
