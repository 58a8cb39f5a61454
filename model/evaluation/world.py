"""The arrays that the closed loop reads and fills.

Fish are in billions and weights in grams; limits, surveys and paths are in tonnes. November 0 is
the start, and year n is the one that November n closes, so a `year` axis has an unused 0. The
first axis is the simulation, but for arrays marked "alone".
"""

from typing import Any, NamedTuple

import numpy as np

from ..projection.kernel import Stock

# A `stock` axis holds the sardine components, the second unused if there is one, then anchovy.
WEST, SOUTH, ANCHOVY, STOCKS = range(4)
SPECIES = ("sardine", "anchovy")


class Anchovy(NamedTuple):
    """The anchovy stock, with the dynamics of its assessment."""

    numbers: np.ndarray  # [1, age] in the starting November, without its recruits
    recruits: np.ndarray  # [November, 1], at a biomass above the hinge
    hinge: np.ndarray  # [1]
    weight: np.ndarray  # [age] alone, in November
    half_survival: np.ndarray  # [age] alone
    catch_weight: np.ndarray  # [ages 0 and 1] alone


class Surveys(NamedTuple):
    """What the surveys make of the stocks. A factor is the bias times that year's error."""

    biomass_factor: np.ndarray  # [November, stock]
    recruit_factor: np.ndarray  # [year, species], NaN for one that has no recruit survey
    missed: np.ndarray  # [year] alone
    first_t: np.ndarray  # [species] alone: the real estimates of November 0; NaN to simulate them
    months_after_1_may: float
    recruit_weight_ratio: float  # of a sardine recruit to an anchovy recruit
    keeps_last_tac: bool  # after a missed survey; otherwise the rule reads the last estimate
    fallback_share: float


class Fishery(NamedTuple):
    """How limits become catches."""

    bycatch_scale: np.ndarray  # [year]: sardine per tonne of anchovy, at equal recruitments
    bycatch_power: np.ndarray  # of the ratio of west sardine recruits to anchovy recruits
    last_tac_t: np.ndarray  # [species] alone, in the year before the first
    west_share: float  # of the directed sardine catch; NaN to follow the biomass
    anchovy_share_taken: float
    juvenile_share: float  # of the anchovy catch, by mass
    early_share: float  # of the anchovy catch, taken before the recruit survey
    closes: bool  # the anchovy fishery, when the TAB is reached
    tapers: bool  # a TAC below the Exceptional Circumstances threshold; otherwise it is zero


class World(NamedTuple):
    """One operating model, with every random draw already made."""

    sardine: Stock  # Its movement is relative to that of 1-year-olds.
    anchovy: Anchovy
    half_saturation: np.ndarray  # [stock] thousand tonnes; zero but for Beverton-Holt recruits
    movement: np.ndarray  # [year], share of west 1-year-olds that goes south
    surveys: Surveys
    fishery: Fishery


class Thresholds(NamedTuple):
    """Each simulation's own levels of depletion, in tonnes."""

    sardine_t: np.ndarray
    anchovy_t: np.ndarray
    west_t: np.ndarray | None


PATH = np.dtype(
    [
        # The limits. A TAC or TAB not called initial is as it stands after any revision.
        ("sardine_tac_t", float),
        ("initial_anchovy_tac_t", float),
        ("anchovy_tac_t", float),
        ("initial_tab_t", float),
        ("tab_t", float),
        # The recruit survey.
        ("sardine_recruit_survey_billion", float),
        ("anchovy_recruit_survey_billion", float),
        # The catches.
        ("sardine_catch_t", float),
        ("bycatch_t", float),
        ("anchovy_catch_t", float),
        # November: the truth, its survey, and the estimates that the rule will read.
        ("sardine_biomass_t", float),
        ("west_biomass_t", float),
        ("west_spawning_t", float),
        ("anchovy_biomass_t", float),
        ("survey_t", float, STOCKS),
        ("sardine_seen_t", float),
        ("anchovy_seen_t", float),
        # What befell the year's fisheries.
        ("sardine_exceptional", bool),
        ("anchovy_exceptional", bool),
        ("sardine_short", bool),
        ("anchovy_short", bool),
        ("anchovy_closed", bool),
    ],
    align=True,
)
"""One year of one simulation. Year 0 holds the starting November and the TACs before it."""

Paths = Any
"""A record array [simulation, year] of `PATH`, whose fields no type checker can see."""
