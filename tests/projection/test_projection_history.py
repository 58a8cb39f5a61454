"""A projection continues its fit, through years with no survey too, and shows what it draws on."""

import numpy as np
import pytest

from agulhas.model.projection.draws import draw
from agulhas.model.projection.kernel import advance
from agulhas.model.projection.stage import compare_with_posterior
from agulhas.model.projection.starts import from_best_fit
from agulhas.model.projection.stock import autocorrelation, build_stock
from agulhas.store.settings.projection import ProjectionSettings
from agulhas.store.trace import Trace, mark_stale


def test_the_fits_last_year_can_be_projected_from_the_year_before(fit):
    draws = draw(1, 100, 1, 2)
    start = from_best_fit(fit, draws)
    state, data = start.layout, fit.problem.data
    stock = build_stock(start, ProjectionSettings(movement=state.movement[-1]), draws, 1)
    solution = fit.problem.solve(fit.mode.values)
    stock.numbers[:], stock.start_weight[:] = (
        solution.numbers[:, -2],
        solution.weight_at_age_g[:, -2],
    )
    catches_t = np.stack([data.directed_t[:, -1].sum(axis=1), data.bycatch_t[:, -1].sum(axis=1)])
    fished, unfished = (advance(stock, catches_t.T * share / 1000) for share in (1, 0))
    # One step at mid-year stands for the fit's four quarters.
    assert fished.numbers[0, :, 1:] == pytest.approx(state.numbers_billion[:, 1:], rel=0.05)
    assert 1000 * fished.start_spawning[0] == pytest.approx(state.spawning_biomass_t[-1], rel=0.02)
    assert 1000 * unfished.start_spawning[0].sum() > 1.08 * state.spawning_biomass_t[-1].sum()


def test_a_missed_survey_is_bridged_with_the_catch_and_widens_the_interval(desk):
    desk.con.execute("UPDATE advice.exceptional SET year = 2012")
    desk.advise()
    assert desk.rows("SELECT year, fit_year FROM advice.projection") == [
        {"year": 2012, "fit_year": 2010}
    ]
    gap = desk.row("FROM advice.projection_unsurveyed")
    recorded_t, assumed_t = desk.values(
        """SELECT sum(tonnes) / if(month > 10, 1, 3) FROM catch.tonnes WHERE species = 'sardine'
            AND if(month > 10, year = 2010, year >= 2008)
        GROUP BY month > 10, if(month > 10, 1, 3) ORDER BY month > 10 DESC"""
    )
    assert (gap["total_t"], gap["assumed_t"]) == pytest.approx((recorded_t + assumed_t, assumed_t))
    widths = (
        "SELECT upper_t / lower_t FROM advice.projection_spread WHERE area = 'west' ORDER BY year"
    )
    surveyed, unsurveyed = desk.values(widths)
    assert unsurveyed > 2 * surveyed
    assert "No survey since 2010." in desk.page

    ceiling = "SELECT total_t FROM advice.catch_ceiling"
    unseen_t = desk.value(ceiling)
    desk.con.execute(
        """INSERT INTO survey.recruits SELECT * REPLACE (2011 AS year, 0.2 AS numbers_billion)
        FROM survey.recruits WHERE species = 'sardine' AND area = 'west' AND year = 2010"""
    )
    desk.advise()
    assert desk.value("SELECT recruit_survey_areas FROM advice.projection_unsurveyed") == ["west"]
    assert desk.value(ceiling) < 0.9 * unseen_t


