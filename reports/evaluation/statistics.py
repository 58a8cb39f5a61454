"""Every statistic of every rule in the base operating model."""

from collections.abc import Callable
from typing import Any

from ..blocks import Column, Table
from ..source import Source
from .results import Results, chance, in_hundreds, read_results, rule_in_words

# A table holds this many rules, and the rest go in another.
_RULES_ACROSS = 4
_STATISTICS: dict[str, tuple[str, Callable[[float], str]]] = {
    "risk": ("risk", chance),
    "west_risk": ("risk in the west", chance),
    "largest_annual_risk": ("largest risk in one year", chance),
    "mean_biomass_t": ("mean biomass (t)", in_hundreds),
    "mean_catch_t": ("mean directed catch (t)", in_hundreds),
    "catch_variation": ("yearly change in catch", chance),
    "mean_bycatch_t": ("mean juvenile bycatch (t)", in_hundreds),
    "exceptional_share": ("years of Exceptional Circumstances", chance),
    "shortfall_share": ("years when the stock cannot supply the TAC", chance),
    "closed_share": ("years closed early by the sardine TAB", chance),
}


def context(db: Source) -> dict[str, Any]:
    """What the rules are, and a table for each few of them."""
    results = read_results(db)
    rules = [row["rule"] for row in results.rules]
    return {
        "rules": [row for row in results.rules if row["rule"] in results.fishing_rules],
        "west": results.thresholds.get("sardine_west_risk"),
        "tables": [
            _table(results, rules[first : first + _RULES_ACROSS], first)
            for first in range(0, len(rules), _RULES_ACROSS)
        ],
    }


def _table(results: Results, rules: list[str], first: int) -> Table:
    columns = [Column("statistic", "Statistic")]
    for place, rule in enumerate(rules):
        group = rule_in_words(rule)
        columns += [
            Column(f"value {place}", "Value", group=group, format=str),
            Column(f"error {place}", "±", group=group, format=str),
        ]
    rows = []
    for species in ("sardine", "anchovy"):
        for statistic, (words, shown) in _STATISTICS.items():
            if (name := f"{species}_{statistic}") in results.of(rules[0]):
                row = {"statistic": f"{species.capitalize()}: {words}"}
                for place, own in enumerate(map(results.of, rules)):
                    row[f"value {place}"] = shown(own[name])
                    row[f"error {place}"] = shown(own[f"{name}_error"])
                rows.append(row)
    caption = "Performance in the base operating model, with Monte Carlo standard errors."
    return Table(f"statistics-{first}", caption, columns, rows)
