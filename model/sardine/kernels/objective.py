"""The whole objective and its gradient: every process forwards, then every process backwards."""

from typing import Any, NamedTuple

from . import census, dynamics, growth, likelihood, observation, selectivity, weights
from .common import Array, Positions, kernel
from .fishing import Fishing
from .lanes import AS_PYTHON
from .packing import Packed


class Kept(NamedTuple):
    """The blocks that invalidate one part of the model, which is kept while they stay the same."""

    at: Positions  # Of these alone, so that the part cannot read a block that is not watched.
    estimated: bool  # Whether any of them needs a derivative.
    watched: Array  # The position of each element.
    last_values: Array


class Model(NamedTuple):
    """The data, and room for everything computed from them. One thread may use it at a time."""

    at: Positions
    kept_growth: Kept
    kept_selectivity: Kept
    growth: growth.Growth
    selectivity: selectivity.Selectivity
    fishing: Fishing
    stock: dynamics.Stock
    census: census.Census
    recruit_surveys: census.RecruitSurveys
    indices: likelihood.Indices
    survey_lengths: likelihood.Compositions
    catch_lengths: likelihood.Compositions
    survey_ages: likelihood.Compositions
    catch_ages: likelihood.Compositions
    prevalence: likelihood.Prevalence
    weights: weights.Weights
    recruit_prior: likelihood.RecruitPrior
    length_cm: Array  # [length] midpoints
    trawl: Array  # [component, length] survey selectivity
    catch_sample: Array  # [component, year, quarter] its sample of lengths, or -1
    adjoints: Array  # The memory behind every accumulated `d_*` array.


def pack(model: Model) -> Any:
    """The same arrays, not copies, in the form that `evaluate` takes."""
    return model if AS_PYTHON else Packed(model)


@kernel
def _changed(values: Array, kept: Kept) -> bool:
    changed = False
    for index in range(len(kept.watched)):
        changed |= values[kept.watched[index]] != kept.last_values[index]
        kept.last_values[index] = values[kept.watched[index]]
    return changed


@kernel
def _clear(array: Array) -> None:
    for position in range(len(array)):
        array[position] = 0.0


@kernel
def _total(array: Array) -> float:
    total = 0.0
    for element in array.flat:
        total += element
    return total


@kernel
def evaluate(values: Array, model: Model, gradient: Array) -> float:
    """The negative log-likelihood with its penalties, from a `pack`ed model. Fills `gradient`."""
    at, keys, fishery, fishing = model.at, model.growth, model.selectivity, model.fishing
    stock, counts, length_cm, trawl = model.stock, model.census, model.length_cm, model.trawl
    _clear(model.adjoints)
    _clear(gradient)

    # Keys are most of the work, so they are kept while their parameters stay as they were.
    new_growth = _changed(values, model.kept_growth)
    if new_growth:
        growth.mean_lengths(values, model.kept_growth.at, keys)
        growth.length_keys(keys)
    if _changed(values, model.kept_selectivity) or new_growth:
        selectivity.selectivity_at_length(values, model.kept_selectivity.at, fishery)
        selectivity.selectivity_at_age(keys, fishery)
    dynamics.natural_survival(values, at, stock)
    dynamics.run_stock(values, at, stock, fishing, fishery.at_age)
    census.take_census(keys, stock, counts)
    census.count_recruits(stock, counts, model.recruit_surveys, fishing.limit)
    observation.survey_lengths(values, at, length_cm, trawl, counts, model.survey_lengths)
    observation.catch_lengths(keys, fishery, fishing.available, model.catch_lengths)
    observation.survey_ages(stock, model.survey_ages)
    observation.catch_ages(fishing, model.catch_ages)

    total = _total(fishing.penalty) + _total(model.recruit_surveys.penalty)
    total += likelihood.index_likelihood(values, at, model.indices, counts, gradient)
    for samples in (
        model.survey_lengths,
        model.catch_lengths,
        model.survey_ages,
        model.catch_ages,
    ):
        total += likelihood.composition_likelihood(samples)
    total += likelihood.prevalence_likelihood(model.prevalence, counts)
    total += weights.weight_likelihood(values, at, model.weights, keys, counts.weight_g, gradient)
    total += likelihood.recruitment_prior(values, at, model.recruit_prior, gradient)

    observation.catch_ages_reverse(fishing, model.catch_ages)
    observation.survey_ages_reverse(stock, model.survey_ages)
    observation.catch_lengths_reverse(keys, fishery, fishing.d_available, model.catch_lengths)
    samples = model.survey_lengths
    observation.survey_lengths_reverse(values, at, length_cm, trawl, counts, samples, gradient)
    census.count_recruits_reverse(stock, counts, model.recruit_surveys, fishing.limit)
    census.take_census_reverse(keys, stock, counts, model.kept_growth.estimated)
    at_age, d_at_age = fishery.at_age, fishery.d_at_age
    dynamics.run_stock_reverse(values, at, stock, fishing, at_age, d_at_age, gradient)
    dynamics.natural_survival_reverse(values, at, stock, gradient)
    if model.kept_growth.estimated or model.kept_selectivity.estimated:
        sample, d_caught = model.catch_sample, model.catch_lengths.d_predicted
        selectivity.selectivity_at_age_reverse(keys, fishery, fishing.available, sample, d_caught)
        selectivity.selectivity_at_length_reverse(values, at, fishery, gradient)
        growth.mean_lengths_reverse(values, at, keys, gradient)
    return total
