"""The posterior mode of a problem, its covariance, and a verdict on whether to trust them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...store.errors import ModelError
from ..blas import one_blas_thread
from .derivatives import hessian
from .optimiser import START_MARGIN, Indices, largest, minimise, off_bounds, within_bounds
from .parameters import Vector
from .problem import Problem

GRADIENT_TOLERANCE = 1e-3
# On the Hessian scaled to a unit diagonal; below this an eigenvalue is differencing error.
LEAST_EIGENVALUE = 1e-7
# A parameter that could move this many widths (or units) for half a unit of objective is flat.
FLAT_STANDARD_ERROR = 1e3
NAMES_SHOWN = 6
# Objectives closer than this are taken for the same mode.
BETTER_MODE = 1e-4
# Modes from rival starts may differ only in which age is called which; the first then stands.
BETTER_START = 0.1


@dataclass(frozen=True, eq=False)
class Mode:
    """The best point found. Vectors and `covariance` span all parameters, fixed ones too.

    `covariance` is zero for parameters that are fixed, held or on a bound, and None if the
    Hessian is not positive definite or was not asked for.
    """

    values: Vector
    objective: float
    gradient: Vector
    max_gradient: float
    on_bound: NDArray[np.bool_]
    covariance: np.ndarray | None
    converged: bool
    verdict: str
    evaluations: int


@one_blas_thread()
def find_mode(
    problem: Problem,
    start: Vector | None = None,
    hold: Mapping[int, float] | None = None,
    with_covariance: bool = True,
    gradient_tolerance: float = GRADIENT_TOLERANCE,
) -> Mode:
    """Fit a problem. Parameters in `hold` (by position) keep that value and their prior."""
    parameters, evaluations = problem.parameters, 0

    def objective(values: Vector) -> tuple[float, Vector]:
        nonlocal evaluations
        evaluations += 1
        return problem.objective(values)

    values, free = _starting_point(problem, start, hold or {})
    phases = np.array([parameters.elements[index][0].phase for index in free])

    def in_phases(values: Vector) -> Vector:
        for phase in np.unique(phases):
            values = minimise(objective, parameters, values, free[phases <= phase])
        return values

    def better_of(values: Vector, rival: Vector, by: float = BETTER_MODE) -> Vector:
        return rival if objective(rival)[0] < objective(values)[0] - by else values

    with np.errstate(all="ignore"):
        if start is None:
            rivals = [_starting_point(problem, s, hold or {})[0] for s in problem.rival_starts()]
            values = in_phases(values)
            for rival in map(in_phases, rivals):
                values = better_of(values, rival, BETTER_START)
        else:
            values = minimise(objective, parameters, values, free)
        # A fit that starts far from an outlier never feels its pull, and may miss the better mode.
        first_found = values
        for strict in problem.strict_problems(values) if start is None else ():
            drawn_in = minimise(strict.objective, parameters, first_found, free)
            drawn_in = within_bounds(parameters, drawn_in, free, START_MARGIN)
            values = better_of(values, minimise(objective, parameters, drawn_in, free))
    level, gradient = objective(values)
    interior = off_bounds(parameters, values, gradient, free)
    faults = _gradient_faults(problem, gradient, interior, gradient_tolerance)
    covariance, sound = None, f"Converged: every gradient is below {gradient_tolerance:g}."
    if with_covariance:
        curvature = hessian(objective, parameters, values, interior)
        covariance, undetermined = _covariance(problem, curvature, interior)
        listed = list_names(parameters.names[index] for index in undetermined)
        if covariance is None:
            faults += [f"The Hessian is not positive definite: the data do not determine {listed}."]
        elif listed:
            sound += f" Held for the standard errors, as they change nothing here: {listed}."
    faults += problem.faults(values)
    return Mode(
        values=values,
        objective=float(level),
        gradient=gradient,
        max_gradient=largest(gradient[interior]),
        on_bound=np.isin(np.arange(len(values)), np.setdiff1d(free, interior)),
        covariance=covariance,
        converged=not faults,
        verdict=" ".join(faults) or sound,
        evaluations=evaluations,
    )


def list_names(names: Iterable[str]) -> str:
    """The first few names, and a count of the rest."""
    listed = list(names)
    rest = len(listed) - NAMES_SHOWN
    return ", ".join(listed[:NAMES_SHOWN]) + (f" and {rest} more" if rest > 0 else "")


def _starting_point(
    problem: Problem, start: Vector | None, hold: Mapping[int, float]
) -> tuple[Vector, Indices]:
    parameters = problem.parameters
    free = np.setdiff1d(parameters.free, np.array(list(hold), np.intp))
    values = parameters.initial.copy()
    if start is not None:
        values[free] = start[free]
    values = within_bounds(parameters, values, free, START_MARGIN)
    values[list(hold)] = list(hold.values())
    level, gradient = problem.objective(values)
    if not np.isfinite(level + gradient[free].sum()):
        culprits = [f"{t.name} ({t.area})" for t in problem.terms(values) if not np.isfinite(t[2])]
        culprits = culprits or [parameters.names[i] for i in free if not np.isfinite(gradient[i])]
        raise ModelError(
            f"The model cannot be evaluated at its starting values: see {list_names(culprits)}."
        )
    return values, free


def _gradient_faults(
    problem: Problem, gradient: Vector, interior: Indices, tolerance: float
) -> list[str]:
    steep = interior[~(np.abs(gradient[interior]) < tolerance)]
    steep = steep[np.argsort(-np.abs(gradient[steep]))]
    listed = list_names(f"{problem.parameters.names[i]} ({gradient[i]:.2g})" for i in steep)
    return [f"The gradient is not below {tolerance:g} for {listed}."] if len(steep) else []


def _covariance(
    problem: Problem, curvature: np.ndarray, interior: Indices
) -> tuple[np.ndarray | None, list[int]]:
    """The covariance and the dispensable parameters held to get it; or None and the culprits."""
    held: list[int] = []
    while True:
        kept = ~np.isin(interior, held)
        covariance, culprits = _invert(problem, curvature[np.ix_(kept, kept)], interior[kept])
        spare = [index for index in culprits if problem.parameters.elements[index][0].dispensable]
        if not spare:
            return covariance, culprits or held
        held.append(spare[0])


def _invert(
    problem: Problem, curvature: np.ndarray, interior: Indices
) -> tuple[np.ndarray | None, list[int]]:
    """The covariance; or, if there is none, the parameters that the data do not determine."""
    parameters, diagonal = problem.parameters, np.diag(curvature)
    flat = ~(diagonal * (FLAT_STANDARD_ERROR * parameters.width[interior]) ** 2 > 1)
    flat |= ~np.isfinite(curvature).all(axis=0)
    culprits = interior[flat]
    if not len(culprits):
        scale = 1 / np.sqrt(diagonal)
        eigenvalues, vectors = np.linalg.eigh(curvature * np.outer(scale, scale))
        share = (vectors[:, eigenvalues < LEAST_EIGENVALUE] ** 2).sum(axis=1)
        if not share.any():
            root = scale[:, None] * vectors / np.sqrt(eigenvalues)
            covariance = np.zeros((len(parameters), len(parameters)))
            covariance[np.ix_(interior, interior)] = root @ root.T
            return covariance, []
        order = np.argsort(-share)
        culprits = interior[order[share[order] > 0.1 * share.max()]]
    return None, culprits.tolist()
