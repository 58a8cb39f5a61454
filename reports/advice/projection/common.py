"""What the projection sections share: the run, its wording, and the shading of strained catches."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from ....store.tables import Row
from ...assessment.fit import Fit
from ...assessment.fit import area_name as area_name
from ...blocks import Column
from ...fishery import fishery_of
from ...source import Source
from ...text import number, words

BASE_CASE = "model = 'baseline' AND sensitivity = 'baseline'"
_BASE_RUN_NAME = f"SELECT run FROM advice.projection_case WHERE {BASE_CASE}"
BASE_RUN = f"run = ({_BASE_RUN_NAME})"
# Lists the runs as the cases do, the baseline's first.
RUN_POSITIONS = """JOIN (
    SELECT run, min(position) AS position FROM advice.projection_case GROUP BY run
) USING (run)"""
SHADING = (
    "Light grey: in some simulations the catch had to spread to other ages. "
    "Dark grey: in some it could not be taken in full even then."
)
MEASURES = {"multiplicative": "growth in", "additive": "increase in", "risk": "level of"}
_BYCATCH = """
SELECT (SELECT max(bycatch_t) FROM advice.projection_scenario)
    + (SELECT coalesce(max(bycatch_share), 0) FROM advice.projection_split)
    + (SELECT coalesce(max(bycatch_t), 0) FROM advice.projection_unsurveyed) > 0"""
_COUNTED = {"fit": "fit_year", "start": "start_year", "end": "year", "risk": "risk_year"}

Context = dict[str, Any] | None


def section(build: Callable[[Source, Row], Context]) -> Callable[..., Context]:
    """A section that is shown only in the document that the projection was made for."""

    @wraps(build)
    def context(db: Source, purpose: str = "advice") -> Context:
        run = read_run(db, purpose)
        values = build(db, run) if run else None
        return None if values is None else values | {"run": run}

    return context


def read_run(db: Source, purpose: str) -> Row | None:
    """The projection's own row, with the phrases that describe it."""
    run = db.row(
        """SELECT * REPLACE (coalesce(fit_year, year - 1) AS fit_year), year - 1 AS start_year,
            (SELECT min(status) FROM advice.projection_choice) AS verdict,
            (SELECT min(scenario) FROM advice.projection_limit) AS chosen,
            (SELECT list(DISTINCT area ORDER BY area DESC) FROM advice.projection_start) AS areas
        FROM advice.projection WHERE purpose = ?""",
        [purpose],
    )
    if run is None:
        return None
    where = "" if run["key_area"] == "all" else f"{run['key_area']} "
    is_split, fishery = len(run["areas"]) > 1, fishery_of(db)
    biomass = f"{'effective ' * is_split}spawning biomass"
    has_bycatch = bool(db.value(_BYCATCH))
    fit = Fit(db, run.get("species") or "sardine", db.value(_BASE_RUN_NAME))
    # The stock is counted when a fishing year ends, and is printed under that calendar year.
    counts = {
        f"{name}_count": run[key] and run[key] + fit.count_offset for name, key in _COUNTED.items()
    }
    return (
        run
        | counts
        | {
            "fit": fit,
            "species": words(fit.species),
            "month": fit.month,
            "biomass": biomass,
            "fishery": fishery,
            "is_south_african_sardine": fishery.is_south_african and fit.species == "sardine",
            "sets_limits": fit.species == "sardine",  # No other stock has a choice to divide.
            "has_bycatch": has_bycatch,
            "parts": ("west", "south") * is_split
            + ("directed",) * (has_bycatch and not is_split)
            + ("bycatch",) * has_bycatch,
            "ordinal": ordinal(run["key_percentile"]),
            "measure": f"{MEASURES[run['key_statistic']]} {where}{biomass}",
        }
    )


def ceiling_rules(db: Source) -> Row:
    """The ceiling's settings, with its percentile in words."""
    (rules,) = db.rows("FROM setting.projection_ceiling")
    return rules | {"ordinal": ordinal(rules["percentile"])}


def ordinal(percentile: float) -> str:
    """5th, 22nd, 2.5th."""
    endings: dict[float, str] = {} if percentile // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}
    return f"{percentile:g}{endings.get(percentile % 10, 'th')}"


def label(name: str) -> str:
    """A name from the settings, as a table or legend shows it."""
    return name[:1].upper() + words(name[1:])


def shade(row: Row) -> str | None:
    """How a cell shows what became of the catch."""
    return "dark" if row["fell_short"] else "light" if row["selectivity_changed"] else None


def catch_columns(run: Row) -> list[Column]:
    """A scenario's catches, in thousand tonnes."""
    parts = ("total", *run["parts"])
    return [
        Column(f"{part}_t", label(part), format=thousands, group="Catch (thousand t)")
        for part in parts
    ]


def thousands(tonnes: float) -> str:
    """Tonnes as thousand tonnes."""
    return number(tonnes / 1000, 1)


def with_error(value: float | None, error: float | None, show: Callable[[Any], str]) -> str | None:
    """A value and its Monte Carlo error."""
    if value is None:
        return None
    return show(value) if error is None else f"{show(value)} ± {show(error)}"
