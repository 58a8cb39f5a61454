"""The model in brief, with the settings of this run and what the fit said about its data."""

from typing import Any

from ..source import Source, column
from .fit import OF_FIT, Fit


def context(db: Source, species: str, run: str) -> dict[str, Any]:
    fit = Fit(db, species, run)
    (outcome,) = fit.rows(f"FROM assessment.run WHERE {OF_FIT}")
    notes = fit.rows(f"SELECT note FROM assessment.note WHERE {OF_FIT} ORDER BY position")
    return {
        "fit": fit,
        "outcome": outcome,
        "settings": fit.settings,
        "mortality": _mortality(fit),
        "areas": list(fit.components("biomass_t")),
        "has_infection": fit.estimates("infection"),
        "has_closing_recruits": fit.estimates("log_closing_recruits"),
        "notes": column(notes, "note"),
    }


def _mortality(fit: Fit) -> str:
    """In words. Where mortality is a parameter, a run may have estimated or overridden it."""
    rows = fit.rows(
        f"""SELECT estimate FROM assessment.parameter
        WHERE {OF_FIT} AND block = 'natural_mortality' ORDER BY position"""
    )
    given = [fit.settings["juvenile_mortality"], fit.settings["adult_mortality"]]
    juvenile, adult = (f"{rate:.3g}" for rate in column(rows, "estimate") or given)
    ages = "all ages" if juvenile == adult else f"age\N{NO-BREAK SPACE}0 and {adult} after that"
    return f"{'estimated at ' * fit.estimates('natural_mortality')}{juvenile} a year at {ages}"
