"""From a fit, a set of assumptions and the random draws to the arrays that the kernel projects."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ...store.errors import SettingsError
from ...store.settings.projection import ProjectionSettings
from ..sardine.state import ProjectionState
from .draws import Draws
from .hockey_stick import HockeyStick, fit_hockey_stick
from .kernel import Stock, advance

TONNES_PER_KT = 1000
LEAST_WEIGHT_YEARS = 3
LEAST_HOCKEY_STICK_YEARS = 5


class Inapplicable(SettingsError):
    """An assumption that this fit cannot support."""


class UnsurveyedYear(NamedTuple):
    """A year that the stock must be carried through, between the fit and the advice."""

    catches: np.ndarray  # [component, fishery], thousand tonnes
    log_recruits: np.ndarray  # [component], the mean of those that entered at its start
    log_sd: np.ndarray  # [component]


@dataclass(frozen=True, eq=False)
class Start:
    """Where the simulations start: one best fit, or many posterior draws."""

    states: Sequence[ProjectionState]
    state_of: np.ndarray  # [simulation], position in `states`
    scale: np.ndarray  # [simulation, component], of the last November's numbers
    unsurveyed: Sequence[UnsurveyedYear] = ()
    _stacked: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def layout(self) -> ProjectionState:
        """Any one state, for what they all share: areas, years, lengths and constants."""
        return self.states[0]

    @property
    def november(self) -> int:
        """The year of the November from which the scenarios run."""
        return int(self.layout.years[-1]) + len(self.unsurveyed)

    def by_state(self, name: str) -> np.ndarray:
        """A field of every state, along a new first axis."""
        if name not in self._stacked:
            self._stacked[name] = np.array([getattr(s, name) for s in self.states], float)
        return self._stacked[name]

    def by_simulation(self, name: str) -> np.ndarray:
        """A field of each simulation's state."""
        return self.by_state(name)[self.state_of]

    def threshold(self, risk_year: int | None) -> np.ndarray:
        """The first component's effective spawning biomass in the risk year; NaN without one."""
        if risk_year is None:
            return np.full(len(self.state_of), np.nan)
        year = self.layout.years.tolist().index(risk_year)
        return self.by_state("effective_spawning_biomass_t")[self.state_of, year, 0] / TONNES_PER_KT


def build_stock(start: Start, assumed: ProjectionSettings, draws: Draws, years: int) -> Stock:
    """The stock for so many years; raises `Inapplicable` if the fit cannot support it."""
    return stock_by_november(start, assumed, draws, years)[-1]


def stock_by_november(
    start: Start, assumed: ProjectionSettings, draws: Draws, years: int
) -> list[Stock]:
    """The stock in the fit's last November, and in each unsurveyed one after it."""
    stocks = [_fitted_stock(start, assumed, draws, len(start.unsurveyed) + years)]
    for year, known in enumerate(start.unsurveyed):
        drawn = np.exp(known.log_recruits + known.log_sd * ndtri(draws.recruit_residual[:, year]))
        recruits = stocks[-1].numbers[:, :, 0]
        recruits[:] = np.where(recruits > 0, recruits, drawn)
        stocks.append(advance(stocks[-1], known.catches))
    return stocks


