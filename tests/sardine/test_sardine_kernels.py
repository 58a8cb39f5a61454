"""Each process against worked values, and each reverse step against numerical derivatives."""

from itertools import accumulate

import numpy as np
import pytest
from scipy.special import ndtr

from agulhas.model.fitting.derivatives import jacobian
from agulhas.model.sardine.kernels import census, dynamics, growth, lanes, likelihood, selectivity
from agulhas.model.sardine.kernels.common import kernel
from agulhas.model.sardine.kernels.fishing import ALL, INFECTED, ShareLimit, limit_share
from agulhas.model.sardine.kernels.normal import bell_curve, exponential, normal_probability
from agulhas.model.sardine.synthetic import synthetic_problem
from agulhas.store.settings.sardine import SardineModel

MIDPOINTS = np.arange(2.75, 24.5, 0.5)
WEIGHTS = 1.1639e-5 * (10 * MIDPOINTS) ** 3.03155
MODEL = SardineModel(first_year=2006, selectivity_changes=[2010], adult_mortality=0.8)


@pytest.fixture
def case():
    problem, truth = synthetic_problem(MODEL, last_year=2012)
    return problem, truth, problem.solve(truth).work


def value(problem, values, name):
    return values[problem.parameters.index(name)]


def noise(array):
    return np.random.default_rng(0).normal(size=array.shape)


def assert_slopes(problem, values, gradient, function, blocks):
    """`gradient` is that of `function(workspace)` in the named blocks."""
    everything = np.arange(len(values))
    indices = np.concatenate([everything[problem.parameters.slices[name]] for name in blocks])
    numerical = jacobian(
        lambda moved: function(problem.solve(moved).work), problem.parameters, values, indices
    )[0]
    assert np.abs(numerical).max() > 1e-3
    assert gradient[indices] == pytest.approx(numerical, rel=1e-6, abs=1e-7 * abs(numerical).max())


def test_the_normal_distribution_is_accurate_to_rounding():
    z = np.concatenate([np.linspace(-14, 14, 2801), [-1e5, 1e5]])
    bell = np.array([bell_curve(each) for each in z])
    assert bell == pytest.approx(np.exp(-z * z / 2), rel=1e-13, abs=1e-35)
    found = [normal_probability(*pair) for pair in zip(z, bell, strict=True)]
    assert found == pytest.approx(ndtr(z), rel=0, abs=1e-14)


def test_the_exponential_is_accurate_and_never_overflows():
    x = np.linspace(-690, 690, 1001)
    assert [exponential(each) for each in x] == pytest.approx(np.exp(x), rel=2e-13, abs=0)
    assert 0 < exponential(-1e9) < 1e-300 < 1e300 < exponential(1e9) < np.inf
    assert np.isnan(exponential(np.nan))


@pytest.mark.parametrize("length_at_1, sd", [(6.0, 0.25), (13.5, 3.0), (22.0, 0.3)])
def test_keys_hold_nothing_of_their_last_tails(case, length_at_1, sd):
    problem, values, work = case
    values[problem.parameters.slices["length_at_1"]] = length_at_1
    values[problem.parameters.slices["length_sd"]] = sd
    problem.evaluate(values)
    edges = np.concatenate([[0], np.arange(3, 24.1, 0.5), [np.inf]])
    expected = np.diff(ndtr((edges - work.growth.mean_cm[..., None]) / sd))
    assert np.abs(work.growth.key[..., :44] - expected).max() < 1e-13


def test_a_key_follows_its_cohort_and_drops_negative_lengths(case):
    problem, truth, work = case
    rate, first, third = 1.1, 13.5, 19.5
    asymptote = (first * np.exp(-2 * rate) - third) / (np.exp(-2 * rate) - 1)
    mean_t0 = 1 + np.log(1 - first / asymptote) / rate
    eta = truth[problem.parameters.slices["cohort_deviation"]]
    shifts = list(accumulate(eta, lambda last, new: 0.4 * last + np.sqrt(1 - 0.4**2) * new))
    shift = shifts[1] - np.mean(shifts)
    edges = np.concatenate([[0], np.arange(3, 24.1, 0.5), [np.inf]])

    def expected(age, sd, shift):
        mean = asymptote * (1 - np.exp(-rate * (age - mean_t0 - shift)))
        return np.diff(ndtr((edges - mean) / sd))

    # The recruits of November 2006 on entering, then aged 1 in the second quarter of 2008.
    recruits = work.growth.key[0, 1, 0, 0, :44]
    assert recruits == pytest.approx(expected(0, 2, shift), abs=1e-13)
    assert recruits.sum() < 0.9
    older = expected(1 + 3 / 8, 5 / 8 * 1.5 + 3 / 8 * 1.1, shift)
    assert work.growth.key[0, 2, 2, 1, :44] == pytest.approx(older, abs=1e-13)
    assert work.growth.key[0, 0, 0, 1, :44] == pytest.approx(expected(1, 1.5, 0), abs=1e-13)


