"""The `fit` stage: fits each named run that has data, and hands stored fits to later stages."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from duckdb import DuckDBPyConnection as Connection

from ..store.errors import ModelError, UsageError, suggest
from ..store.progress import announce, notice, track, warn
from ..store.results import result_tables
from ..store.results.posterior import TABLES as POSTERIOR_TABLES
from ..store.settings import Settings
from ..store.settings.anchovy import AnchovyModel
from ..store.settings.assessment import stock_run_name
from ..store.settings.stock import StockModel
from ..store.tables import delete_rows, fetch_rows, fetch_value
from ..store.trace import Trace, forget, require_current
from ..store.version import code_version
from .blas import one_blas_thread
from .fitting.mode import Mode, find_mode
from .fitting.problem import NoData, Problem
from .fitting.storage import load_mode, store_fit
from .holdings import read_holdings

# Beyond this, the stored mode is not a mode of the objective that today's code computes.
SAME_OBJECTIVE = 1e-5
_BY_OTHER_CODE = "FROM meta.result WHERE kind = 'fit' AND name = ? AND code_version <> ?"


@dataclass(frozen=True, eq=False)
class StoredFit:
    """A fit as later stages need it. It holds arrays only, so it can be sent to a worker."""

    species: str
    run: str
    problem: Problem
    mode: Mode

    @property
    def name(self) -> str:
        """Its name in `meta.result`."""
        return f"{self.species}/{self.run}"

    @property
    def key(self) -> dict[str, str]:
        """Its key in the result tables."""
        return {"run": self.run, "species": self.species}


@one_blas_thread()
def fit_runs(
    con: Connection, settings: Settings, species: str | None = None, run: str | None = None
) -> None:
    """Fit the chosen runs (all by default), leaving alone those that are already current."""
    chosen = choose_runs(settings, species, run)
    stored = con.execute("SELECT species, run FROM assessment.run").fetchall()
    for removed in sorted(set(stored) - set(choose_runs(settings))):
        _drop(con, *removed)
        announce(f"Removed the fit {'/'.join(removed)}, which is no longer in the settings.")
    holdings = read_holdings(con)
    fitted = 0
    for each_species, each_run in track(chosen, "Fitting"):
        name = f"{each_species}/{each_run}"
        try:
            _fit(con, settings, each_species, each_run)
            fitted += 1
        except NoData as lack:
            stock = settings.assessment.stocks.get(each_species)
            is_stock = isinstance(settings.assessment.models()[each_species][each_run], StockModel)
            reason = str(lack) + (holdings.hint(each_species) if is_stock else "")
            # Anchovy's length model may be the only one of its two that the project is meant for.
            is_spare = stock is not None and not is_stock
            if (species or (run and len(chosen) == 1)) and not is_spare:
                raise ModelError(f"{name} cannot be fitted: {reason}") from lack
            _drop(con, each_species, each_run)
            if is_stock or (each_species in holdings and not is_spare):
                notice(f"{name} was not fitted: {reason}")
        except ModelError as error:
            raise ModelError(f"{name}: {error}") from error
    if run and not fitted:
        raise ModelError(f"No run {run!r} could be fitted. {holdings.summary(settings)}")


def choose_runs(
    settings: Settings, species: str | None = None, run: str | None = None
) -> list[tuple[str, str]]:
    """The (species, run) pairs in the settings that match; a name that matches none is refused.

    A run of anchovy's length model also answers to the name that its settings give it.
    """
    models = settings.assessment.models()
    if species is not None and species not in models:
        hint = suggest(species, models) or f" [assessment.stocks.{species}] would give it one."
        raise UsageError(f"There is no model of {species!r}; choose {' or '.join(models)}.{hint}")
    pairs = [(s, name) for s, runs in models.items() for name in runs if species in (None, s)]
    if run is None:
        return pairs
    chosen = [(s, name) for s, name in pairs if name in (run, stock_run_name(s, run))]
    if not chosen:
        names = list(dict.fromkeys(name for _, name in pairs))
        hint = suggest(run, names) or f" The settings have: {', '.join(names)}."
        raise UsageError(f"There is no {species or 'assessment'} run {run!r}.{hint}")
    return chosen


def fitted_runs(
    con: Connection, settings: Settings, species: str | None, run: str
) -> Iterator[tuple[str, str]]:
    """The chosen (species, run) pairs that have a stored fit; there must be at least one."""
    chosen = choose_runs(settings, species, run)
    stored = con.execute("SELECT species, run FROM assessment.run").fetchall()
    if not set(chosen) & set(stored):
        holdings = read_holdings(con)
        held = [pair for pair in chosen if species or pair[0] in holdings]
        names = " or ".join("/".join(pair) for pair in held) or repr(run)
        raise ModelError(f"There is no fit {names}. Run `agulhas fit` first.")
    return (pair for pair in chosen if pair in stored)


@one_blas_thread()
def load_fit(
    con: Connection, settings: Settings, species: str, run: str, force: bool = False
) -> StoredFit:
    """A current fit with its problem. One that did not converge is refused unless forced.

    A fit that an upgrade has outdated is repeated, since the user changed nothing.
    """
    name = f"{species}/{run}"
    choose_runs(settings, species, run)
    try:
        problem, mode = _stored_mode(con, settings, species, run)
    except ModelError:
        if not fetch_rows(con, _BY_OTHER_CODE, [name, code_version()]):
            raise
        announce(f"{name} was fitted by another version of agulhas, and is being fitted again.")
        fit_runs(con, settings, species, run)
        problem, mode = _stored_mode(con, settings, species, run)
    if not (mode.converged or force):
        raise ModelError(
            f"The fit {name} did not converge. {mode.verdict} Pass --force to use it anyway."
        )
    return StoredFit(species, run, problem, mode)


def _stored_mode(
    con: Connection, settings: Settings, species: str, run: str
) -> tuple[Problem, Mode]:
    name = f"{species}/{run}"
    require_current(con, "fit", name)
    problem = _read_problem(Trace(con, "fit", name), settings, species, run)
    mode = load_mode(con, {"run": run, "species": species}, problem.parameters)
    if not abs(problem.objective(mode.values)[0] - mode.objective) < SAME_OBJECTIVE:
        raise ModelError(f"The model has changed since the fit {name}. Run `agulhas fit` first.")
    return problem, mode


def depend_on_fit(trace: Trace, species: str, run: str) -> None:
    """Go stale with a fit, also when new code finds another mode from the same data."""
    trace.result("fit", f"{species}/{run}")
    trace.rows(
        "SELECT round(objective, 4) FROM assessment.run WHERE species = ? AND run = ?",
        [species, run],
    )


def _read_problem(
    trace: Trace, settings: Settings, species: str, run: str, **changes: int
) -> Problem:
    trace.settings(prefix := settings.assessment.key_of(species, run))
    model = settings.assessment.models()[species][run].model_copy(update=changes)
    if isinstance(model, AnchovyModel):
        from .anchovy.tables import read_problem as read_age_model

        return read_age_model(trace, model, settings)
    from .sardine.tables import read_problem as read_length_model

    if len(model.surveys) > 1:  # The first has a part of its own, so their order counts.
        trace.order_under(f"{prefix}.surveys")
    if species == "sardine":  # That heading replaces [assessment.sardine], whose keys stay stored.
        trace.whether_given(["assessment.stocks.sardine"])
    return read_length_model(trace, model, settings, species)


def _with_remedy(
    con: Connection, settings: Settings, species: str, run: str, problem: Problem, mode: Mode
) -> Mode:
    """The mode, its verdict naming a first year from which the fit does converge, if one does."""
    tolerance = settings.assessment.gradient_tolerance
    for year in [] if mode.converged else problem.first_years_to_try(mode.values):
        with suppress(ModelError, NoData):
            trial = _read_problem(
                Trace(con, "fit", "trial"), settings, species, run, first_year=year
            )
            if find_mode(trial, gradient_tolerance=tolerance).converged:
                return replace(
                    mode, verdict=f"{mode.verdict} With first_year = {year} it converges."
                )
    return mode


def _fit(con: Connection, settings: Settings, species: str, run: str) -> None:
    name, key = f"{species}/{run}", {"run": run, "species": species}
    trace = Trace(con, "fit", name)
    trace.settings("assessment.gradient_tolerance")
    problem = _read_problem(trace, settings, species, run)
    if not trace.is_stored():
        mode = find_mode(problem, gradient_tolerance=settings.assessment.gradient_tolerance)
        mode = _with_remedy(con, settings, species, run, problem, mode)
        if not _repeats_stored(con, trace, key, mode):
            _drop_posterior(con, species, run)
        store_fit(trace, key, problem, mode)
        trace.record()
    where = "WHERE run = $run AND species = $species"
    for row in fetch_rows(con, f"FROM assessment.note {where} ORDER BY position", key):
        notice(f"{name}: {row['note']}")
    (stored,) = fetch_rows(con, f"FROM assessment.run {where}", key)
    if stored["converged"]:
        notice(f"{name}: {stored['verdict']}")
    else:
        warn(f"The fit {name} did not converge, and is stored as such. {stored['verdict']}")


def _repeats_stored(con: Connection, trace: Trace, key: dict[str, str], mode: Mode) -> bool:
    """Whether new code found the old mode from the same data, so that its posterior holds."""
    objective = fetch_value(
        con,
        """SELECT objective FROM assessment.run, meta.result
        WHERE run = $run AND species = $species AND kind = 'fit'
            AND name = species || '/' || run AND fingerprint = $fingerprint""",
        {**key, "fingerprint": trace.fingerprint},
    )
    return objective is not None and abs(objective - mode.objective) < SAME_OBJECTIVE


def _drop_posterior(con: Connection, species: str, run: str) -> None:
    name = f"{species}/{run}"
    if fetch_rows(con, "FROM meta.result WHERE kind = 'posterior' AND name = ?", [name]):
        announce(f"{name} has changed, so its posterior was removed; `agulhas sample` redraws it.")
    for table in POSTERIOR_TABLES:
        delete_rows(con, table.name, {"run": run, "species": species})
    forget(con, "posterior", name)


def _drop(con: Connection, species: str, run: str) -> None:
    """Delete a fit with its posterior and diagnostics. Advice built on it goes stale."""
    key, name = {"run": run, "species": species}, f"{species}/{run}"
    for table in result_tables().values():
        keyed_by_fit = set(key) <= {field.name for field in table.columns}
        if keyed_by_fit and table.name.startswith("assessment."):
            delete_rows(con, table.name, key)
    for (kind,) in con.execute("SELECT kind FROM meta.result WHERE name = ?", [name]).fetchall():
        forget(con, kind, name)
