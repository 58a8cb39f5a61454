"""An example held in memory, on which one slip at a time is tried and then undone."""

import contextlib
import io
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import duckdb
import numpy as np
import polars as pl

from agulhas import Project
from agulhas.etl.load import load_inputs
from agulhas.etl.order import downstream_of, upstream_of
from agulhas.etl.reading.inputs import read_inputs
from agulhas.etl.runner import SqlRunner
from agulhas.etl.sql_model import SqlModel, load_library
from agulhas.model.fitting.mode import Mode, find_mode
from agulhas.model.fitting.problem import NoData, Problem
from agulhas.model.omp.stage import apply_rule
from agulhas.store import meta
from agulhas.store.database import connect_in_memory
from agulhas.store.errors import AgulhasError
from agulhas.store.results import result_tables
from agulhas.store.settings.tables import store_settings
from agulhas.store.tables import ArrowStream, create_table
from agulhas.store.trace import Trace

# The other inputs refer to these, so a slip in one is read with all, and any slip with them.
REFERRED_TO = ("species", "pool_areas", "strata")
# A slip that shifts the mode by less than this many standard errors is not worth a refit.
NEGLIGIBLE_SHIFT = 0.1
TOTALS = (
    """SELECT concat_ws(' ', species, survey, 'survey', year), biomass_t
        FROM survey.estimate WHERE area = 'all'""",
    """SELECT concat_ws(' ', species, 'catch (t)', year), fsum(tonnes)
        FROM catch.annual GROUP BY species, year""",
    """SELECT concat_ws(' ', species, 'catch at age (fish)', year),
        fsum(numbers_billion) FROM catch.at_age WHERE area = 'all' GROUP BY species, year""",
    """SELECT concat_ws(' ', species, 'catch at length (fish)', year),
        fsum(numbers) FROM catch.quarterly_length GROUP BY species, year""",
)
_LIMITS = "SELECT concat_ws(' ', species, kind, name), tonnes FROM advice.catch_limit"
_NOTES = (meta.INPUT_NOTE.name, meta.DOUBTFUL_VALUE.name)


class Remarked(Exception):
    """The slip was refused, or drew a new warning; the text names the check."""


