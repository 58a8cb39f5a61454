"""`run --full`: every stage in turn, as far as the project and the installation allow.

Each stage stores its results before the next begins, and skips those that are current, so the
same command carries on after a stop.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..model.evaluation.world import SPECIES
from ..model.posterior.chain import require_extra
from ..model.projection.cases import runs_named
from ..store import database
from ..store.errors import AgulhasError, Incomplete, LimitsWithheld, ModelError, SettingsError
from ..store.progress import notice, warn
from ..store.settings import Settings
from ..store.settings.evaluation import BASE
from ..store.tables import Row, fetch_rows
from .protocol import ProjectLike

Fit = tuple[str, str]  # Species and run.
_FAILED_CHECKS = """
    SELECT species || '/' || run AS fit,
        string_agg(DISTINCT check_name, ', ' ORDER BY check_name) AS checks
    FROM assessment.diagnostic WHERE verdict = 'fail' AND NOT stale GROUP BY ALL ORDER BY ALL"""


def run_cycle(
    project: ProjectLike,
    force: bool = False,
    html: bool = False,
    from_scratch: bool = False,
    scheduler: str | None = None,
    workers: int | None = None,
) -> list[Path]:
    """Returns the documents. They are also written before `Incomplete` is raised."""
    cycle = _Cycle(project, force, {"scheduler": scheduler, "workers": workers})
    stages: dict[str, Callable[[], object]] = {
        "build": lambda: project.build(from_scratch),
        "fit": project.fit,
        "sample": cycle.sample,
        "diagnose": cycle.diagnose,
        "advise": cycle.advise,
        "evaluate": cycle.evaluate,
        "report": lambda: project.report((), html, from_scratch),
    }
    for number, (name, stage) in enumerate(stages.items(), start=1):
        notice(f"Stage {number} of {len(stages)}: {name}.")
        documents = stage()
    assert isinstance(documents, list)
    for omission in cycle.omissions:
        warn(omission)
    if cycle.failures:
        kind = LimitsWithheld if cycle.withheld else Incomplete
        error = kind("\n".join(cycle.failures))
        error.documents = documents
        raise error
    return documents


@dataclass
class _Cycle:
    """The stages that may fall short without costing the others, or the documents."""

    project: ProjectLike
    force: bool
    pool: dict[str, object]
    omissions: list[str] = field(default_factory=list)  # Of what this project cannot have.
    failures: list[str] = field(default_factory=list)
    withheld: bool = False

    def sample(self) -> None:
        """The leading fits, those whose posterior is to be used, and any sampled before."""
        try:
            require_extra()
        except AgulhasError as lack:
            self.omissions.append(f"No posterior was drawn. {lack}")
            return
        wanted = self._leading_fits() | set(_started_from_posterior(self.project.settings))
        wanted |= set(self._verdicts("assessment.convergence"))
        self._on_each(wanted, self.project.sample, "sampled")
        for (species, run), found in self._verdicts("assessment.convergence").items():
            if not (found["converged"] or self.force):
                self.failures.append(
                    f"The posterior of {species}/{run} did not converge. {found['verdict']}"
                )

    def diagnose(self) -> None:
        """A check that a fit fails is a finding for its document, and no failure of the cycle."""
        self._on_each(self._leading_fits(), self.project.diagnose, "diagnosed")
        with database.reading(self.project.database_path) as con:
            for row in fetch_rows(con, _FAILED_CHECKS):
                warn(f"{row['fit']} fails some diagnostics: {row['checks']}. See its assessment.")

    def advise(self) -> None:
        """Even if some limits are withheld, the documents hold the others and the evidence."""
        try:
            self.project.advise(self.force)
        except LimitsWithheld as refusal:
            self.withheld = True
            self.failures.append(str(refusal))

    def evaluate(self) -> None:
        """A refusal fails the cycle only if the settings ask for an evaluation."""
        settings, fitted = self.project.settings, self._verdicts("assessment.run")
        if lacking := sorted(set(SPECIES) - {species for species, _ in fitted}):
            self.omissions.append(
                f"No rule was evaluated: that needs a fit of {' and '.join(lacking)}."
            )
            return
        try:
            self.project.evaluate(force=self.force)
        except (ModelError, SettingsError) as refusal:
            asked = "evaluation" in settings.model_fields_set
            (self.failures if asked else self.omissions).append(f"No rule was evaluated. {refusal}")

    def _leading_fits(self) -> set[Fit]:
        """Each stock's base run, and the runs that projections and the evaluation start from."""
        settings = self.project.settings
        base = settings.evaluation.models()[BASE]
        return {
            *((species, "base") for species in settings.assessment.models()),
            *((species, getattr(base, f"{species}_run")) for species in SPECIES),
            ("sardine", settings.projection.run),
        }

    def _on_each(self, wanted: set[Fit], stage: Callable[..., object], done: str) -> None:
        """The fits of a run go together, unless one of them would have them all refused."""
        fits = self._verdicts("assessment.run")
        for run in sorted({run for _, run in wanted & set(fits)}):
            alike = [fit for fit in fits if fit[1] == run]
            chosen = [fit[0] for fit in alike if fit in wanted]
            together = all(f in wanted and (fits[f]["converged"] or self.force) for f in alike)
            for species in [None] if together else chosen:
                try:
                    stage(species, run, force=self.force, **self.pool)
                except (ModelError, SettingsError) as refusal:
                    name = f"{species}/{run}" if species else run
                    self.failures.append(f"The run {name} was not {done}. {refusal}")

    def _verdicts(self, table: str) -> dict[Fit, Row]:
        query = f"SELECT species, run, converged, verdict FROM {table} ORDER BY ALL"
        with database.reading(self.project.database_path) as con:
            return {(row["species"], row["run"]): row for row in fetch_rows(con, query)}


def _started_from_posterior(settings: Settings) -> Iterator[Fit]:
    if settings.projection.start == "posterior":
        yield from (("sardine", run) for run in runs_named(settings.projection))
    if settings.evaluation.start == "posterior":
        for model in settings.evaluation.models().values():
            yield from ((species, getattr(model, f"{species}_run")) for species in SPECIES)
