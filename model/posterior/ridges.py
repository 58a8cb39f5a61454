"""Straightens ridges of the posterior that a bound has bent.

Where parameters trade off along a straight ridge that runs into the bound of one of them, the map
to unbounded coordinates bends the ridge, and chains stick in the bend. Shifting every other
coordinate by its regression on that leader's curvature undoes this. The shift is a shear, so its
Jacobian is 1, and a poor regression costs only speed.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from ..fitting.optimiser import Indices
from ..fitting.parameters import Parameters, Vector
from ..jit import jit

# A curvature smaller than this share of a leader's spread is not worth a noisy regression.
LEAST_CURVATURE_SHARE = 0.02


def ridge_leaders(parameters: Parameters) -> Indices:
    """The coordinates of the free parameters, with two bounds, that are marked as leaders."""
    marked = np.array([block.leads_ridge for block, _ in parameters.elements])
    return np.flatnonzero(
        (marked & np.isfinite(parameters.upper - parameters.lower))[parameters.free]
    )


class Shear(NamedTuple):
    """Bent point = straight point + (Φ(leaders) - their linear trend) @ shifts.

    The methods take one point, or an array [draw, coordinate].
    """

    leaders: Indices
    intercepts: Vector
    slopes: Vector
    shifts: np.ndarray  # [leader, coordinate], zero in the leaders' own columns

    @classmethod
    def none(cls, size: int) -> Self:
        """The shear that changes nothing."""
        return cls(np.empty(0, np.intp), np.empty(0), np.empty(0), np.empty((0, size)))

    @classmethod
    def fitted(cls, points: np.ndarray, leaders: Indices) -> Self:
        """The shear that best straightens these draws."""
        leaders = leaders[np.ptp(points[:, leaders], axis=0) > 0]
        if not len(leaders):
            return cls.none(points.shape[1])
        leading = points[:, leaders]
        slopes, intercepts = np.array([np.polyfit(z, ndtr(z), 1) for z in leading.T]).T
        curvature = ndtr(leading) - intercepts - slopes * leading
        curvature *= curvature.std(axis=0) > LEAST_CURVATURE_SHARE * ndtr(leading).std(axis=0)
        design = np.column_stack([curvature, leading, np.ones(len(points))])
        shifts = np.linalg.lstsq(design, points)[0][: len(leaders)]
        shifts[:, leaders] = 0
        # In one layout, so that the kernels are compiled once.
        return cls(*map(np.ascontiguousarray, (leaders, intercepts, slopes, shifts)))

    def offset(self, points: np.ndarray) -> np.ndarray:
        """Bent less straight. Either may be given, as they share their leaders."""
        if points.ndim > 1:
            return np.array(list(map(self.offset, points)))
        return _offset(points, *self)

    def straight_gradient(self, points: np.ndarray, gradients: np.ndarray) -> np.ndarray:
        """Gradients in the straight coordinates, from those in the bent."""
        if points.ndim > 1:
            return np.array(list(map(self.straight_gradient, points, gradients)))
        return _straight_gradient(points, gradients, self.leaders, self.slopes, self.shifts)


@jit
def _offset(
    point: Vector, leaders: Indices, intercepts: Vector, slopes: Vector, shifts: np.ndarray
) -> Vector:
    offset = np.zeros(len(point))
    for row in range(len(leaders)):
        z = point[leaders[row]]
        curvature = 0.5 * math.erfc(-z / math.sqrt(2)) - intercepts[row] - slopes[row] * z
        for i in range(len(point)):
            offset[i] += curvature * shifts[row, i]
    return offset


@jit
def _straight_gradient(
    point: Vector, gradient: Vector, leaders: Indices, slopes: Vector, shifts: np.ndarray
) -> Vector:
    straight = gradient.copy()
    for row in range(len(leaders)):
        z, pull = point[leaders[row]], 0.0
        for i in range(len(point)):
            pull += gradient[i] * shifts[row, i]
        density = math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)
        straight[leaders[row]] += (density - slopes[row]) * pull
    return straight
