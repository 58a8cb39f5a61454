"""One quarter: half its natural mortality, the bycatch, the directed catch, the other half."""

import math
from typing import NamedTuple

from .common import FLOOR, Array, kernel, rarely
from .selectivity import SELECTED, WEIGHT

BYCATCH_AGES = 2
ALL, INFECTED = range(2)  # The `state` axis: every fish, and those of them that are infected.
BEND = 0.05  # A share bends towards its limit from this far below it.

Cell = tuple[int, int, int]  # Component, year and quarter.


class ShareLimit(NamedTuple):
    """What keeps a catch from taking more fish than there are."""

    largest: float
    penalty_from: float
    penalty_weight: float


class Fishing(NamedTuple):
    """Catches and the shares that they take. Each catch is in billions or thousand tonnes."""

    limit: ShareLimit
    directed: Array  # [component, year, quarter]
    directed_unit: Array  # [component, year, quarter] SELECTED (numbers) or SELECTED_WEIGHT
    bycatch_billion: Array  # [component, year, quarter, bycatch age]
    bycatch_kt: Array  # [component, year, quarter] 0 where numbers are given
    bycatch_share: Array  # [component, year, quarter, age]
    available: Array  # [component, year, quarter, age] mid-quarter numbers after the bycatch
    exploitable: Array  # [component, year, quarter] in the unit of the directed catch
    directed_share: Array  # [component, year, quarter, age]
    penalty: Array  # [component, year]
    d_available: Array
    d_directed_share: Array


@kernel
def limit_share(wanted: float, limit: ShareLimit) -> tuple[float, float, float, float]:
    """The share taken and the penalty on it, then the slope of each. Both are twice smooth."""
    share, slope, penalty, penalty_slope = wanted, 1.0, 0.0, 0.0
    if rarely(wanted > limit.penalty_from):
        excess = math.log(wanted / limit.penalty_from)
        penalty = limit.penalty_weight * excess**3
        penalty_slope = 3 * limit.penalty_weight * excess**2 / wanted
    if rarely(wanted > limit.largest - BEND):
        bent = math.tanh((wanted - limit.largest) / BEND + 1)
        share, slope = limit.largest - BEND * (1 - bent), 1 - bent * bent
    return share, penalty, slope, penalty_slope


@kernel
def fish_quarter(
    fishing: Fishing, cell: Cell, at_age: Array, survival: Array, start: Array, end: Array
) -> None:
    """Carry numbers [state, age] through a quarter. `survival` [age] is over half of it."""
    available, ages = fishing.available[cell], len(survival)
    bycatch_share, directed_share = fishing.bycatch_share[cell], fishing.directed_share[cell]
    for age in range(ages):
        available[age] = start[ALL, age] * survival[age]
    young_kt = FLOOR + available[0] * at_age[0, WEIGHT] + available[1] * at_age[1, WEIGHT]
    penalties = 0.0
    for age in range(BYCATCH_AGES):
        by_numbers = fishing.bycatch_billion[cell][age] / (available[age] + FLOOR)
        wanted = by_numbers + fishing.bycatch_kt[cell] / young_kt
        bycatch_share[age], penalty, _, _ = limit_share(wanted, fishing.limit)
        available[age] *= 1 - bycatch_share[age]
        penalties += penalty
    exploitable, unit = FLOOR, fishing.directed_unit[cell]
    for age in range(ages):
        exploitable += available[age] * at_age[age, unit]
    fishing.exploitable[cell] = exploitable
    full_share = fishing.directed[cell] / exploitable
    for age in range(ages):
        wanted = full_share * at_age[age, SELECTED]
        directed_share[age], penalty, _, _ = limit_share(wanted, fishing.limit)
        penalties += penalty
        kept = survival[age] ** 2 * (1 - bycatch_share[age]) * (1 - directed_share[age])
        end[ALL, age], end[INFECTED, age] = start[ALL, age] * kept, start[INFECTED, age] * kept
    fishing.penalty[cell[:2]] += penalties


@kernel
def fish_quarter_reverse(
    fishing: Fishing,
    cell: Cell,
    forward: tuple[Array, Array, Array],
    adjoint: tuple[Array, Array, Array],
    d_end: Array,
) -> None:
    """`forward` is (at_age, survival, start) as in `fish_quarter`, and `adjoint` theirs."""
    (at_age, survival, start), (d_at_age, d_survival, d_start) = forward, adjoint
    available, d_available = fishing.available[cell], fishing.d_available[cell]
    bycatch_share, directed_share = fishing.bycatch_share[cell], fishing.directed_share[cell]
    unit, full_share = fishing.directed_unit[cell], fishing.directed[cell]
    full_share /= fishing.exploitable[cell]
    d_full_share = 0.0
    for age in range(len(survival)):
        d_kept = d_end[ALL, age] * start[ALL, age] + d_end[INFECTED, age] * start[INFECTED, age]
        d_share = fishing.d_directed_share[cell][age]
        d_share -= d_kept * survival[age] ** 2 * (1 - bycatch_share[age])
        _, _, slope, push = limit_share(full_share * at_age[age, SELECTED], fishing.limit)
        d_wanted = d_share * slope + push
        d_full_share += d_wanted * at_age[age, SELECTED]
        d_at_age[age, SELECTED] += d_wanted * full_share
    d_exploitable = -d_full_share * full_share / fishing.exploitable[cell]

    young = start[ALL, 0] * survival[0], start[ALL, 1] * survival[1]
    young_kt = FLOOR + young[0] * at_age[0, WEIGHT] + young[1] * at_age[1, WEIGHT]
    by_weight, d_young_kt = fishing.bycatch_kt[cell] / young_kt, 0.0
    for age in range(len(survival)):
        d_at_age[age, unit] += d_exploitable * available[age]
        d_left = d_available[age] + d_exploitable * at_age[age, unit]
        d_kept = d_end[ALL, age] * start[ALL, age] + d_end[INFECTED, age] * start[INFECTED, age]
        unfished = (1 - bycatch_share[age]) * (1 - directed_share[age])
        d_middle = d_left * (1 - bycatch_share[age])
        if age < BYCATCH_AGES:
            d_share = -d_left * young[age] - d_kept * survival[age] ** 2 * (1 - directed_share[age])
            by_numbers = fishing.bycatch_billion[cell][age] / (young[age] + FLOOR)
            _, _, slope, push = limit_share(by_numbers + by_weight, fishing.limit)
            d_wanted = d_share * slope + push
            d_middle -= d_wanted * by_numbers / (young[age] + FLOOR)
            d_young_kt -= d_wanted * by_weight / young_kt
        kept = survival[age] ** 2 * unfished
        d_start[ALL, age] += d_end[ALL, age] * kept + d_middle * survival[age]
        d_start[INFECTED, age] += d_end[INFECTED, age] * kept
        d_survival[age] += 2 * d_kept * survival[age] * unfished + d_middle * start[ALL, age]
    for age in range(BYCATCH_AGES):
        d_at_age[age, WEIGHT] += d_young_kt * young[age]
        d_start[ALL, age] += d_young_kt * at_age[age, WEIGHT] * survival[age]
        d_survival[age] += d_young_kt * at_age[age, WEIGHT] * start[ALL, age]
