"""What an assessment model offers to the optimiser, the sampler and the diagnostics.

A problem holds arrays only and can be pickled, so a worker never touches the database.
`values` is always the whole vector of natural parameters, fixed ones included.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .parameters import Parameters, Vector

Scale = Literal["log", "logit", "linear"]
Years = NDArray[np.int64]


class NoData(Exception):
    """Raised by a model's reader when the project lacks what it needs; the message says what."""


class Term(NamedTuple):
    """One part of the objective."""

    name: str
    area: str
    value: float


class Series(NamedTuple):
    """A derived quantity by year, such as `biomass_t`. Its interval is symmetric on `scale`."""

    quantity: str
    area: str
    years: Years
    values: Vector
    scale: Scale = "log"


class Observations(NamedTuple):
    """An index in the years it was observed, in its table's units. `sd` is on `scale`."""

    index: str  # type: ignore[assignment]  # Hides tuple.index, which nothing needs.
    area: str
    years: Years
    observed: Vector
    predicted: Vector
    sd: Vector
    unit: str
    scale: Scale = "log"


class NumbersAtAge(NamedTuple):
    """One area's fish at the end of each year (1 November). Arrays are [year, age]."""

    area: str
    years: Years
    ages: NDArray[np.int64]
    numbers_billion: np.ndarray
    mean_weight_g: np.ndarray


class Problem(ABC):
    """A model with its data. Subclasses set the attributes and fill in the abstract methods."""

    kind: str = "age"  # What the model is structured by, for `assessment.run`.
    parameters: Parameters
    first_year: int
    last_year: int
    notes: tuple[str, ...] = ()  # Sentences for the user, such as an observation left out.
    # By index, what turns a fishing year into the calendar year that users know the survey by.
    calendar_offsets: Mapping[str, int] = MappingProxyType({})

    @abstractmethod
    def evaluate(self, values: Vector) -> tuple[float, Vector]:
        """The negative log-likelihood, with the model's own penalties, and its exact gradient.

        The blocks' `Normal` and `Beta` priors are left out. The gradient is a new array as long
        as `values`; its fixed elements are ignored. An impossible point gives inf or NaN.
        """

    @abstractmethod
    def likelihood_terms(self, values: Vector) -> list[Term]:
        """The parts of `evaluate`, which sum to it."""

    @abstractmethod
    def series(self, values: Vector) -> list[Series]:
        """Derived quantities, always in the same order. Called for every draw, so keep it quick."""

    @abstractmethod
    def observations(self, values: Vector) -> list[Observations]:
        """Each index with its predictions."""

    @abstractmethod
    def numbers_at_age(self, values: Vector) -> list[NumbersAtAge]:
        """Numbers and weights at age for each component."""

    @abstractmethod
    def peel(self, last_year: int) -> Self:
        """The problem as it stood at the end of `last_year`: no later catch or observation."""

    @abstractmethod
    def withhold(self, index: str, after_year: int) -> Self:
        """The same years and parameters, without one index's observations after `after_year`."""

    @abstractmethod
    def simulate(self, values: Vector, generator: np.random.Generator) -> Self:
        """The same problem with each observation redrawn about its prediction at `values`."""

    def tables(self, values: Vector) -> dict[str, dict[str, Any]]:
        """The model's own result tables: columns by table name, without `run` and `species`."""
        return {}

    def rival_starts(self) -> list[Vector]:
        """Other starting values that the data make as likely as the parameters' own."""
        return []

    def first_years_to_try(self, values: Vector) -> list[int]:
        """If the stock could not yield its earliest catch here, first years that might mend it."""
        return []

    def heeding_outliers(self, values: Vector) -> Self | None:
        """If a robust likelihood discounts an observation here, the problem that does not."""
        return None

    def strict_problems(self, values: Vector) -> list[Self]:
        """That problem, and any others whose modes are starts that heed the outlier."""
        return [strict] if (strict := self.heeding_outliers(values)) else []

    def faults(self, values: Vector) -> list[str]:
        """Sentences on what makes a mode unfit for advice, such as a catch it could not take."""
        return []

    def objective(self, values: Vector) -> tuple[float, Vector]:
        """The negative log posterior density of the natural parameters, and its gradient."""
        likelihood, gradient = self.evaluate(values)
        return likelihood + self.parameters.add_priors(values, gradient), gradient

    def terms(self, values: Vector) -> list[Term]:
        """The parts of `objective`, which sum to it."""
        priors = self.parameters.add_priors(values, np.zeros(len(values)))
        return [*self.likelihood_terms(values), Term("parameter_priors", "all", priors)]
