"""What a projection needs from a sardine fit."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class ProjectionState:
    """The stock in the last November, with its history. Shares no memory with the fit."""

    areas: tuple[str, ...]
    years: np.ndarray  # [year] the Novembers from the first year's end to the last's
    numbers_billion: np.ndarray  # [component, age] after movement; age 0 is 0 unless held
    weight_at_age_g: np.ndarray  # [component, age] as fitted in the last November
    recruit_years: np.ndarray  # [year] `years` - 1: the Novembers in which recruits entered
    recruits_billion: np.ndarray  # [year, component]
    spawning_biomass_t: np.ndarray  # [year, component] each component's own
    effective_spawning_biomass_t: np.ndarray  # [year, component]
    south_spawning_share: float  # Of the south's spawning biomass, counted in the west.
    survey_biomass_t: np.ndarray  # [component] predicted for the last November; what a pin holds
    survey_cv: np.ndarray  # [component] of the last year's survey; NaN if there was none
    natural_mortality: np.ndarray  # [age] median, per year
    older_movement: float  # φ; 0 with one component
    length_cm: np.ndarray  # [length] class midpoints
    weight_at_length_g: np.ndarray  # [year, component, length] as scaled to each survey
    weight_exponent: float
    maturity: np.ndarray  # [length] in the last November
    length_at_age: np.ndarray  # [component, age, length] in November, with no shift in t0
    fitted_length_at_age: np.ndarray  # [component, age, length] as fitted in the last November
    selectivity: np.ndarray  # [component, age] latest period, no shift, mean over the quarters
    is_south_african: bool = True  # Whether the years in the default settings are this stock's.
    # [component] whether the last survey saw, and so estimates, age 0
    holds_recruits: np.ndarray = field(default_factory=lambda: np.empty(0, bool))
    # [year] share of west 1-year-olds that moved; empty with one component
    movement: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not self.holds_recruits.size:
            object.__setattr__(self, "holds_recruits", np.zeros(len(self.areas), bool))
