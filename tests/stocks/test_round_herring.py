"""The simulated round herring example, from its landing sheets to an assessment and beyond."""

import shutil

import numpy as np
import pytest
from support import cli

from agulhas import Project


@pytest.fixture(scope="module")
def herring(tmp_path_factory):
    """With a quarter whose samples are lost, so that it must borrow."""
    project = Project.init(tmp_path_factory.mktemp("herring") / "project", "round-herring")
    for name in ("lfreq", "observer_lfreq"):
        path = project.folder / "inputs" / f"{name}.csv"
        lost = (",2012-02-", ",2012-03-", ",2012-04-")
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join(line for line in lines if not any(m in line for m in lost)))
    told = [cli(stage, "--project", project.folder) for stage in ("fit", "advise")]
    assert [outcome.exit_code for outcome in told] == [0, 0]
    return project, "".join(outcome.stdout + outcome.stderr for outcome in told)


def test_landings_become_an_assessment_that_names_no_other_species(herring):
    project, told = herring
    assert project.sql("SELECT bool_and(converged) FROM assessment.run").item()
    assert project.sql("SELECT DISTINCT source FROM catch.length_proportion").item() == "derived"
    ratios = project.sql(
        """SELECT estimate / value FROM assessment.series JOIN input.simulated_truth
        USING (species, area, year, quantity) WHERE run = 'base' ORDER BY year"""
    ).to_series()
    assert len(ratios) == 16
    assert ratios[-1] == pytest.approx(1, abs=0.25)
    assert ratios.median() == pytest.approx(1, abs=0.15)
    assert "sardine" not in told.lower()
    assert "anchovy" not in told.lower()


def test_a_quarter_of_borrowed_samples_counts_for_least(herring):
    project, _ = herring
    worst = project.sql(
        """SELECT year, quarter, borrowed_share FROM catch.length_precision
        WHERE area = 'all' ORDER BY variance DESC"""
    ).row(0)
    assert worst == (2012, 2, pytest.approx(1))
    quarters = project.sql(
        """SELECT run, any_value(variance) AS variance, any_value(sd) AS sd
        FROM assessment.length_fit JOIN catch.length_precision USING (species, area, year, quarter)
        GROUP BY run, year, quarter ORDER BY variance"""
    )
    assert quarters.filter(run="base")["sd"].n_unique() == 1
    sd = quarters.filter(run="weighted")["sd"].to_numpy()
    assert (np.diff(sd) >= 0).all()
    assert sd[-1] > 1.5 * sd[0]
    objectives = project.sql("SELECT objective FROM assessment.run")["objective"]
    assert objectives.max() - objectives.min() > 0.01


def test_the_stock_is_projected_as_an_illustration(herring):
    project, _ = herring
    run = project.sql("SELECT species, purpose, year FROM advice.projection").row(0)
    assert run == ("round_herring", "illustration", 2021)
    assert project.sql("SELECT total_t FROM advice.catch_ceiling").item() > 0
    assert project.sql("FROM advice.catch_limit").is_empty()


def test_a_fit_of_nothing_says_what_it_found_and_fails(herring, tmp_path):
    (tmp_path / "inputs").mkdir()
    for name in ("species.csv", "survey_biomass.csv"):
        shutil.copy(herring[0].folder / "inputs" / name, tmp_path / "inputs")
    (tmp_path / "agulhas.toml").touch()
    outcome = cli("fit", "--project", tmp_path)
    assert outcome.exit_code == 1
    told = " ".join(outcome.stderr.split())
    assert "round_herring has the november survey of 2005-2020" in told
    assert "[assessment.stocks.round_herring]" in told
    assert "sardine" not in told