def test_selectivity_is_zero_for_small_fish_and_flat_for_large(case):
    problem, truth, work = case
    length = np.minimum(MIDPOINTS, 23.25)
    middle = 9.5 + value(problem, truth, "logistic_offset[west,2010,quarter 3]")
    curve = 0.25 * np.exp(-((length - 9.5) ** 2) / 4) + 1 / (1 + np.exp(-(length - middle) / 0.9))
    assert work.selectivity.at_length[0, 1, 2, :44] == pytest.approx(curve * (MIDPOINTS > 6))


def test_a_year_of_catch_mortality_infection_and_movement(case):
    problem, truth, work = case
    data, year, half = problem.data, 4, np.exp(-np.array([1.0] + [0.8] * 5) / 8)
    fish = work.stock.numbers[:, year, 0].copy()  # [component, state, age] in November 2009
    for quarter in range(4):
        fish *= half
        bycatch = data.bycatch_billion[:, year, quarter] / fish[:, ALL, :2]
        fish[..., :2] *= 1 - bycatch[:, None]
        selected = work.selectivity.at_age[:, year, quarter, :, selectivity.SELECTED]
        full = data.directed_billion[:, year, quarter] / (fish[:, ALL] * selected).sum(axis=1)
        fish *= (1 - full[:, None] * selected)[:, None] * half
    aged = np.dstack([fish[..., :4], fish[..., 4:].sum(axis=2)])
    infection = value(problem, truth, "infection[west,2010]")
    aged[0, INFECTED] += infection * (aged[0, ALL] - aged[0, INFECTED])
    moved = aged[0] * value(problem, truth, "movement[west,2010]") * np.array([1] + [0.4] * 4)
    expected = aged + np.array([-moved, moved])
    assert work.stock.numbers[:, year + 1, 0, :, 1:] == pytest.approx(expected, rel=1e-8)
    assert not work.stock.numbers[:, :3, :, INFECTED].any()


def test_november_adults_weigh_what_the_survey_found(case):
    problem, _, work = case
    adults = work.census.at_length[3, census.ADULTS, :44]
    mean_weight = work.census.weight_scale[3] * (adults @ WEIGHTS) / adults.sum()
    assert mean_weight == pytest.approx(problem.data.survey_weight_g[0, 3])


def test_the_recruit_survey_sees_what_its_wait_and_catch_leave(case):
    problem, truth, work = case
    data, seen = problem.data, problem.observations(truth)[-1]
    half = np.exp(-data.recruit_months[1:] / 24)
    left = work.stock.numbers[1, 1:-1, 2, ALL, 0] * half - data.caught_recruits_billion[1, 1:]
    assert (seen.index, seen.area) == ("recruit", "south")
    assert seen.predicted == pytest.approx(np.exp(-0.311) * 0.6 * 0.5 * left * half)
    assert seen.sd == pytest.approx(np.sqrt(data.recruit_cv[1, 1:] ** 2 + 0.227**2 + 0.05))


def test_the_likelihood_terms_are_those_of_the_method(case):
    problem, truth, work = case
    truth[problem.parameters.index("log_acoustic_bias")] += 1.5  # Far enough to level off.
    terms = {term[:2]: term.value for term in problem.likelihood_terms(truth)}
    index = problem.observations(truth)[0]
    z = np.abs(np.log(index.observed / index.predicted)) / index.sd
    robust = (5**5 * z**5 / (5**5 + z**5)) ** 0.4 + np.log(2 * np.pi * index.sd**2)
    assert terms["november", "west"] == pytest.approx(robust.sum() / 2)

    def roots(amounts):
        groups = np.add.reduceat(amounts, [0, *range(8, 38), 43], axis=1)
        return np.sqrt(groups / groups.sum(axis=1, keepdims=True))

    trawl = (MIDPOINTS > 3) / (1 + np.exp(-(MIDPOINTS - 7.5) / 1.2))
    predicted = np.sqrt(roots(work.census.at_length[1:8, ALL, :44] * trawl) ** 2 + 1e-10)
    squares = (roots(problem.data.surveys["november"].lengths[0, 1:]) - predicted) ** 2
    variance = squares[:, :-1].mean()
    expected = 0.5 * 0.167 * (squares / (2 * variance) + np.log(variance) / 2).sum()
    assert terms["survey_lengths", "west"] == pytest.approx(expected)
    assert sum(terms.values()) == pytest.approx(problem.evaluate(truth)[0])


