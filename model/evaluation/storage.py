"""From simulated paths to the columns of the result tables."""

from typing import Any, NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from ...store.results import evaluation as tables
from ...store.settings.evaluation import BASE
from ...store.tables import fetch_value
from ...store.trace import Trace
from .operating import Case
from .performance import Performance, performance
from .world import ANCHOVY, SOUTH, WEST, Paths

PERCENTILES = np.array([5, 25, 50, 75, 95], float)
SINGLE_RUNS = 5

# The recruit index that an assessment of one component fits.
_INDEX_AREA = """SELECT area FROM survey.recruits WHERE species = ? AND area <> 'south'
GROUP BY species, area ORDER BY (species, area) = ('sardine', 'all') DESC, count(*) DESC, area
LIMIT 1"""
# The field of the paths for each species and quantity.
_NOVEMBER = {
    ("sardine", "biomass_t"): "sardine_biomass_t",
    ("sardine", "west_spawning_biomass_t"): "west_spawning_t",
    ("sardine", "survey_t"): "sardine_seen_t",
    ("anchovy", "biomass_t"): "anchovy_biomass_t",
    ("anchovy", "survey_t"): "anchovy_seen_t",
}
_OVER_THE_YEAR = {
    ("sardine", "catch_t"): "sardine_catch_t",
    ("sardine", "bycatch_t"): "bycatch_t",
    ("sardine", "tac_t"): "sardine_tac_t",
    ("sardine", "tab_t"): "tab_t",
    ("anchovy", "catch_t"): "anchovy_catch_t",
    ("anchovy", "initial_tac_t"): "initial_anchovy_tac_t",
    ("anchovy", "tac_t"): "anchovy_tac_t",
}


class Summary(NamedTuple):
    """All that is stored of one rule in one operating model."""

    performance: Performance
    percentiles: dict[str, Any]
    single_runs: dict[str, Any]


def summarise(case: Case, paths: Paths, unfished: Paths) -> Summary:
    """Touches no database, so it can run on any thread."""
    fields = [
        (*label, field, year)
        for first, group in enumerate((_NOVEMBER, _OVER_THE_YEAR))
        for label, field in group.items()
        if field != "west_spawning_t" or len(case.sardine.stocks) > 1
        for year in range(first, paths.shape[1])
    ]
    by_field = {field: paths[field] for field in {each[2] for each in fields}}
    values = np.array([by_field[field][:, year] for _, _, field, year in fields])
    species, quantity, _, year = map(np.array, zip(*fields, strict=True))
    labels = {"species": species, "quantity": quantity, "year": year + case.sardine.years[-1]}

    def columns(name: str, levels: np.ndarray, table: np.ndarray) -> dict[str, Any]:
        repeated = {key: np.tile(label, len(levels)) for key, label in labels.items()}
        return repeated | {name: levels.repeat(len(fields)), "value": table.ravel()}

    runs = values[:, :SINGLE_RUNS].T
    return Summary(
        performance(paths, unfished, case.thresholds),
        columns("percentile", PERCENTILES, np.percentile(values, PERCENTILES, axis=1)),
        columns("simulation", 1 + np.arange(len(runs)), runs) if case.name == BASE else {},
    )


def store_summary(trace: Trace, rule: str, model: str, summary: Summary) -> None:
    """Write one rule's results in one operating model."""
    key = {"rule": rule, "operating_model": model}
    rows = (
        {"species": species, "statistic": statistic, **estimate._asdict()}
        for (species, statistic), estimate in summary.performance.items()
    )
    trace.write_rows(tables.PERFORMANCE, key, rows)
    trace.write(tables.PERCENTILE, key, summary.percentiles)
    trace.write(tables.TRAJECTORY, key, summary.single_runs)


def simulated_surveys(
    con: Connection, case: Case, paths: Paths
) -> dict[tuple[str, str, str], np.ndarray]:
    """Estimates [simulation, year] by survey, species and area, from the first year on."""
    future, areas = paths[:, 1:], case.sardine.problem.data.areas
    by_stock_t = future.survey_t
    surveys = {("november", "sardine", area): by_stock_t[..., c] for c, area in enumerate(areas)}
    surveys["november", "sardine", "all"] = by_stock_t[..., WEST] + by_stock_t[..., SOUTH]
    surveys["november", "anchovy", "all"] = by_stock_t[..., ANCHOVY]
    for past in (case.sardine, case.anchovy):
        if past.recruit is not None:
            species = past.fit.species
            area = areas[0] if len(past.stocks) > 1 else fetch_value(con, _INDEX_AREA, [species])
            surveys["recruit", species, area] = future[f"{species}_recruit_survey_billion"]
    return surveys
