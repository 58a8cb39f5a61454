"""Turns settings and data into the arrays that the kernels work in, allocated once."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from ...store.settings.sardine import SardineModel
from ..fitting.parameters import Parameters
from . import samples
from .arrays import CACHE_LINE, aligned, padded
from .data import (
    TONNES_PER_UNIT,
    SardineData,
    base_weights,
    class_edges,
    class_midpoints,
    class_of,
    period_of,
    selectivity_periods,
)
from .kernels.census import Census, RecruitSurveys
from .kernels.common import QUARTERS, Array, Positions
from .kernels.dynamics import Stock
from .kernels.fishing import Fishing, ShareLimit
from .kernels.growth import Growth
from .kernels.lanes import LANES
from .kernels.likelihood import RecruitPrior
from .kernels.objective import Kept, Model
from .kernels.selectivity import SELECTED, SELECTED_WEIGHT, Selectivity
from .parameters import GROWTH, SELECTIVITY, assumed_first_year, positions
from .samples import Events, IndexEntry

BEYOND_ANY_FISH_CM = 1e4


class Adjoints:
    """Hands out arrays from one block of memory, which an evaluation clears in one sweep."""

    def __init__(self, capacity: int) -> None:
        self._memory, self._used = aligned(capacity), 0

    def take(self, *shape: int) -> Array:
        start, size = self._used, math.prod(shape)
        self._used += size + -size % CACHE_LINE
        return self._memory[start : start + size].reshape(shape)

    @property
    def used(self) -> Array:
        return self._memory[: self._used]


def build_model(
    model: SardineModel, data: SardineData, parameters: Parameters, entries: Sequence[IndexEntry]
) -> Model:
    """A fresh workspace for one thread."""
    at, events = positions(parameters), Events(data)
    length_cm = padded(class_midpoints(model), model.largest_length_cm)
    # A loose upper limit; pages that are never touched cost nothing.
    adjoints = Adjoints(len(events.places) * 64 * (len(length_cm) + model.plus_age))
    growth = _growth(model, data, events, parameters, adjoints)
    census = _census(model, data, events, adjoints)
    catch_lengths = samples.catch_lengths(model, data)
    catch_sample = np.full(data.directed_t.shape, -1, np.int64)
    catch_sample[tuple(catch_lengths.place.T)] = np.arange(len(catch_lengths.place))
    youngest_caught = 0 if data.catch_ages[..., 0].any() else 1
    return Model(
        at=at,
        kept_growth=_kept(parameters, GROWTH),
        kept_selectivity=_kept(parameters, SELECTIVITY),
        growth=growth,
        selectivity=_selectivity(model, data, adjoints),
        fishing=_fishing(model, data, adjoints),
        stock=_stock(model, data, adjoints),
        census=census,
        recruit_surveys=_recruit_surveys(data, events),
        indices=samples.indices(model, entries),
        survey_lengths=samples.survey_lengths(model, data),
        catch_lengths=catch_lengths,
        survey_ages=samples.ages(model.survey_age_weight, data.survey_ages, youngest=1),
        catch_ages=samples.ages(model.catch_age_weight, data.catch_ages, youngest_caught),
        prevalence=samples.prevalence(data),
        weights=samples.weights(data, growth, census),
        recruit_prior=_recruit_prior(model, data, at),
        length_cm=length_cm,
        trawl=np.zeros((len(data.areas), len(length_cm))),
        catch_sample=catch_sample,
        adjoints=adjoints.used,
    )


def _kept(parameters: Parameters, part: str) -> Kept:
    watched = np.flatnonzero([block.invalidates == part for block, _ in parameters.elements])
    return Kept(
        at=positions(parameters, part),
        estimated=bool(np.isin(watched, parameters.free).any()),
        watched=watched,
        last_values=np.full(len(watched), np.nan),
    )


def _growth(
    model: SardineModel,
    data: SardineData,
    events: Events,
    parameters: Parameters,
    adjoints: Adjoints,
) -> Growth:
    cohorts = len(parameters.initial[parameters.slices["cohort_deviation"]])
    shifts, measured = cohorts > 0, _measured_cohorts(model, data)[:cohorts]
    novembers, ages = len(data.novembers), np.arange(model.plus_age + 1)
    edges = padded(np.append(0, class_edges(model)[1:]), BEYOND_ANY_FISH_CM)
    quarters = np.array([0, *(np.arange(QUARTERS) + 0.5), *events.survey_quarters])
    rows = np.arange(novembers if shifts else 1)
    born = rows[:, None] - ages * (model.growth == "cohort")
    shape = (len(data.areas), len(rows), len(quarters), len(ages))
    entry_cm, grown = assumed_first_year(parameters, quarters / QUARTERS)
    return Growth(
        edges_cm=edges,
        moments=quarters / QUARTERS,
        row=np.arange(novembers, dtype=np.int64) * shifts,
        cohort=np.where(born >= 0, born, novembers).astype(np.int64),
        centring=measured / max(measured.sum(), 1),
        uncentred=np.zeros(cohorts),
        shift=np.zeros(novembers + 1),
        # Weights of older fish, traced back along the curve, would have recruits enter half grown.
        tied=data.weights_fitted().any(axis=1) & ~data.has_lengths(),
        entry_cm=entry_cm,
        grown=grown,
        mean_cm=np.zeros(shape),
        sd_cm=np.zeros(shape[2:]),
        precision=np.zeros(shape[2:]),
        key=aligned(*shape, len(edges)),
        bell=aligned(*shape, len(edges)),
        span=np.zeros((shape[0], *shape[2:], 2), np.int64),
        d_key=aligned(len(ages), len(edges)),
        d_shift=adjoints.take(novembers + 1),
        d_mean_cm=adjoints.take(*shape),
        d_sd_cm=adjoints.take(*shape[2:], LANES),
    )


def _measured_cohorts(model: SardineModel, data: SardineData) -> Array:
    """[november] whether a length frequency shows its shift, which fades after age 1."""
    measured = np.append(data.catch_lengths.any(axis=(0, 2, 3)), False)
    for survey in data.surveys.values():
        measured |= np.roll(survey.lengths.any(axis=(0, 2)), -(survey.quarter > 0))
    if model.growth == "cohort":
        measured[:-1] |= measured[1:].copy()
    return measured


def _recruit_prior(model: SardineModel, data: SardineData, at: Positions) -> RecruitPrior:
    precision, closing = model.recruit_sd**-2.0, at.count.log_closing_recruits > 0
    return RecruitPrior(
        precision=0.0 if model.recruit_prior == "flat" else precision,
        closing_precision=precision,
        recent_years=min(model.closing_recruit_years, len(data.years)) if closing else 0,
        loss=np.zeros(len(data.areas)),
    )


def _selectivity(model: SardineModel, data: SardineData, adjoints: Adjoints) -> Selectivity:
    midpoints, starts = class_midpoints(model), selectivity_periods(model, data)
    classes, weight_g = np.arange(len(midpoints)), padded(base_weights(model))
    by_length = (len(data.areas), len(starts), QUARTERS, len(weight_g))
    by_age = (*data.directed_t.shape, model.plus_age + 1, 3)
    return Selectivity(
        length_cm=padded(np.minimum(midpoints, midpoints[class_of(model, model.catch_plus_cm)])),
        selectable=padded(classes >= class_of(model, model.catch_minus_cm)),
        weight_g=weight_g,
        period=period_of(starts, data.years).astype(np.int64),
        dome=np.zeros((len(data.areas), len(weight_g))),
        logistic=aligned(*by_length),
        at_length=aligned(*by_length),
        at_age=np.zeros(by_age),
        d_at_length=adjoints.take(*by_length),
        d_at_age=adjoints.take(*by_age),
    )


def _fishing(model: SardineModel, data: SardineData, adjoints: Adjoints) -> Fishing:
    by_age = (*data.directed_t.shape, model.plus_age + 1)
    counted, bycatch_counted = ~np.isnan(data.directed_billion), ~np.isnan(data.bycatch_billion)
    limit = model.largest_share, model.share_penalty_from, model.share_penalty_weight
    return Fishing(
        limit=ShareLimit(*map(float, limit)),
        directed=np.where(counted, data.directed_billion, data.directed_t / TONNES_PER_UNIT),
        directed_unit=np.where(counted, SELECTED, SELECTED_WEIGHT).astype(np.int64),
        bycatch_billion=np.where(bycatch_counted, data.bycatch_billion, 0),
        bycatch_kt=np.where(bycatch_counted[..., 0], 0, data.bycatch_t / TONNES_PER_UNIT),
        bycatch_share=np.zeros(by_age),
        available=np.zeros(by_age),
        exploitable=np.zeros(by_age[:3]),
        directed_share=np.zeros(by_age),
        penalty=np.zeros(by_age[:2]),
        d_available=adjoints.take(*by_age),
        d_directed_share=adjoints.take(*by_age),
    )


def _stock(model: SardineModel, data: SardineData, adjoints: Adjoints) -> Stock:
    years, ages = len(data.years), model.plus_age + 1
    shape = (len(data.areas), years + 1, QUARTERS + 1, 2, ages)
    return Stock(
        numbers=np.zeros(shape),
        unmoved=np.zeros((years + 1, 2, ages)),
        mortality_shift=np.zeros((2, years)),
        survival=np.zeros((years, ages)),
        d_numbers=adjoints.take(*shape),
        d_mortality_shift=np.zeros((2, years)),
        d_survival=adjoints.take(years, ages),
    )


def _census(model: SardineModel, data: SardineData, events: Events, adjoints: Adjoints) -> Census:
    component, november, quarter = np.array(events.places).T
    survey_moment = 1 + QUARTERS + np.searchsorted(events.survey_quarters, quarter)
    moment, midpoints = np.where(quarter > 0, survey_moment, 0), class_midpoints(model)
    curves = np.array([expit((midpoints - m.midpoint_cm) / m.width_cm) for m in model.maturity])
    period = period_of([m.from_year for m in model.maturity], data.novembers[november])
    weight_g = padded(base_weights(model))
    return Census(
        place=np.column_stack([component, november, quarter, moment]).astype(np.int64),
        weight_g=weight_g,
        maturity=padded(curves[period]),
        survey_weight_g=np.where(quarter == 0, data.survey_weight_g[component, november], 0.0),
        at_length=aligned(len(quarter), 3, len(weight_g)),
        weight_scale=np.zeros(len(quarter)),
        abundance=np.zeros((3, len(quarter))),
        d_at_length=adjoints.take(len(quarter), 3, len(weight_g)),
        d_abundance=adjoints.take(3, len(quarter)),
    )


def _recruit_surveys(data: SardineData, events: Events) -> RecruitSurveys:
    cells = np.nonzero(np.isfinite(data.recruits_billion))
    return RecruitSurveys(
        quarter=data.recruit_quarter,
        event=np.array([events.of(*cell) for cell in zip(*cells, strict=True)], np.int64),
        months=data.recruit_months[cells[1]],
        catch_billion=data.caught_recruits_billion[cells],
        penalty=np.zeros(len(cells[0])),
    )
