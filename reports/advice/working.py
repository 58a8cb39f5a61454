"""The stored working of the rule, as the sections of the advice need it."""

from dataclasses import dataclass

from ...store.settings.advice import BUILT_IN_RULE, RuleSet
from ...store.tables import Row
from ..source import Source, grouped

# Constants that the source of OMP-08 does not give, and that have no default.
OPTIONAL_CONSTANTS = {
    "sardine_tier_t": "the sardine two-tier threshold",
    "anchovy_minimum_t": "the minimum anchovy TAC",
    "anchovy_exceptional_t": "the anchovy Exceptional Circumstances threshold",
}


@dataclass(frozen=True)
class Working:
    """One year's application of the rule."""

    year: int
    rule_name: str
    constants: Row
    species: dict[str, Row]
    """The figures used and the outcome, for each species that has advice."""
    steps: dict[str, dict[str, float]]
    """The value of each step, by `sardine_tac`, `anchovy_tac` or `sardine_tab`."""

    @property
    def unset(self) -> list[str]:
        """The optional constants that were not applied, in words."""
        return [text for key, text in OPTIONAL_CONSTANTS.items() if self.constants[key] is None]

    @property
    def altered(self) -> list[str]:
        """Constants that the project has changed, in a rule that still bears the built-in name."""
        if self.rule_name != BUILT_IN_RULE:
            return []
        published = RuleSet().model_dump(exclude={"first_year"}, exclude_none=True)
        return [key for key, value in published.items() if self.constants[key] != value]


def read_working(db: Source) -> Working:
    """Gather what `agulhas advise` stored."""
    rows = db.rows(
        """FROM advice.rule_input JOIN advice.rule_outcome USING (year, species)
        ORDER BY species DESC"""
    )
    (constants,) = db.rows("FROM setting.advice_rules WHERE name = ?", [rows[0]["rule"]])
    steps = db.rows("SELECT species || '_' || kind AS limit, step, value FROM advice.rule_step")
    return Working(
        year=rows[0]["year"],
        rule_name=rows[0]["rule"],
        constants=constants,
        species={row["species"]: row for row in rows},
        steps={
            limit: {row["step"]: row["value"] for row in own}
            for limit, own in grouped(steps, "limit").items()
        },
    )
