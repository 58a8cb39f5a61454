"""The sardine model's parameters: bounds, priors, starting values and when each is fixed.

A parameter that no data inform stays at its starting value, with the reason. A block that the
run has no use for is empty.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...store.errors import ModelError, suggest
from ...store.settings.sardine import RECRUIT_INDEX, SardineModel
from ..fitting.parameters import Beta, Block, Label, Normal, Parameters
from .data import TONNES_PER_UNIT, SardineData, period_of, selectivity_periods
from .kernels.common import QUARTERS, Array, Positions
from .size import START_LENGTH_AT_1_CM as START_LENGTH_AT_1_CM
from .size import adult_weight_g, ranges

FLAT_LOG_RECRUITS = (-15.0, 10.0)  # Bounds, so that a recruitment that runs to zero is reported.
MOST_INITIAL_RECRUITMENTS = 10  # No first age outnumbers the largest rough recruitment by more.
FEWEST_FOR_VARIANCE = 3
FEWEST_FOR_WEIGHT_SD = 10
GROWTH_CURVE = ("growth_rate", "length_at_1", "growth_1_to_3")
BY_SETTINGS = "fixed in the settings"
# While recruits are still rough, a selectivity curve can slide to its bound and stay there, and a
# cohort can slip a whole year and pass for its neighbour.
PHASES = {"logistic_offset": 2, "cohort_correlation": 3, "cohort_deviation": 3}
# What a block may invalidate: the length-at-age keys, or the fishery's selectivity.
GROWTH, SELECTIVITY = "growth", "selectivity"
_growth_block = partial(Block, invalidates=GROWTH)


def sardine_parameters(model: SardineModel, data: SardineData) -> Parameters:
    """Every block, with the run's overrides applied."""
    blocks = (replace(b, phase=PHASES.get(b.name, b.phase)) for b in declared_blocks(model, data))
    return Parameters([_override(block, model) for block in blocks])


def declared_blocks(model: SardineModel, data: SardineData) -> Iterator[Block]:
    """In the order of the parameter table. Nothing else depends on it."""
    for group in (_growth_curve, _growth, _selectivity, _stock, _mixing, _mortality, _surveys):
        yield from group(model, data)


def positions(parameters: Parameters, invalidating: str | None = None) -> Positions:
    """Where each block starts, and its length; or only the blocks that invalidate one part."""
    # Sorted, so that the kernels are compiled for the same record whatever the order.
    names = sorted(b.name for b in parameters.blocks if invalidating in (None, b.invalidates))
    spans, fields = [parameters.slices[name] for name in names], [(n, np.int64) for n in names]
    record = *(span.start for span in spans), tuple(span.stop - span.start for span in spans)
    return np.array([record], [*fields, ("count", fields)]).view(np.recarray)[0]


def check_overrides(model: SardineModel, parameters: Parameters) -> None:
    """Refuse an override that would change nothing because its name is not the model's."""
    known = [*parameters.slices, *parameters.names]
    for name in model.parameters:
        if name not in known:
            hint = suggest(name, known) or " assessment.parameter lists the names."
            raise ModelError(f"The settings override {name!r}, which is not a parameter.{hint}")


def _unless(informed: Any, reason: str) -> list[str | None]:
    return [None if flag else reason for flag in np.ravel(informed)]


def _by_area(data: SardineData) -> list[Label]:
    return [Label(area) for area in data.areas]


def assumed_first_year(parameters: Parameters, moments: Array) -> tuple[Array, Array]:
    """The starting curve's length at age 0, and its shares [component, moment] of growth to 1."""
    rate, first, gain = (parameters.initial[parameters.slices[name]] for name in GROWTH_CURVE)
    entry_cm = first + gain * np.expm1(rate) / np.expm1(-2 * rate)
    return entry_cm, np.expm1(-np.outer(rate, moments)) / np.expm1(-rate[:, None])


def _growth_curve(model: SardineModel, data: SardineData) -> Iterator[Block]:
    """Lengths inform the whole curve, and weights one parameter for each age that has any."""
    areas, ages = _by_area(data), np.count_nonzero(data.weights_fitted(), axis=1)
    measured, sized = data.has_lengths(), ranges(model, data)

    def fixed(ages_needed: int) -> list[str | None]:
        lack = "no length frequencies, and weights at too few ages"
        reasons = np.where(ages > 0, lack, "no length frequencies").tolist()
        informed = measured | (ages >= ages_needed)
        return [None if flag else why for flag, why in zip(informed, reasons, strict=True)]

    text = "von Bertalanffy κ, per year"
    yield _growth_block("growth_rate", text, *sized["growth_rate"], areas, fixed=fixed(3))
    text = "Mean length at age 1, in cm"
    yield _growth_block("length_at_1", text, *sized["length_at_1"], areas, fixed=fixed(1))
    text = "Growth from age 1 to age 3, in cm"
    yield _growth_block(
        "growth_1_to_3", text, *sized["growth_1_to_3"], areas, fixed=fixed(2), leads_ridge=True
    )


