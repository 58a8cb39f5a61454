"""The model in brief, with the settings of this run and what the fit said about its data."""

import json
from typing import Any

from ...store.tables import Row
from ..blocks import Column, Table
from ..fishery import fishery_of
from ..source import Source, column
from ..text import constant, listed
from .fit import OF_FIT, Fit, index_name

_INDICES = f"SELECT DISTINCT index_name FROM assessment.observation WHERE {OF_FIT} ORDER BY 1"
_CATCHABILITIES = f"""
SELECT detail AS survey, year, exp(estimate) AS value, status = 'fixed' AS is_fixed
FROM assessment.parameter WHERE {OF_FIT} AND block = 'log_catchability'
    AND reason IS DISTINCT FROM 'no estimates in this period' ORDER BY position"""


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
        "fishery": fishery_of(db),
        "indices": column(fit.rows(_INDICES), "index_name"),
        "maturity": _maturity(fit, outcome),
        "catchabilities": fit.rows(_CATCHABILITIES),
        "has_acoustic_bias": fit.estimates("log_acoustic_bias"),
        "index_name": index_name,
        "has_infection": fit.estimates("infection"),
        "has_closing_recruits": fit.estimates("log_closing_recruits"),
        "derived": _derived_table(fit),
        "notes": column(notes, "note"),
    }


def _derived_table(fit: Fit) -> Table | None:
    columns = [
        Column("setting", "Setting"),
        Column("value", "Value"),
        Column("basis", "From", shade_key="shade"),
    ]
    rows = [
        row | {"value": _in_words(row), "shade": "light" * row["is_assumed"]}
        for row in fit.derived_settings
        if not row["setting"].endswith((".fit_lengths", ".measures"))
    ]
    note = "No data bear on a shaded value, so it is best set." * any(column(rows, "shade"))
    caption = "The settings that were left unset, and the values that the fit took."
    return Table("derived-settings", caption, columns, rows, note) if rows else None


def _in_words(derived: Row) -> str:
    setting, value = derived["setting"], json.loads(derived["value"])
    if setting.endswith(".catchability"):
        return "its own, estimated" if value else "the acoustic bias"
    if setting == "maturity":
        return "half at {midpoint_cm:g} cm, width {width_cm:g} cm".format(**value[0])
    if isinstance(value, list):
        return listed(value)
    return constant(value) if isinstance(value, float) else str(value)


def _maturity(fit: Fit, outcome: Row) -> list[Row]:
    """The curves that are in force in some year of the fit."""
    curves = fit.settings.get("maturity", [])
    starts = [0, *(curve["from_year"] for curve in curves[1:])]
    return [
        curve | {"from_year": start + fit.count_offset}
        for curve, start, end in zip(curves, starts, [*starts[1:], 9999], strict=False)
        if start <= outcome["last_year"] and end >= outcome["first_year"]
    ]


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
