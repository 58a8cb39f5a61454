"""Runs the diagnostics of a project's fits."""

from collections.abc import Sequence

from ..model.diagnostics.stage import choose_checks, diagnose_runs
from ..model.jobs.pool import open_pool
from ..store.settings.assessment import BASE_RUN
from .project import Project


def diagnose(
    project: Project,
    species: str | None = None,
    run: str = BASE_RUN,
    only: Sequence[str] = (),
    profile: Sequence[str] = (),
    scheduler: str | None = None,
    workers: int | None = None,
    force: bool = False,
) -> None:
    """Store the diagnostics of one run; their verdicts are in `assessment.diagnostic`."""
    only, profile = ([names] if isinstance(names, str) else names for names in (only, profile))
    checks, settings = choose_checks(only, profile), project.settings
    with open_pool(project.work_folder, scheduler, workers) as pool, project.updating() as con:
        diagnose_runs(con, settings, pool, species, run, checks, profile, force)
