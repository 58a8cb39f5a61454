"""Every statistic of every rule in the base operating model."""

from typing import Any

from ..blocks import Column, Table
from ..source import Source
from ..text import number
from .results import SPECIES, Results, read_results, rule_in_words

# A table holds this many rules, and the rest go in another.
_RULES_ACROSS = 4
_STATISTICS = {
    "risk": "risk",
    "west_risk": "risk in the west",
    "largest_annual_risk": "largest risk in one year",
    "depleted_share": "years depleted",
    "mean_biomass_t": "mean biomass",
    "mean_catch_t": "mean directed catch",
    "catch_variation": "yearly change in catch",
    "mean_bycatch_t": "juvenile bycatch",
    "exceptional_share": "exceptional years",
    "shortfall_share": "years of shortfall",
    "closed_share": "years closed by the TAB",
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
    columns += [Column(f"rule {rule}", rule_in_words(rule), format=str) for rule in rules]
    rows = []
    for species in SPECIES:
        for statistic, words in _STATISTICS.items():
            if (name := f"{species}_{statistic}") in results.of(rules[0]):
                scale, unit = (1e-3, "thousand t") if name.endswith("_t") else (100, "%")
                row = {"statistic": f"{species.capitalize()}: {words} ({unit})"}
                for own in map(results.of, rules):
                    value, error = (number(scale * own[key], 1) for key in (name, f"{name}_error"))
                    row[f"rule {own['rule']}"] = f"{value} ± {error}"
                rows.append(row)
    caption = "Performance in the base operating model, with Monte Carlo standard errors."
    return Table(f"statistics-{first}", caption, columns, rows)
