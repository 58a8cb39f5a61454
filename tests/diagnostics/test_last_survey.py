"""The checks that only sardine has: the advice against its last survey, and its catch limit."""

import shutil

import numpy as np
import pytest

from agulhas import Project
from agulhas.model.assess import load_fit
from agulhas.model.diagnostics.last_survey import largest_rise
from agulhas.model.diagnostics.self_test import fit_replicate
from agulhas.model.diagnostics.study import Subject
from agulhas.reports.assessment.diagnostics import context
from agulhas.reports.source import Source

SETTINGS = "\n[diagnostics]\nsurvey_levels = [0.2]\n"


@pytest.fixture(scope="module")
def checked(published_fitted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("checked") / "project"
    settings = shutil.copytree(published_fitted.folder, folder) / "agulhas.toml"
    settings.write_text(settings.read_text(encoding="utf-8") + SETTINGS, encoding="utf-8")
    project = Project(folder)
    project.diagnose(only=["last_survey"], workers=1)
    return project


def test_the_ceiling_is_judged_against_the_scaled_survey(checked):
    found = checked.sql("SELECT area, level, survey_t, ceiling_t FROM assessment.survey_response")
    survey_t, ceiling_t = ({row[:2]: row[n] for row in found.rows()} for n in (2, 3))
    assert survey_t["all", 0.2] == pytest.approx(0.2 * 508_392)
    assert survey_t["west", 0.2] == pytest.approx(0.2 * 309_465)
    assert ceiling_t["all", 0.2] < ceiling_t["west", 0.2] < ceiling_t["all", 1]
    verdicts = checked.sql("SELECT species, area, value, verdict FROM assessment.diagnostic")
    assert sorted(verdicts.rows()) == [
        ("sardine", area, pytest.approx(ceiling_t[area, 0.2] / ceiling_t[area, 1] - 1), "pass")
        for area in ("all", "west")
    ]


def test_a_rising_ceiling_fails_and_is_drawn(checked, editable):
    project = editable(checked)
    with project.updating() as con:
        con.execute("UPDATE assessment.diagnostic_statistic SET value = 0.11 WHERE area = 'west'")
    project.build()
    with project.reading() as con:
        (run,) = context(Source(con), "sardine", "base")["runs"]
    assert run["failures"] == ["Last survey: Ceiling, west alone scaled (Largest rise 11.0%)."]
    assert list(run["figures"]) == ["last_survey"]


@pytest.mark.parametrize(
    ("tonnes", "rise"),
    [([90, 40, np.nan, 50, 10], 0.25), ([9, 0, 0], 0), ([0, 500], 499), ([9, np.nan], None)],
)
def test_a_rise_is_from_one_answer_to_the_next(tonnes, rise):
    assert largest_rise([{"t": each} for each in tonnes], "t") == rise


def test_a_redrawn_survey_below_the_catch_is_no_failure_to_converge(published_fitted):
    with published_fitted.reading() as con:
        fit = load_fit(con, published_fitted.settings, "sardine", "base")
    # This replicate's first west survey is less than the catch of 1984, which the fit strains at.
    refit = fit_replicate(Subject(fit.problem, fit.mode, 1e-3), ["biomass_t"], seed=1, number=1)
    assert refit.fault is None
