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
        "areas": list(fit.components("biomass_t")),
        "notes": column(notes, "note"),
    }
