"""`Project`: the entry point for notebooks, and what each command calls.

Stages are imported where they are used, so that a query does not wait for Numba or WeasyPrint.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection as Connection

from ..store import database
from ..store.errors import AgulhasError, UsageError
from ..store.files import own_folder
from ..store.ledger import ledger_in_use
from ..store.progress import warn
from ..store.tables import Parameters, Row

if TYPE_CHECKING:
    import polars as pl

    from ..etl.extract.stage import Extracted
    from ..model.evaluation.simulate import OwnRule
    from ..store.settings import Settings
    from .releases.changes import Change
    from .updating import Draft


class Project:
    """A folder with `agulhas.toml` and `inputs/`, and the database and reports beside them."""

    def __init__(self, folder: str | PathLike[str] = ".") -> None:
        self.folder = Path(folder).expanduser().resolve()
        self.database_path = self.folder / database.DATABASE_NAME
        self.work_folder = self.folder / database.WORK_FOLDER_NAME
        self.reports_folder = self.folder / "reports"
        if not any(
            (self.folder / n).exists() for n in ("agulhas.toml", "inputs", "agulhas.duckdb")
        ):
            raise UsageError(
                f"{self.folder} is not a project: it has no agulhas.toml and no inputs folder. "
                "Start one with `agulhas init DIR`, or name one with --project."
            )

    def __repr__(self) -> str:
        return f"Project({str(self.folder)!r})"

    @classmethod
    def init(cls, folder: str | PathLike[str], example: str = "empty") -> "Project":
        """Start a project from an example: `published`, `simulated`, `round-herring` or `empty`."""
        from .start import start_project

        start_project(Path(folder).expanduser(), example)
        return cls(folder)

    @property
    def settings(self) -> "Settings":
        """The settings as they are on disk now."""
        from ..store.settings import SETTINGS_NAME, load_settings

        return load_settings(self.folder / SETTINGS_NAME)

    def sql(self, query: str, parameters: Parameters = None) -> "pl.DataFrame":
        """The answer to a read-only query."""
        from .frames import query_frame

        self.warn_if_outdated()
        return query_frame(self.database_path, query, parameters)

    def reading(self) -> AbstractContextManager[Connection]:
        """A read-only DuckDB connection, confined to the project. It never blocks a command."""
        return database.reading(self.database_path)

    def warn_if_outdated(self) -> None:
        """Say so if the files have changed since the build. Quick where none is newer."""
        paths = [self.folder / "agulhas.toml", self.folder / "inputs", self.folder / "sql"]
        paths += [path for folder in paths[1:] for path in folder.rglob("*")]
        changed = max((path.stat().st_mtime for path in paths if path.exists()), default=0)
        if self.database_path.exists() and changed > self.database_path.stat().st_mtime:
            from .sources import is_outdated

            with self.reading() as con:
                try:
                    is_outdated(con, self.folder, self.settings)
                except AgulhasError:
                    warn("The settings or inputs have changed, and cannot be read as they are.")

    @contextmanager
    def updating(self) -> Iterator[Connection]:
        """A connection to an up-to-date copy of the database, swapped in if the block succeeds."""
        with self._updating() as draft:
            ledger_in_use().close()  # The caller may alter anything.
            yield draft.con

    def _updating(self) -> AbstractContextManager["Draft"]:
        from .updating import updating

        return updating(self)

    def extract(self, queries: Sequence[str] = (), dry_run: bool = False) -> list["Extracted"]:
        """Save snapshots of the servers' queries, or of those named. Nothing else connects."""
        from .extract import extract_snapshots

        return extract_snapshots(self, [queries] if isinstance(queries, str) else queries, dry_run)

    def build(self, from_scratch: bool = False) -> None:
        """Load the inputs, and run the SQL models and audits: those that changed, or else all.

        After a build `from_scratch`, each stage also computes its results again.
        """
        from .updating import updating

        with updating(self, rebuild=True, from_scratch=from_scratch, settles=False):
            pass

    def check(self) -> list[Row]:
        """Read and audit the inputs, writing nothing. Returns the findings not yet accepted."""
        from .check import check_inputs

        return check_inputs(self.folder, self.settings)

    def fit(self, species: str | None = None, run: str | None = None) -> None:
        """Fit each assessment run that is not already current, or only those named."""
        from ..model.assess import fit_runs
        from .build import tell_findings

        with self._updating() as draft:
            fit_runs(draft.con, draft.settings, species=species, run=run)
        with self.reading() as con:
            tell_findings(con, of_fits=True)

    def advise(self, force: bool = False) -> None:
        """Apply the rule, and project where it gives no TAC.

        Sardine limits that cannot be given raise `LimitsWithheld`, once the rule's are stored.
        `force` accepts an unconverged fit, and a choice that the ceiling would refuse.
        """
        from .advise import give_advice

        with self._updating() as draft:
            withheld = give_advice(draft.con, draft.runner, draft.settings, force)
        if withheld:
            raise withheld

    def report(
        self, documents: Sequence[str] = (), html: bool = False, from_scratch: bool = False
    ) -> list[Path]:
        """Render every document, or the kinds named, from stored results. Returns the files."""
        from .report import renderers, write_reports

        with renderers() as workers:
            return write_reports(self, documents, html, workers, from_scratch)

    def run(
        self,
        force: bool = False,
        html: bool = False,
        from_scratch: bool = False,
        full: bool = False,
        scheduler: str | None = None,
        workers: int | None = None,
    ) -> list[Path]:
        """Build, fit, advise and report: only what has changed, unless `from_scratch`.

        `full` also samples and diagnoses, with `scheduler` or `workers`, and evaluates the rule.
        """
        if full:
            from .cycle import run_cycle

            return run_cycle(self, force, html, from_scratch, scheduler, workers)
        if scheduler is not None or workers is not None:
            raise UsageError("--scheduler and --workers need --full.")
        from .report import renderers, warm_up, write_reports
        from .rerun import build_fit_and_advise

        with renderers() as pool:
            warm = partial(warm_up, pool, compiling=not self.database_path.exists())
            withheld = build_fit_and_advise(self, force, from_scratch, warm)
            # Even so, the documents hold the other limits, and the evidence for a new choice.
            paths = write_reports(self, (), html, pool, from_scratch)
        if withheld:
            withheld.documents = paths
            raise withheld
        return paths

    def sample(
        self,
        species: str | None = None,
        run: str = "base",
        scheduler: str | None = None,
        workers: int | None = None,
        force: bool = False,
    ) -> None:
        """Draw the posterior of a fitted run, on local cores or at a Dask scheduler's address."""
        from ..model.jobs.pool import open_pool
        from ..model.posterior.chain import require_extra
        from ..model.posterior.stage import sample_runs
        from ..model.projection.stage import compare_with_posterior

        require_extra()
        with open_pool(self.work_folder, scheduler, workers) as pool, self._updating() as draft:
            sample_runs(draft.con, draft.settings, pool, run, species, force)
            compare_with_posterior(draft.con, draft.settings)

    def diagnose(
        self,
        species: str | None = None,
        run: str = "base",
        only: Sequence[str] = (),
        profile: Sequence[str] = (),
        scheduler: str | None = None,
        workers: int | None = None,
        force: bool = False,
    ) -> None:
        """Run a fit's diagnostics, or `only` some. Verdicts go to `assessment.diagnostic`."""
        from ..model.diagnostics.stage import choose_checks, diagnose_runs
        from ..model.jobs.pool import open_pool

        only, profile = ([names] if isinstance(names, str) else names for names in (only, profile))
        checks = choose_checks(only, profile)
        with open_pool(self.work_folder, scheduler, workers) as pool, self._updating() as draft:
            diagnose_runs(draft.con, draft.settings, pool, species, run, checks, profile, force)

    def evaluate(
        self,
        rules: "Mapping[str, OwnRule] | None" = None,
        force: bool = False,
        renew_range: bool = False,
        threads: int | None = None,
    ) -> None:
        """Test catch rules in closed loop. `rules` adds Python functions, by name."""
        from ..model.evaluation.stage import evaluate_rules

        with self._updating() as draft:
            evaluate_rules(draft.con, draft.settings, rules, force, renew_range, threads)

    def tune(self, force: bool = False, threads: int | None = None) -> Row:
        """Find α and β at the risk limits. Returns the row of `advice.tuning`."""
        from ..model.evaluation.tuning_stage import tune_rule

        with self._updating() as draft:
            return tune_rule(draft.con, draft.settings, force, threads)

    def release(self, name: str) -> Path:
        """Freeze the inputs, settings, database and documents as `releases/NAME`."""
        from .releases.freeze import freeze

        return freeze(self, name)

    def verify(self, name: str, resample: bool = False) -> list[str]:
        """Recompute a release. Returns the ways in which it differs: none if it verifies."""
        from .releases.manifest import find_release
        from .releases.verify import verify

        return verify(Project(find_release(self.folder, name)), resample)

    def diff(self, before: str, after: str | None = None) -> list["Change"]:
        """What changed from one release to another, or to the project as it is now."""
        from .releases.changes import compare

        if after is None:
            self.warn_if_outdated()
        return compare(self.folder, before, after)

    def export(
        self,
        tables: Sequence[str] = (),
        file_format: str = "xlsx",
        folder: Path | None = None,
        document: str | None = None,
    ) -> list[Path]:
        """Write tables (by default the main results) as xlsx, csv or parquet.

        With `document`, a kind of document, write the tables that it prints to a workbook.
        """
        from .export import export

        if folder is None:
            database.refuse_release(self.folder)
            folder = own_folder(self.folder / "exports")
        return export(self, tables, file_format, folder, document)
