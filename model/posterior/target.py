"""The posterior as the sampler sees it: unbounded, and close to a standard normal."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..fitting.derivatives import hessian
from ..fitting.optimiser import Indices, minimise, within_bounds
from ..fitting.parameters import Block, Label, Parameters, Vector
from ..fitting.problem import Problem
from ..jit import jit
from .bounds import to_bounded, to_unbounded
from .centring import centred_series, to_innovations, to_innovations_reverse, to_series
from .ridges import Shear, ridge_leaders

# How far inside its bounds a parameter starts, as a share of their width.
START_MARGIN = 1e-3
# No direction is taken to be wider than 1 / √this in the unbounded coordinates.
LEAST_CURVATURE = 0.1
# In refining, the present metric counts as this many draws for each coordinate.
PRESENT_METRIC_DRAWS = 0.5


class Unbounded:
    """A problem's posterior over unbounded coordinates, one for each free parameter."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.free = problem, problem.parameters.free
        self.lower = problem.parameters.lower[self.free]
        self.upper = problem.parameters.upper[self.free]
        self.series = np.array(centred_series(problem.parameters), np.intp).reshape(-1, 3)

    def point(self, values: Vector) -> Vector:
        """The coordinates of a whole parameter vector."""
        centred = values.copy()
        for series in self.series:
            to_series(centred, *series)
        return to_unbounded(centred[self.free], self.lower, self.upper)

    def values(self, point: Vector) -> Vector:
        """The whole parameter vector at a point."""
        return self._natural(point)[0]

    def objective(self, point: Vector) -> tuple[float, Vector]:
        """The negative log density of the coordinates, and its gradient."""
        values, slopes, log_jacobian, d_log_jacobian = self._natural(point)
        level, gradient = self.problem.objective(values)
        by_point = _reverse(values, gradient, slopes, d_log_jacobian, self.free, self.series)
        return level - log_jacobian, by_point

    def _natural(self, point: Vector) -> tuple[Vector, Vector, float, Vector]:
        initial = self.problem.parameters.initial
        return _forward(point, initial, self.free, self.lower, self.upper, self.series)


@jit
def _forward(
    point: Vector, initial: Vector, free: Indices, lower: Vector, upper: Vector, series: Indices
) -> tuple[Vector, Vector, float, Vector]:
    """`to_bounded`, for the whole parameter vector and with its series as innovations."""
    values = initial.copy()
    bounded, slopes, log_jacobian, d_log_jacobian = to_bounded(point, lower, upper)
    for i in range(len(free)):
        values[free[i]] = bounded[i]
    for row in range(len(series)):
        log_jacobian += to_innovations(values, series[row, 0], series[row, 1], series[row, 2])
    return values, slopes, log_jacobian, d_log_jacobian


@jit
def _reverse(
    values: Vector,
    gradient: Vector,
    slopes: Vector,
    d_log_jacobian: Vector,
    free: Indices,
    series: Indices,
) -> Vector:
    """The gradient by coordinate, less the log Jacobian's, from that by parameter."""
    for row in range(len(series)):
        to_innovations_reverse(values, gradient, series[row, 0], series[row, 1], series[row, 2])
    by_point = np.empty(len(free))
    for i in range(len(free)):
        by_point[i] = gradient[free[i]] * slopes[i] - d_log_jacobian[i]
    return by_point


@dataclass(frozen=True, eq=False)
class Target:
    """The posterior over positions, whose unbounded point is `centre + root @ position`, sheared.

    `root` is the symmetric root, not Cholesky's. That keeps each position close to one parameter,
    so that nutpie's diagonal tuning can still rescale a parameter that is far from normal.
    """

    unbounded: Unbounded
    centre: Vector
    root: np.ndarray
    shear: Shear

    @classmethod
    def at_mode(cls, problem: Problem, values: Vector) -> Self:
        """Whiten by the Hessian at the mode of the unbounded density, found from `values`.

        The fit's own mode will not do: its parameters on bounds are infinitely far away.
        """
        unbounded = Unbounded(problem)
        inside = within_bounds(problem.parameters, values, unbounded.free, START_MARGIN)
        start = unbounded.point(inside)
        labels = [Label(detail=str(index)) for index in unbounded.free]
        space = Parameters([Block("point", "Unbounded coordinates.", start, labels=labels)])
        with np.errstate(all="ignore"):
            centre = minimise(unbounded.objective, space, start, space.free)
        curvature = hessian(unbounded.objective, space, centre, space.free)
        root = _power(np.nan_to_num(curvature), -0.5, LEAST_CURVATURE)
        return cls(unbounded, centre, root, Shear.none(len(centre)))

    def refined(self, points: np.ndarray, gradients: np.ndarray) -> Self:
        """Whitened afresh from pilot draws, for a posterior whose mode misleads about its bulk.

        The metric is the geometric mean of the draws' covariance and the inverse of their
        gradients' covariance. That is exact for a normal posterior, whatever the sampling error,
        and narrows the directions that meet a steep wall.
        """
        shear = Shear.fitted(points, ridge_leaders(self.unbounded.problem.parameters))
        points, gradients = (
            points - shear.offset(points),
            shear.straight_gradient(points, gradients),
        )
        centre, size = points.mean(axis=0), len(self.centre)
        weight = PRESENT_METRIC_DRAWS * size

        def covariance(deviations: np.ndarray) -> np.ndarray:
            return (deviations.T @ deviations + weight * np.eye(size)) / (len(points) + weight)

        spread = covariance(np.linalg.solve(self.root, (points - centre).T).T)
        steepness = covariance((gradients - gradients.mean(axis=0)) @ self.root)
        half = _power(steepness, 0.5)
        outer = self.root @ _power(steepness, -0.5)
        metric = outer @ _power(half @ spread @ half, 0.5) @ outer.T
        return type(self)(self.unbounded, centre, _power(metric, 0.5), shear)

    def point(self, position: Vector) -> Vector:
        """The unbounded coordinates of a position."""
        straight = self.centre + self.root.dot(position)
        return straight + self.shear.offset(straight)

    def position(self, point: Vector) -> Vector:
        """The inverse of `point`."""
        return np.linalg.solve(self.root, point - self.shear.offset(point) - self.centre)

    def log_density(self, position: Vector) -> tuple[float, Vector]:
        """The log density, less a constant, and its gradient. nutpie takes -inf as a divergence."""
        with np.errstate(all="ignore"):
            point = self.point(position)
            level, gradient = self.unbounded.objective(point)
            gradient = self.root.dot(self.shear.straight_gradient(point, gradient))
            # Every element of the gradient went into the first, so that one shows any NaN.
            if not math.isfinite(level + gradient[0]):
                return -math.inf, np.zeros(len(position))
        return -level, -gradient


def _power(matrix: np.ndarray, exponent: float, floor: float = 1e-20) -> np.ndarray:
    """A power of a symmetric matrix, its eigenvalues first made positive."""
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return vectors * np.maximum(np.abs(eigenvalues), floor) ** exponent @ vectors.T
