"""The `diagnose` stage: runs each check of each chosen fit, unless it is already current."""

from collections.abc import Sequence
from types import ModuleType

from duckdb import DuckDBPyConnection as Connection

from ...store.errors import ModelError, SettingsError, UsageError, count_of, suggest
from ...store.progress import notice, warn
from ...store.results.diagnostics import REFIT, STATISTIC
from ...store.settings import Settings
from ...store.settings.diagnostics import DiagnosticSettings
from ...store.tables import Row, fetch_rows
from ...store.trace import Trace, forget
from ..assess import StoredFit, depend_on_fit, fitted_runs, load_fit
from ..blas import one_blas_thread
from ..jobs.pool import Pool
from ..projection.response import leading_split
from ..projection.subjects import depend_on_settings, leading_stock, settings_for
from . import hindcast, jitter, last_survey, profile, residuals, retrospective, self_test
from .study import Study, Subject

# Each has `check(study)`, and lists the `SETTINGS` that it reads and the `TABLES` that it fills.
CHECKS: dict[str, ModuleType] = {
    "jitter": jitter,
    "residuals": residuals,
    "retrospective": retrospective,
    "hindcast": hindcast,
    "profile": profile,
    "self_test": self_test,
    "last_survey": last_survey,
}


def choose_checks(only: Sequence[str], profiles: Sequence[str]) -> list[str]:
    """The checks named, which a request for a profile counts as naming; by default all."""
    names = [name.strip().lower().replace("-", "_") for text in only for name in text.split(",")]
    for name in names:
        if name not in CHECKS:
            hint = suggest(name, CHECKS) or f" Choose from {', '.join(CHECKS)}."
            raise UsageError(f"There is no diagnostic {name!r}.{hint}")
    names += ["profile"] * bool(profiles)
    return [name for name in CHECKS if name in names or not names]


@one_blas_thread()
def diagnose_runs(
    con: Connection,
    settings: Settings,
    pool: Pool,
    species: str | None,
    run: str,
    checks: Sequence[str] = tuple(CHECKS),
    profiles: Sequence[str] = (),
    force: bool = False,
) -> None:
    """Check the fits of one run. Every name is checked before the first refit starts."""
    chosen = fitted_runs(con, settings, species, run)
    fits = [load_fit(con, settings, *pair, force=force) for pair in chosen]
    _check_names(settings, fits)
    wanted = _with_profiles(settings.diagnostics, fits, profiles)
    if "profile" in checks:
        for fit in fits:
            profile.profile_grids(fit, wanted)
    for fit in fits:
        subject = Subject(fit.problem, fit.mode, settings.assessment.gradient_tolerance)
        for name in checks:
            study = Study(fit, subject, wanted, pool, f"{fit.name}, {name}")
            _run_check(con, _trace(con, name, study, settings), name, study)


def _check_names(settings: Settings, fits: Sequence[StoredFit]) -> None:
    models = settings.assessment.models()
    for each in settings.diagnostics.profiles:
        if each.species not in models:
            raise SettingsError(
                f"diagnostics.profiles: found the species {each.species!r}, "
                f"expected {' or '.join(models)}."
            )
    known = {series.quantity for fit in fits for series in fit.problem.series(fit.mode.values)}
    for quantity in settings.diagnostics.quantities:
        if quantity not in known:
            raise SettingsError(
                f"diagnostics.quantities: found {quantity!r}, "
                f"expected some of {', '.join(sorted(known))}."
            )


def _with_profiles(
    settings: DiagnosticSettings, fits: Sequence[StoredFit], requests: Sequence[str]
) -> DiagnosticSettings:
    """The settings with each fit's profiles spelled out, and the requested ones added."""
    profiles = [each for fit in fits for each in profile.standing_profiles(fit, settings)]
    for text in requests:
        misses = []
        for fit in fits:
            request = profile.parse_request(fit.species, text)
            try:
                profile.positions_of(fit.problem.parameters, request.parameter)
                profiles.append(request)
            except ModelError as error:
                misses.append(f"{fit.name}: {error}")
        if len(misses) == len(fits):
            raise UsageError("\n".join(misses))
    quantities = tuple(dict.fromkeys(settings.quantities))
    return settings.model_copy(update={"profiles": profiles, "quantities": quantities})


def _run_check(con: Connection, trace: Trace, name: str, study: Study) -> None:
    fit, module = study.fit, CHECKS[name]
    key = {**fit.key, "check_name": name}
    failures = f"""FROM {REFIT.name} WHERE run = $run AND species = $species
        AND check_name = $check_name AND status = 'failed'"""
    if trace.is_stored() and not fetch_rows(con, failures, key):
        notice(f"{study.description}: already current.")
        return
    statistics = [statistic._asdict() for statistic in module.check(study)]
    for table in module.TABLES:
        trace.write_rows(table, fit.key, study.rows.get(table, []))
    trace.write_rows(STATISTIC, key, _numbered(statistics))
    trace.write_rows(REFIT, key, _numbered(study.refits))
    if statistics:
        trace.record(study.settings.seed if "seed" in module.SETTINGS else None)
    else:
        forget(con, name, fit.name)
    _tell_of_losses(study)


def _trace(con: Connection, name: str, study: Study, settings: Settings) -> Trace:
    fit, trace = study.fit, Trace(con, name, study.fit.name)
    depend_on_fit(trace, fit.species, fit.run)
    for key in CHECKS[name].SETTINGS:
        trace.settings(f"diagnostics.{key}")
    if name == "profile":
        # Profiles from the command line are in no table of settings.
        own = [each for each in study.settings.profiles if each.species == fit.species]
        trace.rows("SELECT ?", [" ".join(each.model_dump_json() for each in own)])
    if name == "last_survey" and fit.problem.kind == "length":
        is_leading = fit.species == leading_stock(con, settings)
        depend_on_settings(trace, None if is_leading else fit.species)
        asked = settings_for(con, settings, fit.species).projection
        study.advice = (asked, *leading_split(trace, asked, fit.problem.last_year, fit.species))
    return trace


def _numbered(rows: Sequence[Row]) -> list[Row]:
    return [{"position": position, **row} for position, row in enumerate(rows, 1)]


def _tell_of_losses(study: Study) -> None:
    for status, verb in (("failed", "failed"), ("not_converged", "did not converge")):
        if lost := [row for row in study.refits if row["status"] == status]:
            warn(
                f"{study.description}: {len(lost)} of {count_of(len(study.refits), 'refit')} {verb}"
                f" (see assessment.refit). The first is {lost[0]['refit']}: {lost[0]['reason']}"
            )
