"""Minimises a smooth objective within bounds: quasi-Newton rounds, then Newton steps.

The rounds work on angles whose sine spans the bounds. A bound is then an ordinary minimum, where
a logit would flatten out and strand the parameter. Each round is whitened by the Hessian at its
start, since these objectives are far too ill-conditioned for L-BFGS as they stand.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import approx_fprime
from scipy.optimize import minimize as scipy_minimise

from .derivatives import hessian
from .parameters import Parameters, Vector

Objective = Callable[[Vector], tuple[float, Vector]]
Indices = NDArray[np.intp]

TARGET_GRADIENT = 1e-6
MAX_ROUNDS = 25
MAX_NEWTON_STEPS = 12
# As shares of the width between the bounds (or absolute, with one bound).
BOUND_MARGIN = 1e-9
BOUND_TOLERANCE = 1e-6
START_MARGIN = 1e-5
# Keeps a whitened step along a flat direction to a few radians or log units.
LEAST_CURVATURE = 0.3


def minimise(objective: Objective, parameters: Parameters, start: Vector, free: Indices) -> Vector:
    """The lowest point found by moving `start[free]`, where the objective must be finite."""
    if not len(free):
        return start.copy()
    values = within_bounds(parameters, start, free, START_MARGIN)
    level = objective(values)[0]
    for _ in range(MAX_ROUNDS):
        values, settled = _descend(objective, parameters, values, free)
        if settled:
            values = _polish(objective, parameters, values, free)
        previous, (level, gradient) = level, objective(values)
        moving = off_bounds(parameters, values, gradient, free)
        if largest(gradient[moving]) < 10 * TARGET_GRADIENT or previous - level < 1e-9:
            break
    return values


def largest(gradient: Vector) -> float:
    """The largest element in size, or 0 if there are none."""
    return float(np.abs(gradient).max(initial=0))


def within_bounds(parameters: Parameters, values: Vector, free: Indices, margin: float) -> Vector:
    """A copy with the free elements at least a margin inside their bounds."""
    gap = margin * parameters.width
    inside = values.copy()
    inside[free] = np.clip(values, parameters.lower + gap, parameters.upper - gap)[free]
    return inside


def off_bounds(parameters: Parameters, values: Vector, gradient: Vector, free: Indices) -> Indices:
    """The free elements that the objective does not press against a bound."""
    gap = BOUND_TOLERANCE * parameters.width
    pressed = (values - parameters.lower < gap) & (gradient > 0)
    pressed |= (parameters.upper - values < gap) & (gradient < 0)
    return free[~pressed[free]]


class Angles:
    """The map from unbounded angles to the free parameters."""

    def __init__(self, parameters: Parameters, free: Indices) -> None:
        gap = BOUND_MARGIN * parameters.width[free]
        lower, upper = parameters.lower[free] + gap, parameters.upper[free] - gap
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        self.both = np.flatnonzero(has_lower & has_upper)
        self.middle = (lower[self.both] + upper[self.both]) / 2
        self.radius = (upper[self.both] - lower[self.both]) / 2
        self.one = np.flatnonzero(has_lower ^ has_upper)
        self.bound = np.where(has_lower, lower, upper)[self.one]
        self.side = np.where(has_lower, 1.0, -1.0)[self.one]

    def from_natural(self, values: Vector) -> Vector:
        angles = values.copy()
        sine = (values[self.both] - self.middle) / self.radius
        angles[self.both] = np.arcsin(np.clip(sine, -1, 1))
        distance = np.abs(values[self.one] - self.bound)
        angles[self.one] = np.sqrt(distance * (distance + 2))
        return angles

    def to_natural(self, angles: Vector) -> tuple[Vector, Vector]:
        """The natural values, and their slopes."""
        values, slopes = angles.copy(), np.ones(len(angles))
        values[self.both] = self.middle + self.radius * np.sin(angles[self.both])
        slopes[self.both] = self.radius * np.cos(angles[self.both])
        root = np.hypot(angles[self.one], 1)
        values[self.one] = self.bound + self.side * (root - 1)
        slopes[self.one] = self.side * angles[self.one] / root
        return values, slopes


def _descend(
    objective: Objective, parameters: Parameters, start: Vector, free: Indices
) -> tuple[Vector, bool]:
    """One whitened round of L-BFGS, and whether it ended before its allowance of steps."""
    transform, values = Angles(parameters, free), start.copy()

    def by_angle(angles: Vector) -> tuple[float, Vector]:
        values[free], slopes = transform.to_natural(angles)
        level, gradient = objective(values)
        return level, gradient[free] * slopes

    origin = transform.from_natural(start[free])
    ceiling = by_angle(origin)[0]
    curvature = approx_fprime(origin, lambda angles: by_angle(angles)[1], 1e-6)
    whitening = inverse_root(curvature.reshape(len(free), -1), LEAST_CURVATURE)

    def whitened(point: Vector) -> tuple[float, Vector]:
        level, gradient = by_angle(origin + whitening @ point)
        if not np.isfinite(level + gradient.sum()):
            # The line search gives up at inf, but steps back from a merely worse value.
            return ceiling + 1, np.zeros(len(point))
        return level, gradient @ whitening

    steps = max(50, len(free) // 2)
    options = {"maxiter": steps, "maxcor": 30, "gtol": 1e-4, "ftol": 1e-14, "maxls": 40}
    found = scipy_minimise(whitened, 0 * origin, jac=True, method="L-BFGS-B", options=options)
    improved = by_angle(origin + whitening @ found.x)[0] <= ceiling
    return values if improved else start, found.nit < steps


def inverse_root(curvature: np.ndarray, floor: float) -> np.ndarray:
    """W with W Wᵀ the inverse of a Hessian whose eigenvalues are made positive, at least floor."""
    curvature = np.nan_to_num(curvature, nan=0, posinf=0, neginf=0)
    eigenvalues, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
    return vectors / np.sqrt(np.maximum(np.abs(eigenvalues), floor))


def _polish(objective: Objective, parameters: Parameters, values: Vector, free: Indices) -> Vector:
    """Projected Newton steps in the natural parameters, all with the Hessian at the first."""
    level, gradient = objective(values)
    candidates = off_bounds(parameters, values, gradient, free)
    curvature = hessian(objective, parameters, values, candidates)
    scale = 1 / np.sqrt(np.maximum(np.abs(np.diag(curvature)), 1e-8))
    curvature *= np.outer(scale, scale)
    for _ in range(MAX_NEWTON_STEPS):
        moving = off_bounds(parameters, values, gradient, candidates)
        steepness = largest(gradient[moving])
        if steepness < TARGET_GRADIENT:
            break
        kept = np.isin(candidates, moving)
        root = scale[kept, None] * inverse_root(curvature[np.ix_(kept, kept)], 1e-8)
        step = np.zeros(len(values))
        step[moving] = -root @ (gradient[moving] @ root)
        # This close to the mode the fall in the objective is lost in its rounding.
        rounding = 1e-12 * max(abs(level), 1)
        for share in 0.25 ** np.arange(8):
            trial = within_bounds(parameters, values + share * step, free, BOUND_MARGIN)
            new_level, new_gradient = objective(trial)
            flatter = largest(new_gradient[off_bounds(parameters, trial, new_gradient, moving)])
            if new_level < level + (rounding if flatter < steepness else -rounding):
                values, level, gradient = trial, new_level, new_gradient
                break
        else:
            break
    return values
