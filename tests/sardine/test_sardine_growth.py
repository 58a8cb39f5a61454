"""Growth that a projection can continue: no common shift in t0, and recruits in a last survey."""

import shutil
from pathlib import Path

import pytest

from agulhas import Project
from agulhas.model.assess import load_fit

# The fit to the January survey of 2016, which closes the fishing year 2015.
CLOSING_RUN = "[assessment.sardine.runs.closing]\nlast_year = 2015\n"
TRUE_BIOMASS_T, TRUE_SPAWNING_T = 489_724, 230_813


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    folder = tmp_path_factory.mktemp("steady") / "project"
    shutil.copytree(Path(__file__).parent / "steady_stock", folder)
    with (folder / "agulhas.toml").open("a") as file:
        file.write(CLOSING_RUN)
    project = Project(folder)
    project.fit()
    project.advise()
    return project


def series(project, run, quantity):
    query = "SELECT estimate FROM assessment.series WHERE run = ? AND quantity = ? ORDER BY year"
    return project.sql(query, [run, quantity])["estimate"]


def state(project, run):
    with project.reading() as con:
        fit = load_fit(con, project.settings, "sardine", run)
    return fit.problem.projection_state(fit.mode.values)


def test_a_steady_stock_holds_at_its_usual_catch(steady):
    assert series(steady, "base", "t0_shift_years").abs().max() < 0.05
    (change_t,) = steady.sql(
        """SELECT value FROM advice.projection_percentile
        WHERE scenario = 'recent_catch' AND statistic = 'additive' AND percentile = 50 AND batch = 0
            AND model = 'baseline' AND sensitivity = 'baseline'"""
    )["value"]
    next_t = series(steady, "base", "spawning_biomass_t")[-1] + change_t
    assert next_t == pytest.approx(228_000, rel=0.15)


def test_a_last_survey_is_predicted_with_the_recruits_that_it_holds(steady):
    assert series(steady, "closing", "biomass_t")[-1] == pytest.approx(TRUE_BIOMASS_T, rel=0.1)
    spawning_t = series(steady, "closing", "spawning_biomass_t")[-1]
    assert spawning_t == pytest.approx(TRUE_SPAWNING_T, rel=0.15)
    closing = state(steady, "closing")
    assert closing.holds_recruits.all()
    start_t = 1000 * (closing.numbers_billion * closing.weight_at_age_g).sum()
    assert start_t == pytest.approx(closing.survey_biomass_t[0])


def test_recruits_that_no_survey_saw_are_left_to_the_projection(steady):
    unseen = state(steady, "base")
    assert not unseen.holds_recruits.any()
    assert not unseen.numbers_billion[:, 0].any()