def _growth(model: SardineModel, data: SardineData) -> Iterator[Block]:
    measured = data.has_lengths()
    ages = [Label(detail=f"age {age}") for age in ("0", "1", "2+")]
    fixed = _unless(measured.any(), "no length frequencies")
    text = "SD of length at age, in cm"
    yield _growth_block("length_sd", text, *ranges(model, data)["length_sd"], ages, fixed=fixed)

    shifts = measured.any() and model.growth != "constant"
    # The last November's recruits get no shift: seen once at most, they could pass for age 1.
    years = data.novembers if model.growth == "year" else data.novembers[:-1]
    text, labels = "Autocorrelation of the shifts in t0", [Label()] if shifts else []
    yield _growth_block("cohort_correlation", text, 0, -1, 1, labels)
    labels = [Label(year=year) for year in years.tolist()] if shifts else []
    prior = Normal(0, math.sqrt(model.cohort_variance))
    text = "Innovation in the shift in t0, in years"
    yield _growth_block(
        "cohort_deviation",
        text,
        0,
        labels=labels,
        prior=prior,
        correlation="cohort_correlation",
    )


def _selectivity(model: SardineModel, data: SardineData) -> Iterator[Block]:
    areas, starts = _by_area(data), selectivity_periods(model, data)
    sampled, period = data.catch_lengths.sum(axis=3) > 0, period_of(starts, data.years)
    measured = sampled.any(axis=(1, 2))
    fixed, limits = _unless(measured, "no catch length frequencies"), ranges(model, data)

    def sized(name: str, text: str, labels: list[Label] = areas, **options: Any) -> Block:
        return Block(name, text, *limits[name], labels, invalidates=SELECTIVITY, **options)

    text = "Height of the fishery's selectivity for small fish (χ)"
    yield Block(
        "dome_height", text, 0.1 * measured, 0, 1, areas, fixed=fixed, invalidates=SELECTIVITY
    )
    text = "Length at which that dome peaks, in cm"
    yield sized("dome_length", text, fixed=fixed, leads_ridge=True, dispensable=True)
    text = "Spread of that dome, in cm²"
    yield sized("dome_variance", text, fixed=fixed, dispensable=True)
    labels = [
        Label(area, start, f"quarter {quarter + 1}")
        for area in data.areas
        for start in starts
        for quarter in range(QUARTERS)
    ]
    by_period = np.stack([sampled[:, period == p].any(axis=1) for p in range(len(starts))], axis=1)
    unsampled = _unless(by_period, "no catch length frequencies in this period and quarter")
    text = "Length at half selectivity beyond the dome's peak, in cm, for the period from this year"
    yield sized("logistic_offset", text, labels, fixed=unsampled)
    text = "Width of the fishery's logistic selectivity, in cm"
    yield sized("logistic_width", text, fixed=fixed)
    fixed = _unless(data.has_survey_lengths(), "no survey length frequencies")
    text = "Length at half selectivity of the survey trawl, in cm"
    yield Block(
        "trawl_midpoint", text, *limits["trawl_midpoint"], areas, fixed=fixed, dispensable=True
    )
    text = "Width of the survey trawl's selectivity, in cm"
    yield Block("trawl_width", text, *limits["trawl_width"], areas, fixed=fixed, dispensable=True)


def _rough_recruits(model: SardineModel, data: SardineData) -> Array:
    """[component, year] recruits that would sustain the surveyed biomass and the catch.

    The index likelihood is flat far from the data, so a fit must start within sight of them.
    """
    surveyed = np.array([survey.biomass_t for survey in data.surveys.values()])
    first_survey = np.isfinite(surveyed).argmax(axis=0)
    surveyed = np.take_along_axis(surveyed, first_survey[None], axis=0)[0]
    catch_t = (data.directed_t + data.bycatch_t).sum(axis=2)
    catch_t = np.maximum(catch_t, np.append(catch_t[:, 1:], catch_t[:, -1:], axis=1))
    biomass_t = np.empty_like(catch_t)
    for component, series in enumerate(surveyed):
        seen = np.isfinite(series)
        logs = np.interp(data.years, data.novembers[seen], np.log(series[seen]))
        biomass_t[component] = np.exp(logs - model.log_acoustic_bias_mean)
    adults = math.exp(-model.juvenile_mortality) / -math.expm1(-model.adult_mortality)
    recruits = (biomass_t + 2 * catch_t) / (TONNES_PER_UNIT * adults * adult_weight_g(model, data))
    return recruits + 2 * np.nansum(data.bycatch_billion, axis=(2, 3))


