"""What an evaluation or a tuning starts from: the fits, and the rules with their constants."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection as Connection
from pydantic import ValidationError

from ...store.errors import SettingsError, suggest
from ...store.settings import Settings
from ...store.settings.advice import BUILT_IN_RULE, RuleSet
from ...store.settings.evaluation import BASE, STANDARD_MODELS, RuleChanges
from ...store.trace import Trace
from ..assess import StoredFit, depend_on_fit, load_fit
from ..omp.formulas import Constants, constants_of
from ..omp.revision import revising_constants
from ..posterior.draws import load_draws

# The settings of the projections that the loop's sardine follow too.
PROJECTION_KEYS = (
    "weights",
    "weight_first_year",
    "weight_autocorrelation",
    "estimate_weight_autocorrelation",
    "weight_exponent",
    "maximum_share",
)
_SETTINGS = {
    "evaluation": ("simulations", "years", "seed", "start", "operating_models", "risk"),
    "advice": ("rule", "rules", "revision", "survey", "sardine_season", "anchovy_season"),
    "projection": PROJECTION_KEYS,
}
# Where these do not suit the fits, a default gives way and a value that was given is refused.
_HEEDED_IF_GIVEN = (
    "projection.weight_first_year",
    "evaluation.risk.west_year",
    *(f"evaluation.operating_models.{name}" for name in STANDARD_MODELS),
)
_POSTERIOR = """SELECT converged, verdict, draws, min_ess FROM assessment.convergence
WHERE run = $run AND species = $species"""


class Source(NamedTuple):
    """A fit, and the parameter vectors that simulations draw from."""

    fit: StoredFit
    draws: np.ndarray
    start: str  # posterior or mode


@dataclass
class Study:
    """One result in the making, and what its reader must be told."""

    con: Connection
    trace: Trace
    settings: Settings
    force: bool
    cautions: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    forced: bool = False
    _sources: dict[tuple[str, str], Source] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for section, keys in _SETTINGS.items():
            for key in keys:
                self.trace.settings(f"{section}.{key}")
        self.trace.whether_given(_HEEDED_IF_GIVEN)
        self.trace.order_under("evaluation.operating_models")

    def source(self, species: str, run: str) -> Source:
        """A stale fit or posterior is refused, and one that did not converge unless forced."""
        if (species, run) not in self._sources:
            self._sources[species, run] = self._load(species, run)
        return self._sources[species, run]

    def base_source(self, species: str) -> Source:
        """That of the base operating model."""
        base = self.settings.evaluation.models()[BASE]
        return self.source(species, getattr(base, f"{species}_run"))

    @property
    def start_year(self) -> int:
        """The November in which the fits end."""
        return self.base_source("sardine").fit.problem.last_year

    @property
    def rule_name(self) -> str:
        """The rule in force in the first simulated year, whatever year the advice is pinned to."""
        advice = self.settings.advice
        return advice.rule or advice.rule_in_force(self.start_year + 1) or BUILT_IN_RULE

    def constants(self, changes: RuleChanges | None = None, key: str = "") -> Constants:
        """Those of the rule in force, with any changes that are set under `evaluation.KEY`."""
        advice, changes = self.settings.advice, changes or RuleChanges()
        try:
            rule = RuleSet(**advice.rules[self.rule_name].model_dump() | changes.constants)
        except ValidationError as error:
            fault = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise SettingsError(f"evaluation.{key}: {fault}") from error
        if advice.revision.enabled if changes.revision is None else changes.revision:
            return revising_constants(self.trace, rule, advice.revision)
        return constants_of(rule)

    def _load(self, species: str, run: str) -> Source:
        known, start = self.settings.assessment.models()[species], self.settings.evaluation.start
        if run not in known:
            hint = suggest(run, known) or f" The settings have: {', '.join(known)}."
            raise SettingsError(f"[evaluation] names a {species} run {run!r}; there is none.{hint}")
        depend_on_fit(self.trace, species, run)
        fit = load_fit(self.con, self.settings, species, run, self.force)
        if not fit.mode.converged:
            self._note_forced(f"fit {fit.name}", fit.mode.verdict)
        # Read even where there is none, so that sampling later makes this result stale.
        sampled = self.trace.rows(_POSTERIOR, fit.key) if start != "mode" else []
        if not sampled and start != "posterior":
            return Source(fit, fit.mode.values[None], "mode")
        draws = load_draws(self.con, fit, self.force)
        self.trace.result("posterior", fit.name)
        if not sampled[0]["converged"]:
            self._note_forced(f"posterior of {fit.name}", sampled[0]["verdict"])
        return Source(fit, draws, "posterior")

    def _note_forced(self, what: str, verdict: str) -> None:
        self.forced = True
        self.cautions.append(f"The simulations were forced: the {what} did not converge. {verdict}")
