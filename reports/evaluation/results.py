"""The stored evaluation, as its document's sections need it."""

from dataclasses import dataclass

from ...store.settings.evaluation import BASE, NO_CATCH
from ...store.tables import Row
from ..source import Source
from ..text import percent

SPECIES = ("sardine", "anchovy")


@dataclass(frozen=True)
class Results:
    """One evaluation, with its tuning if that is as current as it is."""

    run: Row
    rules: list[Row]
    models: list[Row]
    thresholds: dict[str, Row]
    """By `sardine_risk`, `anchovy_risk` and perhaps `sardine_west_risk`."""
    figures: dict[tuple[str, str], Row]
    """By operating model and rule: each `SPECIES_STATISTIC`, and the same with `_error`."""
    tuning: Row | None
    tuning_is_stale: bool

    def of(self, rule: str, model: str = BASE) -> Row:
        """A rule's figures, with its name and the species whose limits it breaks."""
        own = self.figures[model, rule]
        broken = [
            species
            for species, limit in self.limits(model).items()
            if own[f"{species}_risk"] > limit + 1e-12
        ]
        shades = {f"{species}_shade": "light" for species in broken}
        return own | shades | {"rule": rule, "name": rule_in_words(rule), "broken": broken}

    def limits(self, model: str = BASE) -> dict[str, float]:
        """The risk limits. One stated as an increase follows that model's no catch."""
        limits = {}
        for species in SPECIES:
            stated, unfished = self.thresholds[f"{species}_risk"], self.figures[model, NO_CATCH]
            if stated["increase"] is not None:
                limits[species] = min(unfished[f"{species}_risk"] + stated["increase"], 1)
            elif stated["risk_limit"] is not None:
                limits[species] = stated["risk_limit"]
        return limits

    @property
    def fishing_rules(self) -> list[str]:
        """Every rule but no catch, that in force first."""
        return [row["rule"] for row in self.rules if row["rule"] != NO_CATCH]


def read_results(db: Source) -> Results:
    """Gather what `agulhas evaluate` and `agulhas tune` stored."""
    figures: dict[tuple[str, str], Row] = {}
    for row in db.rows("FROM advice.rule_performance"):
        name = f"{row['species']}_{row['statistic']}"
        own = figures.setdefault((row["operating_model"], row["rule"]), {})
        own |= {name: row["value"], f"{name}_error": row["standard_error"]}
    thresholds = db.rows("SELECT species || '_' || statistic AS name, * FROM advice.risk_threshold")
    tuning_is_stale = db.is_stale("tuning")
    return Results(
        run=db.rows("FROM advice.evaluation")[0],
        rules=db.rows("FROM advice.evaluated_rule ORDER BY position"),
        models=db.rows("FROM advice.operating_model ORDER BY position"),
        thresholds={row["name"]: row for row in thresholds},
        figures=figures,
        tuning=None if tuning_is_stale else db.row("FROM advice.tuning"),
        tuning_is_stale=tuning_is_stale,
    )


def rule_in_words(rule: str) -> str:
    """A rule's name as it is printed."""
    return "No catch" if rule == NO_CATCH else rule


def chance(share: float) -> str:
    """A risk, to a tenth of a per cent."""
    return percent(share, 1)


def in_hundreds(tonnes: float) -> str:
    """A simulated mass, without digits that the simulations cannot support."""
    return f"{round(tonnes, -2):z,.0f}".replace("-", "−")


def change_in_hundreds(tonnes: float) -> str:
    """The same, with its sign."""
    return f"{round(tonnes, -2):+z,.0f}".replace("-", "−")


def points(change: float) -> str:
    """A change in risk, in percentage points."""
    return f"{100 * change:+z.1f}".replace("-", "−")