@pytest.mark.parametrize("wanted", [0.3, 0.85, 0.93, 4.0])
def test_a_share_is_limited_and_penalised_smoothly(wanted):
    limit = ShareLimit(0.95, 0.8, 1000.0)
    share, penalty, *slopes = limit_share(wanted, limit)
    above, below = (np.array(limit_share(wanted + step, limit)[:2]) for step in (1e-6, -1e-6))
    assert slopes == pytest.approx((above - below) / 2e-6, rel=1e-6, abs=1e-9)
    assert share == wanted if wanted <= 0.9 else 0.9 < share <= 0.95
    assert (penalty > 0) == (wanted > 0.8)


GROWTH = ("growth_rate", "length_at_1", "growth_1_to_3", "length_sd", "cohort_correlation")
GROWTH += ("cohort_deviation",)
CURVE = ("dome_height", "dome_length", "dome_variance", "logistic_offset", "logistic_width")
STOCK = ("log_recruits", "initial_numbers", "movement", "older_movement", "infection")
STOCK += ("natural_mortality", "log_closing_recruits")


def test_lanes_do_the_arithmetic_of_arrays():
    @kernel
    def steps(x, out):
        summed = previous = lanes.zeros()
        for start in range(0, len(x), lanes.LANES):
            now = lanes.load(x, start)
            lanes.store(out, start, 2.0 * now * now - lanes.one_class_below(previous, now) + 1.0)
            summed += now
            previous = now
        return lanes.total(summed)

    x, out = np.arange(1.0, 25), np.zeros(24)
    assert steps(x, out) == 300
    assert out.tolist() == (2 * x * x - (x - 1) + 1).tolist()


def test_growth_derivatives(case):
    problem, truth, work = case
    keys, seed, gradient = work.growth, noise(work.growth.key), np.zeros(len(truth))
    work.adjoints[:] = 0
    for cell in np.ndindex(seed.shape[:3]):
        keys.d_key[:] = seed[cell]
        growth.length_key_reverse(keys, *cell)
    growth.mean_lengths_reverse(truth, work.at, keys, gradient)
    assert_slopes(problem, truth, gradient, lambda w: (w.growth.key * seed).sum(), GROWTH)


def test_selectivity_derivatives(case):
    problem, truth, work = case
    fishery, seed, gradient = work.selectivity, noise(work.selectivity.at_age), np.zeros(len(truth))
    work.adjoints[:], fishery.d_at_age[:] = 0, seed
    unsampled = work.catch_sample, 0 * work.catch_lengths.d_predicted
    selectivity.selectivity_at_age_reverse(work.growth, fishery, work.fishing.available, *unsampled)
    selectivity.selectivity_at_length_reverse(truth, work.at, fishery, gradient)
    growth.mean_lengths_reverse(truth, work.at, work.growth, gradient)
    blocks = GROWTH + CURVE
    assert_slopes(problem, truth, gradient, lambda w: (w.selectivity.at_age * seed).sum(), blocks)


def reverse_stock(values, work):
    gradient, fishery = np.zeros(len(values)), work.selectivity
    at_age = fishery.at_age, fishery.d_at_age
    dynamics.run_stock_reverse(values, work.at, work.stock, work.fishing, *at_age, gradient)
    dynamics.natural_survival_reverse(values, work.at, work.stock, gradient)
    return gradient


def test_dynamics_derivatives(case):
    problem, truth, work = case
    seed = noise(work.stock.numbers)
    work.adjoints[:], work.stock.d_numbers[:] = 0, seed
    gradient = reverse_stock(truth, work)
    assert_slopes(problem, truth, gradient, lambda w: (w.stock.numbers * seed).sum(), STOCK)


def test_census_derivatives(case):
    problem, truth, work = case
    seed = noise(work.census.abundance)
    work.adjoints[:], work.census.d_abundance[:] = 0, seed
    census.count_recruits_reverse(work.stock, work.census, work.recruit_surveys, work.fishing.limit)
    census.take_census_reverse(work.growth, work.stock, work.census, False)
    gradient = reverse_stock(truth, work)
    assert_slopes(problem, truth, gradient, lambda w: (w.census.abundance * seed).sum(), STOCK)


@pytest.mark.parametrize("name", ["survey_lengths", "catch_lengths"])
def test_composition_derivatives(case, name):
    samples = getattr(case[2], name)
    amounts = np.exp(noise(samples.predicted))
    direction = np.cos(np.arange(amounts.size)).reshape(amounts.shape)

    def loss(step):
        samples.predicted[:] = amounts + step * direction
        return likelihood.composition_likelihood(samples)

    numerical = (loss(1e-6) - loss(-1e-6)) / 2e-6
    loss(0)
    assert (samples.d_predicted[:-1] * direction).sum() == pytest.approx(numerical, rel=1e-6)
