"""How each rule fares if the world is not as the base operating model has it."""

from typing import Any

from ...store.settings.evaluation import NO_CATCH
from ..blocks import Column, Table
from ..source import Source
from .results import SPECIES, Results, chance, in_hundreds, read_results


def context(db: Source) -> dict[str, Any] | None:
    """A table for each rule that fishes, if there are other models."""
    results = read_results(db)
    if len(results.models) == 1:
        return None
    return {"tables": [_table(results, *each) for each in enumerate(results.fishing_rules)]}


def _table(results: Results, place: int, rule: str) -> Table:
    columns, rows = [Column("description", "Operating model")], []
    for species in SPECIES:
        group, shade = species.capitalize(), f"{species}_shade"
        columns += [
            Column(f"{species}_mean_catch_t", "Catch (t)", group=group, format=in_hundreds),
            Column(f"{species}_risk", "Risk", group=group, format=chance, shade_key=shade),
            Column(f"{species}_unfished", "No catch", group=group, format=chance),
        ]
    for model in results.models:
        unfished = results.of(NO_CATCH, model["operating_model"])
        beside = {f"{species}_unfished": unfished[f"{species}_risk"] for species in SPECIES}
        rows.append(model | results.of(rule, model["operating_model"]) | beside)
    caption = (
        f"{rule} in each operating model, beside the risk with no catch. Shaded: over its limit."
    )
    return Table(f"models-{place}", caption, columns, rows)
