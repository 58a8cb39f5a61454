"""Page one: the state of the stock, and whether the fit behind it can be trusted."""

from typing import Any

from ...store.tables import Row
from ..source import Source, grouped
from ..text import significant, tonnes
from .fit import BY_AREA, OF_FIT, Fit
from .numbers import numbers_at_age, standing
from .stock import series_figure

_LATEST = f"""
SELECT quantity, area, max(year) AS year,
    arg_max_null(estimate, year) AS estimate,
    arg_max_null(lower, year) AS lower,
    arg_max_null(upper, year) AS upper,
    median(estimate) AS median,
    arg_max(estimate, year) / nullif(median(estimate), 0) AS of_median
FROM assessment.reported_series WHERE {OF_FIT}
GROUP BY quantity, area ORDER BY quantity, {BY_AREA}"""
_HELD = f"""
FROM assessment.parameter WHERE {OF_FIT} AND status = 'estimated' AND standard_error IS NULL"""


def context(db: Source, species: str, run: str) -> dict[str, Any]:
    fit = Fit(db, species, run)
    latest = grouped(fit.rows(_LATEST), "quantity")
    totals: dict[str, Row] = {quantity: rows[-1] for quantity, rows in latest.items()}
    (outcome,) = fit.rows(f"FROM assessment.run WHERE {OF_FIT}")
    others = fit.rows(
        """SELECT run FROM assessment.run
        WHERE species = $species AND run <> $run AND run IN $runs AND NOT converged ORDER BY run""",
        runs=fit.runs,
    )
    whole_stock = dict([fit.series("biomass_t").popitem()])
    return {
        "fit": fit,
        "roughly": _roughly,
        "outcome": outcome,
        "fixed": len(fit.rows(f"FROM assessment.parameter WHERE {OF_FIT} AND status = 'fixed'")),
        "held": len(fit.rows(_HELD)),
        "is_stale": db.is_stale("fit", fit.name),
        "posterior": next(iter(fit.rows(f"FROM assessment.convergence WHERE {OF_FIT}")), None),
        "unconverged_runs": [row["run"] for row in others],
        "biomass": totals["biomass_t"],
        "standing": standing(fit),
        "billions": numbers_at_age(fit)[-1]["total"],
        "in_fish": _in_fish,
        "components": latest["biomass_t"][:-1],
        "recruits": totals.get("recruits_billion"),
        "exploitation": totals.get("exploitation_rate"),
        "figure": series_figure(
            fit, "biomass_t", whole_stock, "total-biomass", f"Biomass on 1 {fit.month}"
        ),
    }


def _roughly(value_t: float) -> str:
    """Three significant digits, as a sentence should claim no more."""
    return tonnes(float(f"{value_t:.3g}"))


def _in_fish(billions: float) -> str:
    amount, unit = (billions, "billion") if billions >= 1 else (1000 * billions, "million")
    return f"{significant(float(f'{amount:.3g}'))}\N{NO-BREAK SPACE}{unit} fish"
