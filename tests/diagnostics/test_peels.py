"""A peel knows nothing of later years: distorting all their data leaves it as it was."""

import shutil

import numpy as np
import pytest

from agulhas.model.assess import _read_problem, load_fit
from agulhas.model.diagnostics.hindcast import predict_unseen
from agulhas.model.diagnostics.study import Subject
from agulhas.model.sardine.problem import SardineProblem
from agulhas.model.sardine.synthetic import synthetic_problem
from agulhas.store import database
from agulhas.store.results.diagnostics import HINDCAST
from agulhas.store.settings import Settings
from agulhas.store.trace import Trace

END = 2006
# The recruit survey is the one in mid-year.
DISTORTIONS = {
    "survey.estimate": "biomass_t = 3 * biomass_t, cv = cv / 2",
    "survey.recruits": "numbers_billion = 3 * numbers_billion, cv = cv / 2",
    "survey.timing": "months_after_1_may = months_after_1_may / 2",
    "survey.at_age": "mean_weight_g = 2 * mean_weight_g",
    "survey.age1_share": "proportion = proportion / 2",
    "catch.at_age": "numbers_billion = numbers_billion / 2",
    "catch.before_survey": "numbers_billion = numbers_billion / 2",
    "catch.quarterly": "tonnes = tonnes / 2",
}


@pytest.fixture
def con(published_fitted, tmp_path):
    shutil.copy(published_fitted.database_path, tmp_path / "copy.duckdb")
    with database.writing(tmp_path / "copy.duckdb") as opened:
        yield opened


def objective_of_peel(con, species):
    problem = _read_problem(Trace(con, "fit", "test"), Settings(), species, "base").peel(END)
    assert problem.last_year == END
    assert {index.years.max() for index in problem.observations(problem.parameters.initial)} <= {
        END,
        1993,  # The last egg survey.
    }
    return problem.objective(problem.parameters.initial)[0]


@pytest.mark.parametrize("species", ["anchovy", "sardine"])
def test_a_peel_drops_every_later_observation_and_keeps_its_last_recruit_survey(con, species):
    before = objective_of_peel(con, species)
    for table, change in DISTORTIONS.items():
        assert con.execute(f"UPDATE {table} SET {change} WHERE year > {END}").fetchone()[0]
    assert objective_of_peel(con, species) == before
    con.execute(f"UPDATE survey.recruits SET {DISTORTIONS['survey.recruits']} WHERE year = {END}")
    assert objective_of_peel(con, species) != before


def test_a_sardine_peel_drops_later_lengths_and_parasite_counts():
    full, _ = synthetic_problem(last_year=2014)
    peeled = full.peel(2012)
    before = peeled.objective(peeled.parameters.initial)[0]
    for later in (full.data.surveys["november"].lengths, full.data.catch_lengths):
        later[:, -2:] = later[:, -2:, ..., ::-1]
    full.data.infected[:, -2:] = 0
    changed = SardineProblem(full.model, full.data).peel(2012)
    assert changed.objective(changed.parameters.initial)[0] == before


@pytest.mark.parametrize("species", ["anchovy", "sardine"])
def test_a_hindcast_has_not_seen_what_it_predicts(con, species):
    mode = load_fit(con, Settings(), species, "base").mode

    def hindcast():
        problem = _read_problem(Trace(con, "fit", "test"), Settings(), species, "base")
        rows = predict_unseen(Subject(problem, mode, 1e-3), "november", 1990).rows[HINDCAST]
        return np.array([(row["observed"], row["predicted"]) for row in rows]).T

    observed, predicted = hindcast()
    con.execute(
        "UPDATE survey.estimate SET biomass_t = 2 * biomass_t "
        "WHERE year >= 1990 AND survey = 'november'"
    )
    doubled, predicted_again = hindcast()
    assert doubled == pytest.approx(2 * observed)
    assert predicted_again == pytest.approx(predicted, rel=1e-3)