def _recruits_may_be_seen(model: SardineModel, data: SardineData) -> bool:
    """Whether the last November has a survey, and fish may enter large enough to count in it."""
    curve = Parameters([_override(block, model) for block in _growth_curve(model, data)])
    entry_cm, _ = assumed_first_year(curve, np.zeros(1))
    surveyed = [np.isfinite(s.biomass_t[:, -1]) & (s.quarter == 0) for s in data.surveys.values()]
    large = data.has_lengths() | (entry_cm > model.smallest_length_cm)
    return bool(model.closing_recruit_years and large.any() and np.any(surveyed, axis=0).all())


def _stock(model: SardineModel, data: SardineData) -> Iterator[Block]:
    recruits = _rough_recruits(model, data)
    labels = [Label(area, year) for area in data.areas for year in data.novembers[:-1].tolist()]
    flat = model.recruit_prior == "flat"
    lower, upper = FLAT_LOG_RECRUITS if flat else (-math.inf, math.inf)
    prior = None if flat else f"normal(the component's mean, SD {model.recruit_sd:.4g})"
    start = np.clip(np.log(recruits), lower, upper)
    text = "Log of the billions of recruits entering at the end of this fishing year"
    yearly = Block("log_recruits", text, start, lower, upper, labels, prior)
    labels = [Label(area, int(data.novembers[-1])) for area in data.areas]
    labels = labels if _recruits_may_be_seen(model, data) else []
    recent = start[: len(labels), -model.closing_recruit_years :].mean(axis=1)
    prior = f"normal(the mean of the last {model.closing_recruit_years}, SD {model.recruit_sd:.4g})"
    text = "Log of the billions of recruits entering at the end of the last year"
    yield Block("log_closing_recruits", text, recent, labels=labels, prior=prior)
    yield yearly
    ages = np.arange(1, model.initial_ages + 1)
    labels = [Label(area, detail=f"age {age}") for area in data.areas for age in ages]
    most = MOST_INITIAL_RECRUITMENTS * recruits.max() if data.size else 50
    start = np.minimum(recruits[:, :1] * np.exp(-model.adult_mortality * ages), most / 2)
    text = "Billions of fish at the start of the first year"
    yield Block("initial_numbers", text, start, 0, most, labels, dispensable=model.initial_ages > 1)


def _mixing(model: SardineModel, data: SardineData) -> Iterator[Block]:
    mixes, west = len(data.areas) > 1, data.areas[0]
    labels = [Label(west, year) for year in data.years.tolist() if mixes]
    prior = Beta(model.movement_prior, model.movement_prior)
    yield Block("movement", "Share of 1-year-olds moving south", 0.2, 0, 1, labels, prior)
    text = "Movement of older fish relative to 1-year-olds (φ)"
    yield Block("older_movement", text, 0.5, 0, 1, [Label()] if mixes else [])
    counted = data.novembers[data.examined.any(axis=(0, 2))]
    years = [y for y in data.years.tolist() if y >= model.infection_from_year and len(counted)]
    seen = np.array([any((y <= counted) & (counted < y + model.plus_age)) for y in years])
    fixed = _unless(seen, "no parasite counts within these fish's lifetime")
    text = "Share of uninfected fish aged 1 and over that become infected"
    yield Block("infection", text, 0.2 * seen, 0, 1, [Label(west, y) for y in years], fixed=fixed)


def _mortality(model: SardineModel, data: SardineData) -> Iterator[Block]:
    spreads = {"juvenile": model.juvenile_mortality_sd, "adult": model.adult_mortality_sd}
    labels = [Label(detail=stage) for stage in spreads]
    medians = (model.juvenile_mortality, model.adult_mortality)
    text = "Natural mortality, per year"
    yield Block("natural_mortality", text, medians, 0, 5, labels, fixed=BY_SETTINGS)
    labels, rho = [Label()] if any(spreads.values()) else [], model.mortality_correlation
    text = "Autocorrelation of log natural mortality"
    yield Block("mortality_correlation", text, rho, -1, 1, labels, fixed=BY_SETTINGS)
    for stage, sd in spreads.items():
        labels = [Label(year=year) for year in data.years.tolist() if sd]
        text = f"Innovation in log {stage} natural mortality"
        yield Block(f"{stage}_mortality_deviation", text, 0, labels=labels, prior=Normal(0, sd))


