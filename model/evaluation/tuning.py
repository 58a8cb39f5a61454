"""The search for α and β: the trade-off curve at the risk limits, and its corner."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..omp.formulas import Constants
from .performance import Performance, risk_and_catch
from .simulate import on_all_cores, simulate
from .world import SPECIES, Paths, Thresholds, World

# β is sought in whole steps, so that the value printed is exactly the one tested.
STEPS_IN_ONE = 10_000
SCAN_POINTS = 20


class Point(NamedTuple):
    """The largest β at one α. Where there is none, the rest is as at β = 0."""

    alpha: float
    beta: float | None
    performance: Performance
    bound_by: str


@dataclass(frozen=True, eq=False)
class Search:
    """One rule in one world, and the largest risk accepted for each species that has a limit."""

    world: World
    thresholds: Thresholds
    rule: Constants
    limits: Mapping[str, float]
    largest_beta: float

    def paths(self, alpha: float, beta: float) -> Paths:
        """The simulations under these two constants."""
        rule = self.rule.copy()
        rule["anchovy_alpha"], rule["sardine_beta"] = alpha, beta
        return simulate(self.world, rule)

    def outcome(self, alpha: float, beta: float) -> Performance:
        """Their risks and catches."""
        return risk_and_catch(self.paths(alpha, beta), self.thresholds)

    def broken(self, found: Performance) -> list[str]:
        """The species whose limits an outcome breaks."""
        return [each for each, limit in self.limits.items() if found[each, "risk"].value > limit]

    def point(self, alpha: float) -> Point:
        """Scan down from the largest β, as risk need not rise steadily with it; then bisect."""
        top = int(round(self.largest_beta * STEPS_IN_ONE, 6))
        too_high, broken = None, []
        for step in np.linspace(top, 0, SCAN_POINTS + 1).astype(int).tolist():
            found = self.outcome(alpha, step / STEPS_IN_ONE)
            if not self.broken(found):
                break
            too_high, broken = step, self.broken(found)
        else:
            return Point(alpha, None, found, _named(broken))
        while too_high is not None and too_high - step > 1:
            middle = (step + too_high) // 2
            tried = self.outcome(alpha, middle / STEPS_IN_ONE)
            if self.broken(tried):
                too_high, broken = middle, self.broken(tried)
            else:
                step, found = middle, tried
        return Point(alpha, step / STEPS_IN_ONE, found, _named(broken))

    def curve(self, alphas: Sequence[float], threads: int | None = None) -> list[Point]:
        """A point for each α, in rising order."""
        return list(on_all_cores(self.point, sorted(set(alphas)), threads))


def corner_of(curve: Sequence[Point]) -> Point | None:
    """The point with the largest sum of the two catches, each as a share of its most on the curve.

    That is the one farthest beyond the line that joins those two extremes on the axes.
    """
    met = [point for point in curve if point.beta is not None]
    if not met:
        return None
    catch_t = np.array([[p.performance[s, "mean_catch_t"].value for s in SPECIES] for p in met])
    return met[int((catch_t / np.maximum(catch_t.max(axis=0), 1e-9)).sum(axis=1).argmax())]


def _named(broken: list[str]) -> str:
    if not broken:
        return "largest_beta"
    return f"{broken[0]}_risk" if len(broken) == 1 else "both_risks"
