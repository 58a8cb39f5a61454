"""Named blocks of parameters, laid end to end in one vector of natural values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...store.errors import ModelError
from ..jit import jit

Vector = NDArray[np.float64]


class Label(NamedTuple):
    """What tells one element of a block from the others. Unused parts stay None."""

    area: str | None = None
    year: int | None = None
    detail: str | None = None  # Anything else, such as "age 2" or "1987-1997 quarter 3".

    def __str__(self) -> str:
        return ",".join(str(part) for part in self if part is not None)


@dataclass(frozen=True)
class Normal:
    """A normal prior. It adds (x - mean)² / (2 sd²) + ln(sd √(2π)) to the objective."""

    mean: float
    sd: float

    def __str__(self) -> str:
        return f"normal(mean {self.mean:.4g}, SD {self.sd:.4g})"


@dataclass(frozen=True)
class Beta:
    """A beta prior on (0, 1). It adds ln B(a, b) - (a - 1) ln x - (b - 1) ln(1 - x)."""

    a: float
    b: float

    def __str__(self) -> str:
        return f"beta({self.a:.4g}, {self.b:.4g})"


@dataclass(frozen=True, eq=False)
class Block:
    """One named parameter: a scalar, or one element for each label.

    `initial`, `lower`, `upper` and `fixed` give one value for the block or one for each label.
    `fixed` is the reason why an element stays at its initial value, or None to estimate it.
    `prior` is None for a flat prior within the bounds, which adds nothing; a string describes
    a prior that the model's own kernel adds. Fixed elements have no prior. Bounds are open:
    an estimated element is never evaluated exactly on one.

    `correlation` marks the innovations of an autocorrelated series that the data pin down, and
    names the block that holds its ρ. The sampler then moves the series, not the innovations.
    `leads_ridge` tells the sampler that other parameters trade off closely against this one, along
    a ridge that may run into its bound.

    A block stays at its initial values until those of every earlier `phase` have been fitted,
    unless the fit is given a start. Delay one that a rough start could lead to a false mode.

    A `dispensable` block shapes something that a fit may switch off, such as a curve of height 0.
    If the mode leaves it undetermined, it is held there instead of spoiling the Hessian.

    `invalidates` names a part of the model that is kept from one evaluation to the next, and that
    must be computed again when this block changes.
    """

    name: str
    description: str
    initial: ArrayLike
    lower: ArrayLike = -math.inf
    upper: ArrayLike = math.inf
    labels: Sequence[Label] = (Label(),)
    prior: Normal | Beta | str | None = None
    fixed: str | Sequence[str | None] | None = None
    correlation: str | None = None
    leads_ridge: bool = False
    phase: int = 1
    dispensable: bool = False
    invalidates: str | None = None


class Parameters:
    """Every parameter of a model, fixed ones too, in the order of the blocks given."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.blocks = tuple(blocks)
        ends = np.cumsum([len(block.labels) for block in blocks]).tolist()
        self.slices = {
            block.name: slice(end - len(block.labels), end)
            for block, end in zip(blocks, ends, strict=True)
        }
        self.elements = [(block, label) for block in blocks for label in block.labels]
        self.names = [
            f"{block.name}[{label}]" if str(label) else block.name for block, label in self.elements
        ]
        self.initial = self._spread("initial", float)
        self.lower = self._spread("lower", float)
        self.upper = self._spread("upper", float)
        # The scale on which nearness to a bound is judged.
        self.width = np.nan_to_num(self.upper - self.lower, posinf=1.0)
        self.fixed_reasons: list[str | None] = self._spread("fixed", object).tolist()
        self.free = np.flatnonzero([reason is None for reason in self.fixed_reasons])
        self._check()
        self._normal, self._beta = self._priors()

    def __len__(self) -> int:
        return len(self.names)

    def index(self, name: str) -> int:
        """The position of an element such as `log_recruits[west,1999]`."""
        wanted = name.replace(", ", ",")
        if wanted in self.names:
            return self.names.index(wanted)
        close = get_close_matches(wanted, self.names, n=3, cutoff=0.5)
        hint = f"Did you mean {' or '.join(close)}?" if close else "See assessment.parameter."
        raise ModelError(f"The model has no parameter {name!r}. {hint}")

    def carry_over(self, other: "Parameters", values: Vector) -> Vector:
        """Starting values taken by name from a related problem's values, as for a peel."""
        known = dict(zip(other.names, values, strict=True))
        start = self.initial.copy()
        for index in self.free:
            start[index] = known.get(self.names[index], start[index])
        return start

    def add_priors(self, values: Vector, gradient: Vector) -> float:
        """The negative log density of the blocks' priors; its gradient is added in place."""
        return _add_priors(values, gradient, self._normal, self._beta)

    def _spread(self, attribute: str, dtype: type) -> np.ndarray:
        return np.concatenate(
            [
                np.broadcast_to(np.array(getattr(b, attribute), dtype).ravel(), len(b.labels))
                for b in self.blocks
            ]
        )

    def _check(self) -> None:
        if len(set(self.names)) < len(self.names) or len(self.slices) < len(self.blocks):
            raise ValueError("Parameter names and labels must be unique.")
        for index in self.free:
            lower, initial, upper = self.lower[index], self.initial[index], self.upper[index]
            if not (lower < upper and lower <= initial <= upper and math.isfinite(initial)):
                raise ModelError(
                    f"{self.names[index]} starts at {initial:g}; expected a value between its "
                    f"lower bound, {lower:g}, and its upper bound, {upper:g}."
                )

    def _priors(self) -> tuple[np.ndarray, np.ndarray]:
        normal, beta = [], []
        for index in self.free:
            prior = self.elements[index][0].prior
            if isinstance(prior, Normal):
                constant = math.log(prior.sd * math.sqrt(2 * math.pi))
                normal.append((index, prior.mean, prior.sd, constant))
            elif isinstance(prior, Beta):
                constant = math.lgamma(prior.a) + math.lgamma(prior.b)
                beta.append((index, prior.a, prior.b, constant - math.lgamma(prior.a + prior.b)))
        return np.array(normal, float).reshape(-1, 4), np.array(beta, float).reshape(-1, 4)


@jit
def _add_priors(values: Vector, gradient: Vector, normal: np.ndarray, beta: np.ndarray) -> float:
    """Rows of `normal` and `beta` are (position, first argument, second argument, constant)."""
    total = 0.0
    for row in range(len(normal)):
        index, mean, sd = int(normal[row, 0]), normal[row, 1], normal[row, 2]
        z = (values[index] - mean) / sd
        total += 0.5 * z * z + normal[row, 3]
        gradient[index] += z / sd
    for row in range(len(beta)):
        index, a, b = int(beta[row, 0]), beta[row, 1], beta[row, 2]
        x = values[index]
        total += beta[row, 3] - (a - 1) * math.log(x) - (b - 1) * math.log1p(-x)
        gradient[index] += (b - 1) / (1 - x) - (a - 1) / x
    return total
