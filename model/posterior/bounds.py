"""Maps unbounded coordinates onto the parameters' bounds, with the Jacobian that sampling needs.

Two bounds are spanned by the normal distribution function, not the logistic: a parameter that the
data barely inform is then exactly normal, and one that leans on a bound has no long tail.
"""

import math

import numpy as np
from scipy.special import ndtri

from ..fitting.parameters import Vector
from ..jit import jit


def to_unbounded(values: Vector, lower: Vector, upper: Vector) -> Vector:
    """The coordinates of values that lie strictly within their bounds."""
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    with np.errstate(invalid="ignore"):
        choices = [
            ndtri((values - lower) / (upper - lower)),
            np.log(values - lower),
            np.log(upper - values),
        ]
    return np.select([has_lower & has_upper, has_lower, has_upper], choices, values)


@jit
def to_bounded(point: Vector, lower: Vector, upper: Vector) -> tuple[Vector, Vector, float, Vector]:
    """The values, their slopes, and the log Jacobian (less a constant) with its gradient."""
    values, slopes, d_log_jacobian = point.copy(), np.ones(len(point)), np.zeros(len(point))
    log_jacobian = 0.0
    for i in range(len(point)):
        z, has_lower, has_upper = point[i], math.isfinite(lower[i]), math.isfinite(upper[i])
        if has_lower and has_upper:
            width = upper[i] - lower[i]
            values[i] = lower[i] + width * 0.5 * math.erfc(-z / math.sqrt(2))
            slopes[i] = width * math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)
            log_jacobian -= 0.5 * z * z
            d_log_jacobian[i] = -z
        elif has_lower or has_upper:
            slopes[i] = math.exp(z) if has_lower else -math.exp(z)
            values[i] = (lower[i] if has_lower else upper[i]) + slopes[i]
            log_jacobian += z
            d_log_jacobian[i] = 1.0
    return values, slopes, log_jacobian, d_log_jacobian