def _surveys(model: SardineModel, data: SardineData) -> Iterator[Block]:
    counts = {name: np.isfinite(s.biomass_t).sum(axis=1) for name, s in data.surveys.items()}
    recruit_counts = counts[RECRUIT_INDEX] = np.isfinite(data.recruits_billion).sum(axis=1)
    acoustic = [name for name, survey in model.surveys.items() if not survey.catchability]
    used = any(counts[name].any() for name in (*acoustic, RECRUIT_INDEX))
    mean, fixed = model.log_acoustic_bias_mean, _unless(used, "no survey has this bias")
    prior, text = Normal(mean, model.log_acoustic_bias_sd), "Log of the acoustic bias (k_ac)"
    yield Block("log_acoustic_bias", text, mean, prior=prior, fixed=fixed)
    yield _catchability(model, data)
    areas, fixed = len(data.areas), _unless(recruit_counts, "no recruit survey")
    text = "Coverage of recruits relative to the biomass survey (k_cov)"
    text += "; the south's is relative to the west" * (areas > 1)
    start, lower = (0.6, 0.5)[:areas], (0 if data.size else 0.3, 0)[:areas]
    upper = 3 if data.size else 1
    yield Block("recruit_coverage", text, start, lower, upper, _by_area(data), fixed=fixed)
    labels = [Label(area, detail=name) for name in counts for area in data.areas]
    enough = np.array(list(counts.values())) >= FEWEST_FOR_VARIANCE
    fixed = _unless(enough, f"fewer than {FEWEST_FOR_VARIANCE} estimates")
    text = "Variance of a log index beyond its sampling error and yearly bias (λ²)"
    yield Block("additional_variance", text, 0.1 * enough, 0, 10, labels, fixed=fixed)
    weighed = data.weights_fitted().sum()
    fixed = _unless(weighed >= FEWEST_FOR_WEIGHT_SD, f"fewer than {FEWEST_FOR_WEIGHT_SD} weights")
    text = "SD of a log mean weight at age beyond its sampling error"
    yield Block("weight_sd", text, 0.15, 0.02, 2, [Label()] if weighed else [], fixed=fixed)


def _catchability(model: SardineModel, data: SardineData) -> Block:
    labels, start, fixed = [], [], []
    for name, survey in model.surveys.items():
        period = period_of([each.from_year for each in survey.catchability], data.novembers)
        surveyed = period[np.isfinite(data.surveys[name].biomass_t).any(axis=0)]
        for position, each in enumerate(survey.catchability):
            labels.append(Label(year=each.from_year, detail=name))
            start.append(math.log(each.value or 1))
            unseen = None if position in surveyed else "no estimates in this period"
            fixed.append(BY_SETTINGS if each.value else unseen)
    text = "Log of a survey's own catchability, for the period from this year"
    return Block("log_catchability", text, start, labels=labels, fixed=fixed)


def _override(block: Block, model: SardineModel) -> Block:
    """Apply the settings for the whole block, then those for single elements."""

    def spread(values: Any, kind: type) -> Array:
        return np.broadcast_to(np.array(values, kind).ravel(), len(block.labels)).copy()

    initial, lower, upper = (spread(v, float) for v in (block.initial, block.lower, block.upper))
    reasons = spread(block.fixed, object)
    for index, label in enumerate(block.labels):
        name = f"{block.name}[{label}]" if str(label) else block.name
        for setting in filter(None, map(model.parameters.get, (block.name, name))):
            lower[index] = lower[index] if setting.lower is None else setting.lower
            upper[index] = upper[index] if setting.upper is None else setting.upper
            if setting.fixed is not None:
                initial[index], reasons[index] = setting.fixed, BY_SETTINGS
            elif setting.start is not None:
                initial[index], reasons[index] = setting.start, None
            elif reasons[index] is None:
                initial[index] = np.clip(initial[index], lower[index], upper[index])
            if reasons[index] and not lower[index] <= initial[index] <= upper[index]:
                raise ModelError(
                    f"{name} is fixed at {initial[index]:g}; expected a value from "
                    f"{lower[index]:g} to {upper[index]:g}, or other bounds in the settings."
                )
    return replace(block, initial=initial, lower=lower, upper=upper, fixed=reasons.tolist())
