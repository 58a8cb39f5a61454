"""Each statistic against a known answer."""

from itertools import permutations

import numpy as np
import pytest

from agulhas.model.diagnostics.jitter import fit_jitter, jittered
from agulhas.model.diagnostics.profile import fit_point, profile_interval
from agulhas.model.diagnostics.residuals import (
    _imbalance,
    _residuals_of_means,
    chance_of_so_few_runs,
)
from agulhas.model.diagnostics.study import Subject
from agulhas.model.fitting.mode import find_mode
from agulhas.model.fitting.parameters import Block, Parameters
from agulhas.model.fitting.problem import Problem, Series, Term
from agulhas.store.results.diagnostics import JITTER, PROFILE, PROFILE_TERM


class TwoValleys(Problem):
    """Valleys near x = 1 and, deeper, near x = -1; y is drawn to x by one term, to 0 by another."""

    first_year = last_year = 2000
    parameters = Parameters([Block("x", "", 1.0, -3, 3), Block("y", "", 0.1, 0, 5)])

    def likelihood_terms(self, values):
        x, y = values
        parts = {"valleys": 4 * (x * x - 1) ** 2 + x, "pull": (y - x) ** 2, "anchor": y * y}
        return [Term(name, "all", value) for name, value in parts.items()]

    def evaluate(self, values):
        x, y = values
        gradient = np.array([16 * x * (x * x - 1) + 1 - 2 * (y - x), 4 * y - 2 * x])
        return sum(term.value for term in self.likelihood_terms(values)), gradient

    def series(self, values):
        return [Series("biomass_t", "all", np.array([2000]), np.exp(values[1:]))]

    observations = numbers_at_age = peel = withhold = simulate = None


@pytest.fixture(scope="module")
def shallow():
    mode = find_mode(TwoValleys())
    assert mode.converged and mode.values[0] > 0
    return Subject(TwoValleys(), mode, 1e-3)


def test_jitters_find_a_deeper_valley(shallow):
    ends = [fit_jitter(shallow, 1.5, 1, number).rows[JITTER][0] for number in range(1, 13)]
    deeper = find_mode(shallow.problem, np.array([-1, 0.1])).objective - shallow.mode.objective
    assert deeper < -1
    assert {round(end["objective_change"], 4) for end in ends} == {0, round(deeper, 4)}


def test_a_jitter_stays_within_bounds_and_leaves_one_that_it_starts_on(shallow):
    generator, centre = np.random.default_rng(1), np.array([0.0, 0.0])
    x, y = np.array([jittered(shallow.problem, centre, 0.3, generator) for _ in range(1000)]).T
    assert x.std() == pytest.approx(0.3, rel=0.1)
    assert y.min() > 0
    assert y.mean() == pytest.approx(0.3 * np.sqrt(2 / np.pi), rel=0.1)


def test_a_profile_point_estimates_the_other_parameters(shallow):
    rows = fit_point(shallow, 0, 2.0).rows  # y = x / 2 = 1
    stored = {term.name: term.value for term in shallow.problem.terms(shallow.mode.values)}
    terms = {row["term"]: row["change"] + stored[row["term"]] for row in rows[PROFILE_TERM]}
    assert terms == pytest.approx({"valleys": 38, "pull": 1, "anchor": 1, "parameter_priors": 0})
    assert rows[PROFILE][0]["objective_change"] == pytest.approx(40 - shallow.mode.objective)
    assert rows[PROFILE][0]["last_biomass_t"] == pytest.approx(np.e)


def test_the_interval_of_a_parabola_is_exact_and_open_where_it_does_not_rise():
    values = np.array([-1.0, 2, 3, 5, 9])
    changes = 0.5 * ((values - 3) / 2) ** 2
    assert profile_interval(values, changes) == pytest.approx((3 - 3.92, 3 + 3.92), abs=1e-3)
    assert profile_interval(values[1:], changes[1:])[0] is None


@pytest.mark.parametrize("signs", ["++++---", "+--++-+", "+-+-+-+", "-++++++", "++--+++"])
def test_the_runs_test_agrees_with_counting_every_order(signs):
    def runs(order):
        return 1 + sum(order[i] != order[i - 1] for i in range(1, len(order)))

    expected = np.mean([runs(order) <= runs(signs) for order in set(permutations(signs))])
    assert chance_of_so_few_runs(np.array(list(signs)) == "+") == pytest.approx(expected)


def test_residuals_all_on_one_side_fail_the_runs_test():
    assert chance_of_so_few_runs(np.ones(8, bool)) == 2 / 256


def test_an_unlikely_split_of_signs_is_noted():
    assert _imbalance(np.arange(20) < 3).startswith("17 of 20 residuals are below")  # p = 0.003
    assert _imbalance(np.arange(20) < 4) is None  # p = 0.012


def test_mean_length_residuals_average_the_quarters_of_a_year():
    columns = {
        "source": ["catch"] * 4 + ["survey"] * 2,
        "survey": [None] * 4 + ["november"] * 2,
        "area": "west",
        "year": 2000,
        "quarter": [1, 1, 2, 2, None, None],
        "length_cm": [10, 20] * 3,
        "observed": [0.5, 0.5, 0.1, 0.9, 1, 0],
        "predicted": [0.6, 0.4, 0.4, 0.6, 0.5, 0.5],
    }
    assert _residuals_of_means(columns, "length", "length_cm") == {
        ("catch_mean_length", "west"): {2000: pytest.approx((1 + 3) / 2)},
        ("november_mean_length", "west"): {2000: pytest.approx(-5)},
    }