def _fitted_stock(start: Start, assumed: ProjectionSettings, draws: Draws, years: int) -> Stock:
    layout = start.layout
    scale = start.scale * _reduction(layout, assumed.start_cvs_lower)
    unit_weight = unit_weight_at_length(layout, assumed)
    length_at_age = start.by_state("length_at_age")
    mature_weight = unit_weight * start.by_state("maturity")
    movement = np.outer(start.by_simulation("older_movement"), np.ones(length_at_age.shape[2]))
    movement[:, :2] = 0, 1
    last_spawning_t = start.by_state("spawning_biomass_t")[start.state_of, -1]
    recruit = _recent_recruits if assumed.recruitment == "recent" else _hockey_stick_recruits
    recruits, hinge = recruit(start, assumed, draws, years)
    arrays = {
        "numbers": start.by_simulation("numbers_billion") * scale[..., None],
        "start_weight": start.by_simulation("weight_at_age_g"),
        "start_spawning": last_spawning_t * scale / TONNES_PER_KT,
        "mortality": start.by_simulation("natural_mortality"),
        "selectivity": start.by_simulation("selectivity"),
        "movement": yearling_movement(start, assumed)[:, None] * movement,
        "unit_weight": (length_at_age @ unit_weight)[start.state_of],
        "unit_spawning_weight": np.einsum("scal,sl->sca", length_at_age, mature_weight)[
            start.state_of
        ],
        "weight_coefficient": _weight_coefficients(start, assumed, draws, years),
        "recruits": recruits,
        "hinge": hinge,
    }
    return Stock(
        **{name: np.ascontiguousarray(array) for name, array in arrays.items()},
        spawning_share=float(layout.south_spawning_share),
        maximum_share=float(assumed.maximum_share),
    )


def yearling_movement(start: Start, assumed: ProjectionSettings) -> np.ndarray:
    """[simulation] the share of the west's 1-year-olds that moves south."""
    if assumed.estimate_movement and len(start.layout.areas) > 1:
        return start.by_simulation("movement")[:, -assumed.recruit_years :].mean(axis=1)
    return np.full(len(start.state_of), assumed.movement)


def _reduction(layout: ProjectionState, cvs_lower: float) -> np.ndarray:
    if cvs_lower == 0:
        return np.ones(len(layout.areas))
    for area, cv in zip(layout.areas, layout.survey_cv, strict=True):
        if not cvs_lower * cv < 1:
            found = "there is none" if np.isnan(cv) else f"at {cv:.2f} it would leave no fish"
            raise Inapplicable(
                f"start_cvs_lower needs the CV of a survey that closes the fit ({area}), "
                f"and {found}."
            )
    return 1 - cvs_lower * layout.survey_cv


def _recent_recruits(
    start: Start, assumed: ProjectionSettings, draws: Draws, years: int
) -> tuple[np.ndarray, np.ndarray]:
    estimated, wanted = start.layout.recruit_years, assumed.recruit_years
    if wanted > len(estimated):
        raise Inapplicable(
            f"Too few years to draw recruits from: recruit_years is {wanted}, but the fit "
            f"estimates {len(estimated)} ({estimated[0]}-{estimated[-1]})."
        )
    year = len(estimated) - wanted + (draws.recruit_year[:, : years + 1] * wanted).astype(int)
    recruits = start.by_state("recruits_billion")[start.state_of[:, None], year]
    return recruits, np.zeros(start.scale.shape)


def is_pulse(layout: ProjectionState, assumed: ProjectionSettings, component: int) -> np.ndarray:
    """[year] whether the hockey stick leaves out that November's recruits."""
    pulse_years: Mapping[Any, list[int]] = assumed.pulse_years
    return np.isin(layout.years, pulse_years.get(layout.areas[component], []))


def hockey_sticks(start: Start, assumed: ProjectionSettings, component: int) -> list[HockeyStick]:
    """One component's curve in each state."""
    # The first recruits have no estimate of their parents, nor the last spawners of their young.
    spawning = start.by_state("effective_spawning_biomass_t")[:, :-1, component] / TONNES_PER_KT
    recruits = start.by_state("recruits_billion")[:, 1:, component]
    kept = ~is_pulse(start.layout, assumed, component)[:-1]
    if kept.sum() < LEAST_HOCKEY_STICK_YEARS:
        raise Inapplicable(
            f"Too few years to fit a hockey stick to ({start.layout.areas[component]}): "
            f"{kept.sum()} outside pulse_years, where {LEAST_HOCKEY_STICK_YEARS} are needed."
        )
    return list(map(fit_hockey_stick, spawning[:, kept], recruits[:, kept]))


