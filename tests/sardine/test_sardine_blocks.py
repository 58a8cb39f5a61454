"""A block's place among the declarations changes nothing, and a kept part sees only its own."""

from dataclasses import replace

import numba
import numpy as np
import pytest

from agulhas.model.sardine import parameters as declarations
from agulhas.model.sardine.problem import SardineProblem
from agulhas.model.sardine.synthetic import synthetic_problem
from agulhas.store.settings.sardine import SardineModel

# Between them these leave no block empty.
OPTIONS = {
    "lengths": {"juvenile_mortality_sd": 0.2, "initial_ages": 3},
    "weights": {
        "survey_length_weight": 0,
        "adult_mortality_sd": 0.1,
        "closing_recruit_years": 0,
        "surveys": {"november": {}, "eggs": {"month": 5, "catchability": [{"value": 0.5}]}},
    },
}


def small_problem(**options):
    model = SardineModel(first_year=2006, selectivity_changes=[2010], **options)
    return synthetic_problem(model, last_year=2012)


def declared_as(monkeypatch, problem, blocks):
    monkeypatch.setattr(declarations, "declared_blocks", lambda model, data: blocks)
    return SardineProblem(problem.model, problem.data)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("option", OPTIONS)
def test_reordering_the_declarations_changes_nothing(option, seed, monkeypatch):
    problem, values = small_problem(**OPTIONS[option])
    blocks = np.random.default_rng(seed).permutation(problem.parameters.blocks)
    shuffled = declared_as(monkeypatch, problem, blocks)
    order = [problem.parameters.index(name) for name in shuffled.parameters.names]
    assert order != sorted(order)
    for index in range(len(values)):  # One at a time, so that anything wrongly kept shows.
        values[index] = 1.001 * values[index] + 1e-4
        level, gradient = problem.evaluate(values)
        shuffled_level, shuffled_gradient = shuffled.evaluate(values[order])
        assert shuffled_level == level
        assert shuffled_gradient.tolist() == gradient[order].tolist()
    assert SardineProblem(problem.model, problem.data).evaluate(values[order])[0] == level
    for ours, theirs in zip(problem.series(values), shuffled.series(values[order]), strict=True):
        assert ours.values.tolist() == theirs.values.tolist()


@pytest.mark.slow
def test_a_kept_part_cannot_read_a_block_that_does_not_invalidate_it(monkeypatch):
    problem, values = small_problem()
    blocks = [
        replace(block, invalidates=None) if block.name == "length_sd" else block
        for block in problem.parameters.blocks
    ]
    with pytest.raises(numba.TypingError, match="Unknown attribute 'length_sd'"):
        declared_as(monkeypatch, problem, blocks).evaluate(values)


def test_the_gradient_is_exact_with_uneven_catch_precisions():
    problem, values = small_problem()
    even = problem.evaluate(values)[0]
    generator, data = np.random.default_rng(0), problem.data
    data.catch_precision[:] = generator.uniform(0.2, 2, data.catch_precision.shape)
    problem, step = SardineProblem(problem.model, data), np.zeros(len(values))
    step[problem.parameters.free] = 1e-6 * generator.normal(size=len(problem.parameters.free))
    level, gradient = problem.evaluate(values)
    change = problem.evaluate(values + step)[0] - problem.evaluate(values - step)[0]
    assert abs(level - even) > 0.1
    assert gradient @ step == pytest.approx(change / 2, rel=1e-5)
