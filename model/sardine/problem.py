"""The sardine model with its data, as fitting, diagnostics and projections see it."""

import threading
from collections import defaultdict
from collections.abc import Sequence
from copy import copy, deepcopy
from dataclasses import replace
from itertools import groupby
from typing import Any, Self

import numpy as np

from ...store.errors import ModelError
from ...store.results.assessment import DERIVED_SETTING
from ...store.settings.sardine import RECRUIT_INDEX, SardineModel
from ..fitting.parameters import Vector
from ..fitting.problem import NumbersAtAge, Observations, Problem, Series, Term
from .data import ALL_AREAS, SardineData
from .defaults import Derived, columns_of
from .details import catch_faults, detail_tables, unyielded
from .kernels import objective
from .parameters import positions, sardine_parameters
from .redraw import redraw
from .samples import PIN, Pin, index_entries, index_unit
from .size import RIVAL_GROWTHS
from .solution import Solution
from .state import ProjectionState
from .workspace import build_model

# From this share of `largest_residual`, an index has lost a tenth of its pull.
DISCOUNTED_FROM = 0.6
FIRST_YEARS_TRIED = 3


class SardineProblem(Problem):
    """Safe to evaluate from several threads at once: each gets its own workspace."""

    kind = "length"
    derived: Sequence[Derived] = ()

    def __init__(self, model: SardineModel, data: SardineData, notes: tuple[str, ...] = ()) -> None:
        self.model, self.notes = model, notes
        self.first_year, self.last_year = data.years[[0, -1]].tolist()
        self.parameters = sardine_parameters(model, data)
        # A check on the records, so redrawn or withheld surveys leave it as it is.
        self._doubtful_catch = data.catch_above_surveys()
        self._observe(data, ())

    def _observe(self, data: SardineData, pins: Sequence[Pin]) -> None:
        self.data, self._pins = data, tuple(pins)
        # By thread identity: a sampler's native thread would lose a `threading.local` at each call.
        self._workspaces: dict[int, tuple[objective.Model, Any]] = {}
        self._entries = list(index_entries(self.model, data, positions(self.parameters), pins))

    def _with(self, data: SardineData, pins: Sequence[Pin] = ()) -> Self:
        """The same parameters, facing other observations."""
        other = copy(self)
        other._observe(data, (*self._pins, *pins))
        return other

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_workspaces": {}}

    def _workspace(self) -> tuple[objective.Model, Any]:
        """This thread's arrays, and the same packed for the objective."""
        thread = threading.get_ident()
        if thread not in self._workspaces:
            work = build_model(self.model, self.data, self.parameters, self._entries)
            self._workspaces[thread] = work, objective.pack(work)
        return self._workspaces[thread]

    def evaluate(self, values: Vector) -> tuple[float, Vector]:
        values, gradient = np.array(values, float), np.empty(len(self.parameters))
        if values.shape != gradient.shape:  # The kernels do not check bounds.
            raise ValueError(f"Expected {len(gradient)} parameter values, not {values.shape}.")
        return objective.evaluate(values, self._workspace()[1], gradient), gradient

    def solve(self, values: Vector) -> Solution:
        """Everything that follows from the values, until this thread next evaluates."""
        self.evaluate(values)
        return Solution(self.model, self.data, self.parameters, values, self._workspace()[0])

    def likelihood_terms(self, values: Vector) -> list[Term]:
        work, areas = self.solve(values).work, (*self.data.areas, ALL_AREAS)
        terms: dict[tuple[str, int], float] = defaultdict(float)

        def add(name: str, components: Any, losses: Any) -> None:
            for component, loss in zip(components, losses, strict=True):
                terms[name, component] += loss

        for entry, loss in zip(self._entries, work.indices.loss, strict=True):
            add(entry.name, [entry.component], [loss])
        for name in ("survey_lengths", "catch_lengths", "survey_ages", "catch_ages"):
            pools = np.unique(getattr(work, name).place[:, 0])
            add(name, pools, getattr(work, name).loss[pools])
        component_of, components = work.census.place[:, 0], range(len(self.data.areas))
        add("prevalence", component_of[work.prevalence.event], work.prevalence.loss)
        add("weights_at_age", work.weights.place[:, 0], work.weights.loss)
        add("catch_penalty", components, work.fishing.penalty.sum(axis=1))
        add("catch_penalty", component_of[work.recruit_surveys.event], work.recruit_surveys.penalty)
        add("recruit_prior", components, work.recruit_prior.loss)
        return [Term(name, areas[pool], float(loss)) for (name, pool), loss in terms.items()]

    def series(self, values: Vector) -> list[Series]:
        return list(self.solve(values).series())

    def observations(self, values: Vector) -> list[Observations]:
        indices, found = self.solve(values).work.indices, []
        for (name, component), group in groupby(enumerate(self._entries), lambda pair: pair[1][:2]):
            rows, entries = map(list, zip(*group, strict=True))
            if name != PIN:
                index = Observations(
                    index=name,
                    area=self.data.areas[component],
                    years=np.array([entry.year for entry in entries]),
                    observed=np.array([entry.observed for entry in entries]),
                    predicted=np.exp(indices.log_predicted[rows]) * index_unit(entries[0]),
                    sd=np.sqrt(indices.variance[rows]),
                    unit="billion" if name == RECRUIT_INDEX else "t",
                )
                found.append(index)
        return found

    def numbers_at_age(self, values: Vector) -> list[NumbersAtAge]:
        solution, ages = self.solve(values), np.arange(self.model.plus_age + 1)
        numbers, weights = solution.numbers.copy(), solution.weight_at_age_g
        if not len(solution.block("log_closing_recruits")):
            numbers[:, -1, 0] = np.nan
        return [
            NumbersAtAge(area, self.data.novembers, ages, numbers[component], weights[component])
            for component, area in enumerate(self.data.areas)
        ]

    def tables(self, values: Vector) -> dict[str, dict[str, Any]]:
        return detail_tables(self.solve(values)) | {DERIVED_SETTING.name: columns_of(self.derived)}

    def rival_starts(self) -> list[Vector]:
        """Lengths do not say which mode is which age, so slower and faster growth are tried."""
        if not (self.data.size and self.data.has_lengths().any()):
            return []
        sizes = (self.data.size._replace(growth=guess) for guess in RIVAL_GROWTHS)
        return [sardine_parameters(self.model, replace(self.data, size=s)).initial for s in sizes]

    def first_years_to_try(self, values: Vector) -> list[int]:
        short = unyielded(self.solve(values), self._doubtful_catch).sum(axis=(0, 2)) > 0
        if not short[:2].any():  # The opening stock is most of the second year's too.
            return []
        sound = self.data.years[:-1][~short[:-1]]
        later = sound[sound > self.data.years[short][0]].tolist()
        return [*later[:FIRST_YEARS_TRIED], self.first_year - 1]

    def heeding_outliers(self, values: Vector) -> Self | None:
        return next(iter(self.strict_problems(values)), None)

    def strict_problems(self, values: Vector) -> list[Self]:
        indices = self.solve(values).work.indices
        sizes = np.abs(indices.log_predicted - indices.log_observed) / np.sqrt(indices.variance)
        if not (sizes > DISCOUNTED_FROM * self.model.largest_residual).any():
            return []
        strict = self._with(self.data)
        strict.model = self.model.model_copy(update={"largest_residual": np.inf})
        # Movement lets either component take the surplus, so the best mode may ignore the other.
        worst, swapped = self._entries[sizes.argmax()], strict._with(self.data)
        swapped._entries = [
            entry
            for entry in self._entries
            if entry is worst or (entry.name, entry.year) != (worst.name, worst.year)
        ]
        return [strict, swapped][: len(self.data.areas)]

    def faults(self, values: Vector) -> list[str]:
        return list(catch_faults(self.solve(values), self._doubtful_catch))

    def peel(self, last_year: int) -> Self:
        if not self.first_year < last_year <= self.last_year:
            raise ModelError(
                f"A fit of {self.first_year}-{self.last_year} has no peel {last_year}."
            )
        return type(self)(self.model, self.data.up_to(last_year))

    def withhold(self, index: str, after_year: int) -> Self:
        data = deepcopy(self.data)
        if index == RECRUIT_INDEX:
            data.recruits_billion[:, data.years > after_year] = np.nan
        else:
            data.surveys[index].biomass_t[:, data.novembers > after_year] = np.nan
        return self._with(data)

    def with_last_survey(self, area: str, factor: float) -> Self:
        """The problem as it would be read with the first survey's latest estimates scaled."""
        data = deepcopy(self.data)
        for name, biomass_t in zip(
            data.areas, next(iter(data.surveys.values())).biomass_t, strict=True
        ):
            if area in (name, ALL_AREAS):
                biomass_t[np.flatnonzero(np.isfinite(biomass_t))[-1:]] *= factor
        return type(self)(self.model, data)

    def simulate(self, values: Vector, generator: np.random.Generator) -> Self:
        return self._with(redraw(self.data, self._entries, self.solve(values).work, generator))

    def pinned(self, area: str, biomass_t: float, log_sd: float) -> Self:
        """This problem plus ½ (ln(B / biomass_t) / log_sd)², the term `pinned_biomass`.

        B is `ProjectionState.survey_biomass_t` of the area.
        """
        return self._with(self.data, [Pin(self.data.areas.index(area), biomass_t, log_sd)])

    def projection_state(self, values: Vector) -> ProjectionState:
        """What a projection starts from."""
        return self.solve(values).projection_state()
