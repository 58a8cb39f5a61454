"""Results do not depend on the number of BLAS threads, and the user's own number is kept."""

import pickle

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from agulhas.model.blas import one_blas_thread
from agulhas.model.fitting.mode import find_mode
from agulhas.model.fitting.parameters import Block, Label, Parameters
from agulhas.model.fitting.problem import Problem


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2, "blas"):
        if blas_threads() != {2}:
            pytest.skip("This BLAS has no threads to set.")
        yield


class Bowl:
    """Wide enough for BLAS to share out its Hessian."""

    heeding_outliers, faults = Problem.heeding_outliers, Problem.faults
    rival_starts = Problem.rival_starts
    strict_problems = Problem.strict_problems

    def __init__(self, size=150):
        self.mixing = np.random.default_rng(1).normal(size=(2 * size, size))
        self.parameters = Parameters(
            [Block("x", "", 1, labels=[Label(year=n) for n in range(size)])]
        )

    def objective(self, values):
        mixed = (self.mixing * values).sum(axis=1) - 1
        return np.hypot(1, mixed).sum(), (self.mixing.T * (mixed / np.hypot(1, mixed))).sum(axis=1)


def test_a_fit_is_the_same_to_the_last_digit_on_one_thread_or_two():
    on_two = find_mode(Bowl())
    assert blas_threads() == {2}
    with threadpool_limits(1, "blas"):
        on_one = find_mode(Bowl())
    assert on_one.converged
    assert pickle.dumps(on_one) == pickle.dumps(on_two)


def test_overlapping_blocks_restore_the_users_threads_when_the_last_ends():
    first, second = one_blas_thread(), one_blas_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert blas_threads() == {1}
    assert not second.__exit__(KeyError, KeyError(), None)
    assert blas_threads() == {2}
