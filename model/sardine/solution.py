"""The quantities that follow from one set of parameter values."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from ...store.settings.sardine import SardineModel
from ..fitting.parameters import Parameters, Vector
from ..fitting.problem import Scale, Series
from ..predation import mean_weights
from .data import ALL_AREAS, TONNES_PER_UNIT, SardineData, class_edges, class_midpoints
from .kernels.census import BIOMASS, SPAWNING_BIOMASS
from .kernels.common import QUARTERS, Array
from .kernels.dynamics import SOUTH, WEST
from .kernels.fishing import ALL
from .kernels.objective import Model
from .kernels.selectivity import SELECTED, SELECTED_WEIGHT, WEIGHT
from .parameters import GROWTH_CURVE
from .samples import catchability_positions
from .state import ProjectionState

# Recruits of this share of a yearling's weight are about that share of an average stock's biomass.
SEEN_WEIGHT = 0.05


class Solution:
    """A view of a workspace just evaluated at `values`; the next evaluation overwrites it."""

    def __init__(
        self,
        model: SardineModel,
        data: SardineData,
        parameters: Parameters,
        values: Vector,
        work: Model,
    ) -> None:
        self.model, self.data, self.work = model, data, work
        self._parameters, self._values = parameters, values

    def block(self, name: str) -> Array:
        """The values of one block of parameters."""
        return self._values[self._parameters.slices[name]].copy()

    def by_november(self, by_event: Array) -> Array:
        """[component, november] from an array over the census's events."""
        shape = self.data.survey_weight_g.shape
        return by_event[: shape[0] * shape[1]].reshape(shape)

    @property
    def numbers(self) -> Array:
        """[component, november, age] billions, after movement and recruitment."""
        return self.work.stock.numbers[:, :, 0, ALL]

    @cached_property
    def weight_at_age_g(self) -> Array:
        """[component, november, age] on that November's scaled weights."""
        growth, census = self.work.growth, self.work.census
        base = (growth.key[:, :, 0] @ census.weight_g)[:, growth.row]
        return base * self.by_november(census.weight_scale)[..., None]

    def biomass_t(self, kind: int = BIOMASS) -> Array:
        """[component, november]"""
        return TONNES_PER_UNIT * self.by_november(self.work.census.abundance[kind])

    def effective_spawning_biomass_t(self) -> Array:
        """[component, november] with a share of the south's counted in the west."""
        spawning = self.biomass_t(SPAWNING_BIOMASS)
        if len(spawning) > 1:
            shared = self.model.south_spawning_share * spawning[SOUTH]
            spawning += [shared, -shared]
        return spawning

    @cached_property
    def directed_billion(self) -> Array:
        """[component, year, quarter, age]"""
        return self.work.fishing.available * self.work.fishing.directed_share

    @cached_property
    def bycatch_billion(self) -> Array:
        """[component, year, quarter, age]"""
        share = self.work.fishing.bycatch_share
        return self.work.fishing.available * share / (1 - share)

    def directed_t(self) -> Array:
        """[component, year, quarter] on base weights."""
        at_age = self.work.selectivity.at_age
        weight_g = at_age[..., SELECTED_WEIGHT] / np.maximum(at_age[..., SELECTED], 1e-300)
        return TONNES_PER_UNIT * (self.directed_billion * weight_g).sum(axis=3)

    def bycatch_t(self) -> Array:
        """[component, year, quarter] on base weights."""
        weight_g = self.work.selectivity.at_age[..., WEIGHT]
        return TONNES_PER_UNIT * (self.bycatch_billion * weight_g).sum(axis=3)

    def natural_deaths(self) -> tuple[Array, Array]:
        """[component, year, age] billions, and the weights by November that they are counted at."""
        numbers = self.work.stock.numbers[:, :-1, :, ALL]
        caught = (self.directed_billion + self.bycatch_billion).sum(axis=2)
        weight_g = self.weight_at_age_g.copy()
        weight_g[:, 0] = weight_g[:, 1]  # No survey scales the November before the first year.
        return numbers[:, :, 0] - numbers[:, :, QUARTERS] - caught, weight_g

    def predation_t(self) -> Array:
        """[component, year] natural deaths, at the mean of a cohort's two November weights."""
        deaths, weight_g = self.natural_deaths()
        return TONNES_PER_UNIT * (deaths * mean_weights(weight_g)).sum(axis=2)

    def movement(self) -> tuple[Array, Array]:
        """[year, age] the share of the west that moves at each year's end, and its billions."""
        relative = np.append([0, 1], self.block("older_movement").repeat(self.model.plus_age - 1))
        share = self.block("movement")[:, None] * relative
        return share, share * self.work.stock.unmoved[1:, ALL]

    def fishery_selectivity(self) -> Array:
        """[component, period, quarter, length] scaled to a maximum of 1."""
        curves = self.work.selectivity.at_length[..., : self.data.catch_lengths.shape[-1]]
        return curves / curves.max(axis=3, keepdims=True)

    def series(self) -> Iterator[Series]:
        """Each quantity by component, and in total where there are two."""
        data, biomass = self.data, self.biomass_t()
        catch_t = (data.directed_t + data.bycatch_t).sum(axis=2)
        adults = (self.numbers * self.weight_at_age_g)[:, 1:, 1:].sum(axis=2)
        quantities = {
            "biomass_t": biomass[:, 1:],
            "adult_biomass_t": TONNES_PER_UNIT * adults,
            "spawning_biomass_t": self.biomass_t(SPAWNING_BIOMASS)[:, 1:],
            "effective_spawning_biomass_t": self.effective_spawning_biomass_t()[:, 1:],
            "recruits_billion": self.numbers[:, :-1, 0].copy(),
            "predation_t": self.predation_t(),
            "catch_t": catch_t,
        }
        areas, years, opening = data.areas, data.years, biomass[:, :-1]
        if len(areas) > 1:
            areas, opening = (*areas, ALL_AREAS), _with_total(opening)
            quantities = {name: _with_total(rows) for name, rows in quantities.items()}
            yield from self._mixing_series()
        quantities["exploitation_rate"] = quantities["catch_t"] / opening
        for name, rows in quantities.items():
            for area, row in zip(areas, rows, strict=True):
                yield Series(name, area, years - (name == "recruits_billion"), row)
        if shifts := len(self.block("cohort_deviation")):
            shift = self.work.growth.shift[:shifts].copy()
            yield Series("t0_shift_years", ALL_AREAS, data.novembers[:shifts], shift, "linear")
        for stage, name in enumerate(("juvenile_mortality", "adult_mortality")):
            if len(self.block(f"{name}_deviation")):
                rate = -2 * QUARTERS * np.log(self.work.stock.survival[:, stage])
                yield Series(name, ALL_AREAS, years, rate)

    def _mixing_series(self) -> Iterator[Series]:
        (share, moved), years = self.movement(), self.data.years
        moved_t = TONNES_PER_UNIT * (moved * self.weight_at_age_g[WEST, 1:]).sum(axis=1)
        parts: list[tuple[str, Array, Scale]] = [
            ("movement", share[:, 1], "logit"),
            ("movement_older", share[:, 2], "logit"),
            ("moved_biomass_t", moved_t, "log"),
            ("infection", self.block("infection"), "logit"),
        ]
        for name, row, scale in parts:
            if len(row):
                yield Series(name, self.data.areas[WEST], years[-len(row) :], row, scale)

    def _unshifted_keys(self) -> Array:
        """[component, November and the four quarters, age, length] with no shift in t0."""
        growth, ages = self.work.growth, np.arange(self.model.plus_age + 1)
        rate, first, gain = (self.block(name)[:, None, None] for name in GROWTH_CURVE)
        since_age_1 = ages - 1 + growth.moments[: 1 + QUARTERS, None]
        mean = first + gain * np.expm1(-rate * since_age_1) / np.expm1(-2 * rate)
        mean[growth.tied, :, 0] = growth.mean_cm[growth.tied, 0, : 1 + QUARTERS, 0]
        edges = np.concatenate([[0], class_edges(self.model)[1:], [np.inf]])
        return np.diff(ndtr((edges - mean[..., None]) / growth.sd_cm[: 1 + QUARTERS, :, None]))

    def holds_recruits(self) -> Array:
        """[component] whether a survey in the last November was able to see its recruits."""
        recruit_g, yearling_g = self.weight_at_age_g[:, -1, :2].T
        return (self.numbers[:, -1, 0] > 0) & (recruit_g > SEEN_WEIGHT * yearling_g)

    def projection_state(self) -> ProjectionState:
        """Copies of what a projection starts from."""
        model, data, growth, census = self.model, self.data, self.work.growth, self.work.census
        length_cm, keys, survey = (
            class_midpoints(model),
            self._unshifted_keys(),
            next(iter(data.surveys)),
        )
        lengths, scale = len(length_cm), self.by_november(census.weight_scale)
        catchability = catchability_positions(model, self.work.at, survey, data.years)[-1]
        selected = keys[:, 1:] * self.fishery_selectivity()[:, -1, :, None]
        numbers, holds_recruits = self.numbers[:, -1].copy(), self.holds_recruits()
        numbers[:, 0] *= holds_recruits
        return ProjectionState(
            is_south_african=not (data.size or data.surveys[survey].quarter)
            and survey == "november",
            areas=data.areas,
            years=data.years,
            numbers_billion=numbers,
            holds_recruits=holds_recruits,
            weight_at_age_g=self.weight_at_age_g[:, -1],
            recruit_years=data.years - 1,
            recruits_billion=self.numbers[:, :-1, 0].T.copy(),
            spawning_biomass_t=self.biomass_t(SPAWNING_BIOMASS)[:, 1:].T,
            effective_spawning_biomass_t=self.effective_spawning_biomass_t()[:, 1:].T,
            south_spawning_share=model.south_spawning_share if len(data.areas) > 1 else 0.0,
            survey_biomass_t=self.biomass_t()[:, -1] * np.exp(self._values[catchability]),
            survey_cv=data.surveys[survey].cv[:, -1].copy(),
            natural_mortality=self.block("natural_mortality").repeat([1, model.plus_age]),
            movement=self.block("movement"),
            older_movement=float(self.block("older_movement").sum()),
            length_cm=length_cm,
            weight_at_length_g=scale[:, 1:].T[..., None] * census.weight_g[:lengths],
            weight_exponent=model.weight_b,
            maturity=census.maturity[len(data.years), :lengths].copy(),
            length_at_age=keys[:, 0],
            fitted_length_at_age=growth.key[:, growth.row[-1], 0, :, :lengths].copy(),
            selectivity=selected.sum(axis=3).mean(axis=1),
        )


def _with_total(rows: Array) -> Array:
    return np.vstack([rows, rows.sum(axis=0)])
