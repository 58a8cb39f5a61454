"""The truth must itself be right, or recovering it shows nothing."""

import datetime

import numpy as np
import pytest

from agulhas.examples.simulator import anchovy, fishery, observations, sardine
from agulhas.examples.simulator.biology import MAY, NOVEMBERS, share_before_survey

ON_1_MAY = np.zeros(NOVEMBERS.size)


@pytest.fixture(scope="module")
def stock():
    return sardine.simulate_sardine(ON_1_MAY, np.random.default_rng(7))


def test_sardine_are_lost_only_to_mortality_and_catch(stock):
    numbers = stock.november.sum(axis=(1, 3))
    numbers[:, 0] = stock.series["recruits_billion", "all"]
    monthly = sum(stock.catch.values()).sum(axis=(1, 4))
    quarterly = monthly.reshape(NOVEMBERS.size, 4, 3, -1).sum(axis=2)
    years_left = np.array([7, 5, 3, 1]) / 8
    survivors = numbers * np.exp(-1) - np.einsum("yqa,q->ya", quarterly, np.exp(-years_left))
    assert numbers[1:, 1:5] == pytest.approx(survivors[:-1, :4], rel=2e-3)
    assert numbers[1:, 5] == pytest.approx(survivors[:-1, 4:].sum(axis=1))


def test_ageing_comes_before_infection_and_infection_before_movement():
    survivors = np.zeros((2, 2, 6))
    survivors[sardine.WEST, sardine.CLEAN, :2] = 100
    numbers = sardine._turn_year(survivors, infection=0.2, movement=0.5)
    assert numbers[..., 1].tolist() == [[40, 10], [40, 10]]
    assert numbers[..., 2] == pytest.approx(np.array([[64, 16], [16, 4]]))


def test_no_fish_is_infected_before_2008_and_the_south_only_by_movement(stock):
    assert not stock.prevalence[NOVEMBERS < 2008].any()
    west, south = stock.prevalence[NOVEMBERS >= 2008, :, 30].T
    assert (south > 0).all()
    assert (south < west).all()


def test_the_anchovy_catch_is_a_mid_year_pulse():
    stock = anchovy.simulate_anchovy(ON_1_MAY, np.random.default_rng(7))
    caught = stock.catch["directed"][:, :, :, 0].sum(axis=(1, 2, 3))
    survivors = (stock.series["recruits_billion", "all"] * np.exp(-0.45) - caught) * np.exp(-0.45)
    assert stock.november[1:, :, 1].sum(axis=(1, 2)) == pytest.approx(survivors[:-1])


def test_a_survey_on_10_june_follows_all_of_may_and_nine_days_of_june():
    months = observations.months_after_1_may(datetime.date(1986, 6, 10))
    assert share_before_survey(months) == pytest.approx([0] * MAY + [1, 0.3, 0, 0, 0, 0])


def test_november_and_december_catches_keep_their_calendar_year(stock):
    catch = fishery.catch_at_length(stock)
    assert sorted(catch.filter(year=1983)["month"].unique()) == [11, 12]
    assert catch["year"].max() == 2018
    december = catch.filter(year=1999, month=12, fleet="directed")["numbers"].sum()
    expected = stock.catch["directed"][NOVEMBERS == 1999, :, 1].sum() * 1e9
    assert december == pytest.approx(expected, rel=1e-6)
