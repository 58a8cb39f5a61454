"""Central differences: of the exact gradient for the Hessian, and of derived quantities."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .parameters import Parameters, Vector

RELATIVE_STEP = 1e-5


def jacobian(
    function: Callable[[Vector], Vector | float],
    parameters: Parameters,
    values: Vector,
    indices: NDArray[np.intp],
) -> np.ndarray:
    """d function / d values[indices], as [output, index], without crossing a bound."""
    room = np.minimum(values - parameters.lower, parameters.upper - values)
    # A beta prior curves on the scale of the distance to its bound, so the step shrinks with it.
    steps = np.minimum(RELATIVE_STEP * np.maximum(np.abs(values), 1), room / 100)
    columns = []
    for index in indices:
        above, below = values.copy(), values.copy()
        above[index] += steps[index]
        below[index] -= steps[index]
        change = np.subtract(function(above), function(below))
        columns.append(np.atleast_1d(change) / (above[index] - below[index]))
    return np.column_stack(columns) if columns else np.empty((np.size(function(values)), 0))


def hessian(
    objective: Callable[[Vector], tuple[float, Vector]],
    parameters: Parameters,
    values: Vector,
    indices: NDArray[np.intp],
) -> np.ndarray:
    """The second derivatives in `values[indices]`, from the objective's exact gradient."""
    columns = jacobian(lambda point: objective(point)[1][indices], parameters, values, indices)
    return (columns + columns.T) / 2
