"""What it costs to miss surveys."""

from typing import Any

from ...store.settings.evaluation import BASE
from ...store.tables import Row
from ..blocks import Column, Table
from ..source import Source
from .results import SPECIES, Results, change_in_hundreds, points, read_results

_RETUNED = """
    SELECT own.retuned_catch_t - base.retuned_catch_t
    FROM advice.tuning_check AS own, advice.tuning_check AS base
    WHERE own.operating_model = ? AND base.operating_model = ?
"""


def context(db: Source) -> dict[str, Any]:
    """The rule in force, in the models that miss surveys."""
    results = read_results(db)
    rows = costs_of_skipping(db, results)
    columns = [Column("description", "Operating model"), Column("fallback", "Then")]
    for species in SPECIES:
        group = species.capitalize()
        columns += [
            Column(
                f"{species}_mean_catch_t_change",
                "Catch (t)",
                group=group,
                format=change_in_hundreds,
            ),
            Column(f"{species}_risk_change", "Risk", group=group, format=points),
        ]
    note = "Changes in risk are in percentage points."
    if any(row["retuned_change_t"] is not None for row in rows):
        columns.append(Column("retuned_change_t", "Retuned (t)", format=change_in_hundreds))
        note += (
            " Retuned: the change in sardine catch if β is tuned to the same risk limits with the "
            "missed surveys as without them, at the chosen α."
        )
    caption = f"Changes from the base model under {results.run['rule']} when surveys are missed."
    return {"table": Table("skipping", caption, columns, rows, note) if rows else None}


def costs_of_skipping(db: Source, results: Results) -> list[Row]:
    """For each other model that misses surveys, the changes from the base model."""
    rule, rows = results.run["rule"], []
    for model in results.models:
        if model["fallback"] and (name := model["operating_model"]) != BASE:
            own, base = results.of(rule, name), results.of(rule)
            keys = [f"{each}_{what}" for each in SPECIES for what in ("mean_catch_t", "risk")]
            retuned_t = db.value(_RETUNED, [name, BASE]) if results.tuning else None
            changes = {f"{key}_change": own[key] - base[key] for key in keys}
            rows.append(model | changes | {"retuned_change_t": retuned_t})
    return rows
