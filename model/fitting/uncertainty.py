"""Standard errors and 95% intervals by the delta method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtri

from .derivatives import jacobian
from .mode import Mode
from .parameters import Parameters, Vector
from .problem import Observations, Problem, Scale, Series

Z_95 = float(ndtri(0.975))


class Estimates(NamedTuple):
    """A series at the mode with its uncertainty, which is NaN if the fit has no covariance."""

    series: Series
    standard_error: Vector
    lower: Vector
    upper: Vector


def to_scale(values: Vector, scale: Scale) -> Vector:
    """Values on the scale where their error is normal."""
    return {"log": np.log, "logit": logit, "linear": np.asarray}[scale](values)


def from_scale(values: Vector, scale: Scale) -> Vector:
    """The inverse of `to_scale`."""
    return {"log": np.exp, "logit": expit, "linear": np.asarray}[scale](values)


def interval(values: Vector, sd: Vector, scale: Scale) -> tuple[Vector, Vector]:
    """The 95% interval of values whose SD on `scale` is known."""
    centre = to_scale(values, scale)
    return from_scale(centre - Z_95 * sd, scale), from_scale(centre + Z_95 * sd, scale)


def residuals(index: Observations) -> Vector:
    """Observed less predicted, on the scale where the error is normal."""
    return to_scale(index.observed, index.scale) - to_scale(index.predicted, index.scale)


def stack(series: Sequence[Series]) -> Vector:
    """The values of several series, end to end."""
    return np.concatenate([each.values for each in series])


def series_estimates(problem: Problem, mode: Mode) -> list[Estimates]:
    """Every derived series with its standard errors and intervals."""
    series = problem.series(mode.values)
    errors = np.full(len(stack(series)), np.nan)
    if mode.covariance is not None:
        varying = np.flatnonzero(np.diag(mode.covariance))
        slopes = jacobian(
            lambda values: stack(problem.series(values)), problem.parameters, mode.values, varying
        )
        variance = (slopes @ mode.covariance[np.ix_(varying, varying)] * slopes).sum(axis=1)
        errors = np.sqrt(np.maximum(variance, 0))
    parts = np.split(errors, np.cumsum([len(each.values) for each in series])[:-1])
    return [_estimates(each, error) for each, error in zip(series, parts, strict=True)]


def parameter_intervals(parameters: Parameters, mode: Mode) -> tuple[Vector, Vector, Vector]:
    """Standard errors and intervals cut at the bounds; NaN where fixed or on a bound."""
    variance = np.zeros(len(parameters)) if mode.covariance is None else np.diag(mode.covariance)
    errors = np.where(variance > 0, np.sqrt(variance), np.nan)
    lower, upper = interval(mode.values, errors, "linear")
    return errors, np.maximum(lower, parameters.lower), np.minimum(upper, parameters.upper)


def _estimates(series: Series, errors: Vector) -> Estimates:
    values = series.values
    slope = {"log": values, "logit": values * (1 - values), "linear": np.ones(len(values))}
    with np.errstate(all="ignore"):
        ends = interval(values, errors / slope[series.scale], series.scale)
    # A quantity that no parameter moves, such as a zero catch, is its own interval.
    lower, upper = (
        np.where(errors == 0, values, np.where(np.isfinite(end), end, np.nan)) for end in ends
    )
    return Estimates(series, errors, lower, upper)