class Trial:
    """The clean example's tables, warnings and results."""

    def __init__(self, folder: Path) -> None:
        self.inputs, self.settings = folder / "inputs", Project(folder).settings
        self.con, library = connect_in_memory(), load_library()
        # One thread sums in one order, so that a table which a slip leaves alone hashes alike.
        self.con.execute("SET threads = 1; SET enable_progress_bar = false")
        load_inputs(self.con, self.inputs, self.settings)
        store_settings(self.con, self.settings)
        runner = SqlRunner(self.con, library)
        runner.run_before_results()
        for macro in library.macros.values():
            self.con.execute(macro)
        later = downstream_of([*result_tables(), meta.RESULT.name], runner.models)
        self.models = [model for model in runner.models if model not in later]
        self.audits = [model for model in self.models if model.severity]
        self.audits.sort(key=lambda audit: len(upstream_of([audit.name], self.models)))
        self.hashes = {name: self._hash(name) for name in (*(m.name for m in self.models), *_NOTES)}
        self.warnings = {audit.name: self._warnings(audit) for audit in self.audits}
        self.changed: set[str] = set()
        self.settled: set[str] = set()
        self.fits: dict[str, tuple[str, Problem, Mode]] = {}
        self.clean: dict[str, float] = {}

    def fit(self) -> None:
        """Find the clean results, from each species' base run."""
        for species in self.settings.assessment.models():
            fingerprint, problem = self._problem(species)
            self.fits[species] = fingerprint, problem, find_mode(problem)
        self.clean = self._results()

    def largest_move(self, name: str, rows: pl.DataFrame) -> tuple[float, str]:
        """The result that moves most with these rows as an input. Raises Remarked, if it is."""
        with self._replaced(name, rows):
            try:
                self._load(name)
                for audit in self.audits:
                    self._bring_up_to_date([audit.name])
                    if audit.name in self.changed and self._is_news(audit):
                        raise Remarked(audit.name.removeprefix("audit."))
                self._bring_up_to_date([model.name for model in self.models])
                results = self._results()
            except (AgulhasError, NoData) as error:
                raise Remarked("refused") from error
        moves = [
            (abs(results.get(what, 0) / clean - 1), what)
            for what, clean in self.clean.items()
            # A series that loses its first or last year is shorter, not wrong.
            if clean and (what in results or "assessed" not in what)
        ]
        return max(moves)

    @contextlib.contextmanager
    def _replaced(self, name: str, rows: pl.DataFrame) -> Iterator[None]:
        path = self.inputs / f"{name}.csv"
        original = path.read_bytes()
        rows.write_csv(path)
        self.changed, self.settled = set(), set()
        self.con.begin()
        try:
            yield
        finally:
            self.con.rollback()
            path.write_bytes(original)

    def _load(self, name: str) -> None:
        only = None if name in REFERRED_TO else (name, *REFERRED_TO)
        for table, frames in read_inputs(self.inputs, self.settings, only).contents():
            if table.name in (f"input.{name}", *_NOTES):
                create_table(self.con, table)
                for frame in (frame for frame in frames if not frame.is_empty()):
                    self.con.from_arrow(ArrowStream(frame)).insert_into(table.name)
                if self._hash(table.name) != self.hashes.get(table.name):
                    self.changed.add(table.name)

    def _bring_up_to_date(self, tables: list[str]) -> None:
        """Run again only the models that read a table which the slip has changed."""
        for model in upstream_of(tables, self.models):
            if model.name in self.settled or not self.changed.intersection(model.reads):
                continue
            self.settled.add(model.name)
            if not model.is_view:
                try:
                    self.con.execute(f"CREATE OR REPLACE TABLE {model.name} AS {model.sql}")
                except duckdb.Error as error:
                    raise Remarked(f"failed in {model.name}") from error
            if model.is_view or self._hash(model.name) != self.hashes[model.name]:
                self.changed.add(model.name)

    def _hash(self, table: str) -> object:
        return self.con.execute(f"SELECT sum(hash(*COLUMNS(*))) FROM {table}").fetchall()

    def _warnings(self, audit: SqlModel) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for row in pl.DataFrame(self.con.sql(f"FROM {audit.name}")).iter_rows(named=True):
            if row.get("severity", audit.severity) != "notice":
                found.setdefault(row["subject"], set()).add(row["message"])
        return found

    def _is_news(self, audit: SqlModel) -> bool:
        """A standing warning whose figures or rows merely shift says nothing new; a count does."""
        before = self.warnings[audit.name]
        return any(
            len(messages) > len(before.get(subject, ()))
            or any(text[0].isdigit() for text in messages - before[subject])
            for subject, messages in self._warnings(audit).items()
        )

    def _problem(self, species: str) -> tuple[str, Problem]:
        trace = Trace(self.con, "fit", species)
        model = self.settings.assessment.models()[species]["base"]
        reader = import_module(f"agulhas.model.{species}.tables")
        problem = reader.read_problem(trace, model, self.settings)
        return trace.fingerprint, problem

    def _results(self) -> dict[str, float]:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            apply_rule(self.con, self.settings)
        if "Advice is lacking" in said.getvalue():
            raise Remarked("advice")
        results: dict[str, float] = {}
        for query in (*TOTALS, _LIMITS):
            results |= dict(self.con.execute(query).fetchall())
        for species in self.fits:
            results |= self._biomass(species)
        return results

    def _biomass(self, species: str) -> dict[str, float]:
        clean_fingerprint, clean, mode = self.fits[species]
        fingerprint, problem = self._problem(species)
        values = problem.parameters.carry_over(clean.parameters, mode.values)
        if fingerprint != clean_fingerprint and not _barely_shifts(problem, clean, mode):
            values = find_mode(problem, start=values, with_covariance=False).values
        biomass = [each for each in problem.series(values) if each.quantity == "biomass_t"][-1]
        names = (f"{species} assessed biomass {year}" for year in biomass.years)
        return dict(zip(names, biomass.values.tolist(), strict=True))


def _barely_shifts(problem: Problem, clean: Problem, mode: Mode) -> bool:
    """By the length of one Newton step from the clean mode, in standard errors."""
    if problem.parameters.names != clean.parameters.names or mode.covariance is None:
        return False
    pull = problem.objective(mode.values)[1] - mode.gradient
    return bool(np.isfinite(pull).all() and pull @ mode.covariance @ pull < NEGLIGIBLE_SHIFT**2)
