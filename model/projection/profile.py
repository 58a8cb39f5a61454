"""The likelihood profile of a component's last survey biomass, as a density to draw from.

Each point is a fit with a penalty that pulls the biomass towards a target. Wherever it settles
is the best fit at that biomass, and the penalty's pull is the profile's slope there, so a dozen
points and their slopes give the whole curve.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicHermiteSpline
from scipy.optimize import approx_fprime, minimize

from ...store.errors import ModelError
from ..fitting.optimiser import LEAST_CURVATURE, Angles, Objective, inverse_root, within_bounds
from ..sardine.problem import SardineProblem

PIN_LOG_SD = 0.05
# A side ends where the probability per unit of log biomass is e^-TAIL of that at the best fit.
TAIL = 8.0
# Points lie about this many standard errors apart, within these distances in log biomass.
STEP_ERRORS, LEAST_STEP, GREATEST_STEP = 0.9, 0.02, 0.6
MAX_POINTS_A_SIDE = 30
GRID_POINTS = 400
# A parameter exactly on a bound has no gradient in its angle, and could never leave.
RELEASE_MARGIN = 1e-4


class Point(NamedTuple):
    log_biomass: float
    objective_increase: float
    slope: float


@dataclass(frozen=True, eq=False)
class Profile:
    """On a grid of biomass, with a density proportional to e^-objective."""

    biomass_t: np.ndarray
    objective_increase: np.ndarray

    @classmethod
    def through(cls, points: list[Point]) -> "Profile":
        """The curve that has these heights and slopes."""
        curve = CubicHermiteSpline(*np.transpose(sorted(points)))
        grid = np.linspace(curve.x[0], curve.x[-1], GRID_POINTS)
        return cls(np.exp(grid), curve(grid))

    @property
    def density_per_t(self) -> np.ndarray:
        """Integrates to 1 over the grid."""
        height = np.exp(self.objective_increase.min() - self.objective_increase)
        return height / np.trapezoid(height, self.biomass_t)

    def quantile(self, probabilities: np.ndarray) -> np.ndarray:
        """The biomass below which each share of the density lies."""
        below = cumulative_trapezoid(self.density_per_t, self.biomass_t, initial=0)
        return np.interp(probabilities, below, self.biomass_t)


def profile_survey_biomass(problem: SardineProblem, mode: np.ndarray, area: str) -> Profile:
    """Walk down and up from the best fit until the density has died away."""
    walk = _Walk(problem, mode, area)
    return Profile.through([walk.best, *walk.side(-1), *walk.side(+1)])


class _Walk:
    """Penalised fits that each start from the last, all whitened by one Hessian."""

    def __init__(self, problem: SardineProblem, mode: np.ndarray, area: str) -> None:
        self.problem, self.mode, self.area = problem, mode, area
        self.free = problem.parameters.free
        self.angles = Angles(problem.parameters, self.free)
        self.least = problem.objective(mode)[0]
        self.best = Point(self._log_biomass(mode), 0.0, 0.0)
        pinned = self._pinned(self.best.log_biomass)
        curvature = approx_fprime(self._start(mode), lambda at: self._by_angle(pinned, at)[1], 1e-6)
        self.whitening = inverse_root(curvature.reshape(len(self.free), -1), LEAST_CURVATURE)

    def side(self, direction: int) -> Iterator[Point]:
        values, last, step = self.mode, self.best, 2 * PIN_LOG_SD
        target = last.log_biomass
        for _ in range(MAX_POINTS_A_SIDE):
            target += direction * step
            values = self._refit(self._pinned(target), values)
            reached = self._log_biomass(values)
            if direction * (reached - last.log_biomass) <= 0:
                continue
            increase = self.problem.objective(values)[0] - self.least
            last = Point(reached, increase, (target - reached) / PIN_LOG_SD**2)
            yield last
            if increase - (reached - self.best.log_biomass) > TAIL:
                return
            errors_per_log = abs(last.slope) / math.sqrt(2 * max(abs(increase), 1e-6))
            step = float(np.clip(STEP_ERRORS / (errors_per_log + 1e-9), LEAST_STEP, GREATEST_STEP))
        raise ModelError(
            f"The data set no {'upper' if direction > 0 else 'lower'} limit to the last survey "
            f"biomass ({self.area}): at {math.exp(last.log_biomass):,.0f} t the objective is only "
            f"{last.objective_increase:.1f} above its least. Set [projection] start to "
            '"posterior" or "best_fit".'
        )

    def _log_biomass(self, values: np.ndarray) -> float:
        state = self.problem.projection_state(values)
        return math.log(state.survey_biomass_t[state.areas.index(self.area)])

    def _pinned(self, log_biomass: float) -> Objective:
        return self.problem.pinned(self.area, math.exp(log_biomass), PIN_LOG_SD).objective

    def _start(self, values: np.ndarray) -> np.ndarray:
        released = within_bounds(self.problem.parameters, values, self.free, RELEASE_MARGIN)
        return self.angles.from_natural(released[self.free])

    def _values(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = self.mode.copy()
        values[self.free], slopes = self.angles.to_natural(angles)
        return values, slopes

    def _by_angle(self, objective: Objective, angles: np.ndarray) -> tuple[float, np.ndarray]:
        values, slopes = self._values(angles)
        level, gradient = objective(values)
        return level, gradient[self.free] * slopes

    def _refit(self, objective: Objective, values: np.ndarray) -> np.ndarray:
        origin = self._start(values)
        ceiling = self._by_angle(objective, origin)[0] + 1

        def whitened(point: np.ndarray) -> tuple[float, np.ndarray]:
            level, gradient = self._by_angle(objective, origin + self.whitening @ point)
            is_possible = np.isfinite(level + gradient.sum())
            return (level, gradient @ self.whitening) if is_possible else (ceiling, 0 * point)

        options = {"maxiter": 1000, "maxcor": 30, "gtol": 2e-3, "ftol": 1e-13, "maxls": 40}
        with np.errstate(all="ignore"):
            found = minimize(whitened, 0 * origin, jac=True, method="L-BFGS-B", options=options)
        return self._values(origin + self.whitening @ found.x)[0]
