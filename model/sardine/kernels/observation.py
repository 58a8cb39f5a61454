"""What each sample of lengths or ages is expected to hold, before grouping and normalising."""

from .census import Census
from .common import Array, Positions, kernel
from .dynamics import Stock
from .fishing import ALL, Fishing
from .growth import Growth, classes
from .lanes import LANES, load, store, total, zeros
from .likelihood import Compositions
from .selectivity import Selectivity, logistic


@kernel
def survey_lengths(
    values: Array,
    at: Positions,
    length_cm: Array,
    trawl: Array,
    census: Census,
    samples: Compositions,
) -> None:
    """Numbers at length times a logistic `trawl` selectivity. A place is (component, event)."""
    for component in range(len(trawl)):
        middle, width = values[at.trawl_midpoint + component], values[at.trawl_width + component]
        for length in range(0, len(length_cm), LANES):
            store(trawl[component], length, logistic(load(length_cm, length), middle, width))
        trawl[component, 0] = 0.0  # The minus group escapes.
    for sample in range(len(samples.place)):
        curve = trawl[samples.place[sample, 0]]
        fish = census.at_length[samples.place[sample, 1], ALL]
        for length in range(0, len(length_cm), LANES):
            store(samples.predicted[sample], length, load(fish, length) * load(curve, length))


@kernel
def survey_lengths_reverse(
    values: Array,
    at: Positions,
    length_cm: Array,
    trawl: Array,
    census: Census,
    samples: Compositions,
    gradient: Array,
) -> None:
    for sample in range(len(samples.place)):
        component, event = samples.place[sample, 0], samples.place[sample, 1]
        middle, width = values[at.trawl_midpoint + component], values[at.trawl_width + component]
        fish, d_fish = census.at_length[event, ALL], census.d_at_length[event, ALL]
        d_middle = d_width = zeros()
        for length in range(0, len(length_cm), LANES):
            chance = load(trawl[component], length)
            pull = load(samples.d_predicted[sample], length) * chance
            store(d_fish, length, load(d_fish, length) + pull)
            d_logit = pull * load(fish, length) * (1.0 - chance)
            d_middle -= d_logit
            d_width -= d_logit * (load(length_cm, length) - middle)
        gradient[at.trawl_midpoint + component] += total(d_middle) / width
        gradient[at.trawl_width + component] += total(d_width) / (width * width)


@kernel
def catch_lengths(
    growth: Growth, fishery: Selectivity, available: Array, samples: Compositions
) -> None:
    """Fish left by the bycatch, times selectivity. A place is (component, year, quarter)."""
    for sample in range(len(samples.place)):
        place, caught = samples.place[sample], samples.predicted[sample]
        key = growth.key[place[0], growth.row[place[1]], 1 + place[2]]
        curve = fishery.at_length[place[0], fishery.period[place[1]], place[2]]
        fish = available[place[0], place[1], place[2]]
        for length in range(0, len(caught), LANES):
            present = zeros()
            for age in range(len(key)):
                present += fish[age] * load(key[age], length)
            store(caught, length, present * load(curve, length))


@kernel
def catch_lengths_reverse(
    growth: Growth, fishery: Selectivity, d_available: Array, samples: Compositions
) -> None:
    """To numbers only; `selectivity_at_age_reverse` carries it to the keys and the curves."""
    for sample in range(len(samples.place)):
        place, d_caught = samples.place[sample], samples.d_predicted[sample]
        moment = place[0], growth.row[place[1]], 1 + place[2]
        key, spans = growth.key[moment], growth.span[place[0], 1 + place[2]]
        curve = fishery.at_length[place[0], fishery.period[place[1]], place[2]]
        d_fish = d_available[place[0], place[1], place[2]]
        for age in range(len(key)):
            pull = zeros()
            for length in classes(spans[age]):
                pull += load(d_caught, length) * load(curve, length) * load(key[age], length)
            d_fish[age] += total(pull)


@kernel
def _members(pool: int, components: int) -> range:
    """A pool of ages is one component or, one past the last, all of them."""
    return range(pool if pool < components else 0, min(pool + 1, components))


@kernel
def survey_ages(stock: Stock, samples: Compositions) -> None:
    """November numbers at age. A place is (pool, november)."""
    for sample in range(len(samples.place)):
        pool, november = samples.place[sample, 0], samples.place[sample, 1]
        for age in range(stock.survival.shape[1]):
            samples.predicted[sample, age] = 0.0
            for component in _members(pool, len(stock.numbers)):
                samples.predicted[sample, age] += stock.numbers[component, november, 0, ALL, age]


@kernel
def survey_ages_reverse(stock: Stock, samples: Compositions) -> None:
    for sample in range(len(samples.place)):
        pool, november = samples.place[sample, 0], samples.place[sample, 1]
        for age in range(stock.survival.shape[1]):
            for component in _members(pool, len(stock.numbers)):
                stock.d_numbers[component, november, 0, ALL, age] += samples.d_predicted[
                    sample, age
                ]


@kernel
def catch_ages(fishing: Fishing, samples: Compositions) -> None:
    """The directed catch at age. A place is (pool, year, quarter)."""
    for sample in range(len(samples.place)):
        place = samples.place[sample]
        for age in range(fishing.available.shape[3]):
            samples.predicted[sample, age] = 0.0
            for component in _members(place[0], len(fishing.available)):
                cell = component, place[1], place[2], age
                caught = fishing.available[cell] * fishing.directed_share[cell]
                samples.predicted[sample, age] += caught


@kernel
def catch_ages_reverse(fishing: Fishing, samples: Compositions) -> None:
    for sample in range(len(samples.place)):
        place = samples.place[sample]
        for age in range(fishing.available.shape[3]):
            d_caught = samples.d_predicted[sample, age]
            for component in _members(place[0], len(fishing.available)):
                cell = component, place[1], place[2], age
                fishing.d_available[cell] += d_caught * fishing.directed_share[cell]
                fishing.d_directed_share[cell] += d_caught * fishing.available[cell]
