"""The catches to project: recorded ones, the solver's splits, and scenarios to suggest."""

import math
from collections.abc import Mapping

from ...store.settings.projection import CHOSEN_SPLIT, ProjectionSettings, Scenario, Split
from ...store.trace import Trace

RECENT_YEARS = 3

_PARTS = """
    coalesce(fsum(tonnes) FILTER (fleet <> 'anchovy_bycatch' AND area <> 'south'), 0) AS west_t,
    coalesce(fsum(tonnes) FILTER (fleet <> 'anchovy_bycatch' AND area = 'south'), 0) AS south_t,
    coalesce(fsum(tonnes) FILTER (fleet = 'anchovy_bycatch'), 0) AS bycatch_t
"""
_RECENT_CATCH = f"""
    SELECT {_PARTS} FROM catch.annual
    WHERE species = $species AND year BETWEEN $year - {RECENT_YEARS} AND $year - 1
"""
# Months after the last on record take their mean over the years before the fit's end.
_YEARS_CATCH = f"""
    WITH monthly AS (
        SELECT area, fleet, year + year_offset AS year, month_of_year AS month, tonnes
        FROM catch.tonnes JOIN catch.calendar USING (month) WHERE species = $species
    ),
    taken AS (
        SELECT area, fleet, tonnes, false AS is_assumed FROM monthly WHERE year = $year
        UNION ALL
        SELECT area, fleet, tonnes / {RECENT_YEARS}, true FROM monthly
        WHERE year BETWEEN $fit_year - {RECENT_YEARS - 1} AND $fit_year
            AND 12 * $year + month > (SELECT max(12 * year + month) FROM monthly)
    )
    SELECT {_PARTS}, coalesce(fsum(tonnes) FILTER (is_assumed), 0) AS assumed_t FROM taken
"""


def recent_catch(trace: Trace, year: int, species: str = "sardine") -> Scenario:
    """The mean catch of the years just before one."""
    (totals,) = trace.rows(_RECENT_CATCH, {"year": year, "species": species})
    return Scenario(**{part: tonnes / RECENT_YEARS for part, tonnes in totals.items()})


def catch_since_fit(
    trace: Trace, year: int, fit_year: int, species: str = "sardine"
) -> tuple[Scenario, float]:
    """The catch of a year after the fit's last, and the tonnes of it that had to be assumed."""
    (totals,) = trace.rows(_YEARS_CATCH, {"year": year, "fit_year": fit_year, "species": species})
    return Scenario(**{part: totals[part] for part in Scenario.model_fields}), totals["assumed_t"]


def splits_to_solve(asked: ProjectionSettings, recent: Scenario) -> dict[str, Split]:
    """The chosen scenario's, then those named; failing any named, that of the recent catch."""
    scenarios = {CHOSEN_SPLIT: asked.choice and asked.scenarios.get(asked.choice.scenario)}
    if not asked.splits:
        scenarios["recent"] = recent
    splits = {
        name: Split(west=each.west_t, south=each.south_t, bycatch=each.bycatch_t)
        for name, each in scenarios.items()
        if each and each.total_t
    }
    return splits | asked.splits or {"directed": Split(west=1)}


def suggested(
    answers_t: Mapping[str, Mapping[str, float]], splits: Mapping[str, Split], recent: Scenario
) -> dict[str, Scenario]:
    """Scenarios for when the settings name none, from answers_t[kind of answer][split]."""
    scenarios = {
        f"{kind}_{name}": _divided(total_t, splits[name])
        for kind, by_split in answers_t.items()
        for name, total_t in by_split.items()
        if math.isfinite(total_t)
    }
    return scenarios | ({"recent_catch": recent} if recent.total_t else {})


def _divided(total_t: float, split: Split) -> Scenario:
    whole = split.west + split.south + split.bycatch
    return Scenario(**{f"{part}_t": math.floor(total_t * share / whole) for part, share in split})