def test_a_posterior_is_set_beside_the_start_in_use_and_stales_nothing(desk, fit):
    settings = desk.project()
    assert desk.value("SELECT count(*) FROM advice.projection_posterior") == 0
    # One draw is the mode, and the other has so many old fish that it must decline.
    desk.con.execute(
        """INSERT INTO assessment.parameter_draw
        SELECT run, species, 1, draw, parameter,
            estimate + if(parameter = 'log_recruits[west,2007]', 5 * (draw - 1), 0)
        FROM assessment.parameter, range(1, 3) AS draws(draw)
        WHERE species = 'sardine' AND run = 'base' AND status <> 'fixed';
        INSERT INTO assessment.convergence (run, species, converged)
        VALUES ('base', 'sardine', true)"""
    )
    Trace(desk.con, "posterior", fit.name).record()
    compare_with_posterior(desk.con, settings)
    compared = desk.row("FROM advice.projection_posterior")
    assert {"kind": "projection", "name": "sardine"} not in mark_stale(desk.con)
    desk.advise()
    assert f"<b>From the posterior</b> it is {compared['decline_chance']:.0%}" in desk.verdict
    desk.advise(start='"posterior"')
    declines = desk.value(
        """SELECT avg((next_t < start_t)::INTEGER) FROM advice.projection_draw
        JOIN advice.projection_start USING (area, simulation)
        WHERE area = 'west' AND scenario = 'no_catch'"""
    )
    assert 0.5 <= compared["decline_chance"] == declines < 1
    assert "These results start from the posterior." in desk.page


def test_autocorrelation_is_at_a_lag_of_one_year():
    assert autocorrelation(np.array([1.0, 2, 3, 4]), 2.5) == pytest.approx(1.25 / 5)
    assert np.isnan(autocorrelation(np.full(4, 0.1), 0.1))


def test_movement_can_be_the_fits_own_unless_a_sensitivity_sets_it(desk):
    desk.advise(estimate_movement="true", sensitivities="{ low = { movement = 0.1 } }")
    fitted = desk.value(
        """SELECT avg(estimate) FROM assessment.series
        WHERE run = 'base' AND quantity = 'movement' AND year > 2005"""
    )
    used = desk.values("SELECT movement FROM advice.projection_case ORDER BY position")
    assert used == pytest.approx([fitted, 0.1])
    stored = desk.row("FROM advice.projection_estimate WHERE area = 'west'")
    assert stored["movement"] == pytest.approx(fitted)
    recruits = np.array(
        desk.values(
            """SELECT estimate FROM assessment.series WHERE run = 'base' AND area = 'west'
            AND quantity = 'recruits_billion' AND year < 2010 ORDER BY year"""
        )
    )
    lagged = np.corrcoef(recruits[:-1], recruits[1:])[0, 1]
    assert stored["recruit_autocorrelation"] == pytest.approx(lagged, abs=0.05)


def test_weights_can_follow_the_fits_own_autocorrelation(fit):
    draws = draw(1, 1000, 2, 2)
    start = from_best_fit(fit, draws)
    swings = 1 + 0.1 * np.sin(np.arange(len(start.layout.years)) / 2)
    start.by_state("weight_at_length_g")[:] *= swings[:, None, None]
    lagged = []
    for estimated in (False, True):
        assumed = ProjectionSettings(estimate_weight_autocorrelation=estimated)
        west = build_stock(start, assumed, draws, 2).weight_coefficient[:, :, 0]
        lagged.append(np.corrcoef(west.T)[0, 1])
    assert abs(lagged[0]) < 0.1 and lagged[1] > 0.5


def test_the_text_describes_the_baseline_and_counts_every_model(desk):
    desk.advise(weights='"last"', models="{ other = { movement = 0.1 } }")
    desk.con.execute(
        """DELETE FROM advice.projection_numbers WHERE age = 0;
        INSERT INTO advice.projection_numbers VALUES ('another', 'west', 0, 1);
        UPDATE advice.projection_estimate SET weight_autocorrelation = 0;
        UPDATE advice.projection_solution SET total_t = if(model = 'other', NULL, 5000),
            status = if(model = 'other', 'not_limiting', 'solved')"""
    )
    page = desk.page
    assert "Those that the last survey saw are taken from the fit" not in page
    assert "The baseline keeps the last year’s weights" in page
    assert "is 5,000 t, but for 1 in which no catch brings" in page