def _hockey_stick_recruits(
    start: Start, assumed: ProjectionSettings, draws: Draws, years: int
) -> tuple[np.ndarray, np.ndarray]:
    curves = [hockey_sticks(start, assumed, c) for c in range(len(start.layout.areas))]
    plateau, hinge, log_sd = np.transpose(curves)[:, start.state_of]
    residuals = log_sd[:, None] * ndtri(draws.recruit_residual[:, : years + 1])
    return plateau[:, None] * np.exp(residuals), hinge


def unit_weight_at_length(layout: ProjectionState, assumed: ProjectionSettings) -> np.ndarray:
    """length ** b."""
    return layout.length_cm ** (assumed.weight_exponent or layout.weight_exponent)


def past_coefficients(start: Start, assumed: ProjectionSettings) -> np.ndarray:
    """[state, year, component] least-squares values of a in weight = a × length ** b."""
    unit_weight = unit_weight_at_length(start.layout, assumed)
    return start.by_state("weight_at_length_g") @ unit_weight / (unit_weight @ unit_weight)


def weight_years(
    layout: ProjectionState, assumed: ProjectionSettings, component: int
) -> np.ndarray:
    """[year] whether future weights are drawn from it."""
    first_years: Mapping[Any, int] = assumed.weight_first_year
    return layout.years >= first_years.get(layout.areas[component], layout.years[0])


def weight_correlation(start: Start, assumed: ProjectionSettings, component: int) -> float:
    """ρ as set, or else as estimated: its mean over the states, and 0 if weights never vary."""
    if not assumed.estimate_weight_autocorrelation:
        correlations: Mapping[Any, float] = assumed.weight_autocorrelation
        return correlations.get(start.layout.areas[component], 0.0)
    kept = weight_years(start.layout, assumed, component)
    past = past_coefficients(start, assumed)[:, kept, component]
    return float(np.nan_to_num([autocorrelation(row, row[:-1].mean()) for row in past]).mean())


def autocorrelation(series: np.ndarray, mean: float) -> float:
    """At a lag of one year, about the mean given; NaN for a series that does not vary."""
    if np.allclose(series, mean, rtol=1e-9, atol=0):
        return math.nan
    deviations = series - mean
    return float(deviations[:-1] @ deviations[1:] / (deviations @ deviations))


def _weight_coefficients(
    start: Start, assumed: ProjectionSettings, draws: Draws, years: int
) -> np.ndarray:
    """a in each future November (C5), from the past ones."""
    fitted = past_coefficients(start, assumed)
    future = np.repeat(fitted[start.state_of, -1:], years, axis=1)
    if assumed.weights == "last":
        return future
    for component, area in enumerate(start.layout.areas):
        kept = weight_years(start.layout, assumed, component)
        if kept.sum() < LEAST_WEIGHT_YEARS:
            raise Inapplicable(
                f"Too few years to draw weights from ({area}): the fit has {kept.sum()} from "
                f"weight_first_year on, where {LEAST_WEIGHT_YEARS} are needed."
            )
        future[..., component] = resample_coefficients(
            fitted[:, kept, component][start.state_of],
            weight_correlation(start, assumed, component),
            draws.weight_year[:, :years, component],
        )
    return future


def resample_coefficients(past: np.ndarray, correlation: float, uniforms: np.ndarray) -> np.ndarray:
    """Continue past[simulation, year] as an AR(1) of its own deviations, within its range."""
    mean = past[:, :-1].mean(axis=1)
    drawn = np.take_along_axis(past, (uniforms * past.shape[1]).astype(int), axis=1)
    future, last = np.empty(uniforms.shape), past[:, -1]
    lowest, highest = past.min(axis=1), past.max(axis=1)
    for year in range(uniforms.shape[1]):
        shock = np.sqrt(1 - correlation**2) * (drawn[:, year] - mean)
        last = np.clip(mean + correlation * (last - mean) + shock, lowest, highest)
        future[:, year] = last
    return future


def catch_array(west: float, south: float, bycatch: float, components: int) -> np.ndarray:
    """A scenario or split as the kernel's [component, fishery]."""
    if components == 1:
        return np.array([[west + south, bycatch]], float)
    return np.array([[west, bycatch], [south, 0]], float)
