"""The ceiling and the doubts on a choice, on the real record with its last survey altered."""

import csv
from copy import deepcopy
from itertools import pairwise

import numpy as np
import pytest
from pypdf import PdfReader
from scipy.special import ndtri
from support import cli

from agulhas.model.assess import fit_runs
from agulhas.model.fitting.mode import find_mode
from agulhas.model.projection.draws import draw
from agulhas.model.projection.kernel import project
from agulhas.model.projection.response import advice_from
from agulhas.model.projection.starts import from_best_fit
from agulhas.model.projection.stock import build_stock
from agulhas.model.sardine.problem import SardineProblem
from agulhas.reports.advice.projection import OVERRULED_BANNER, banners
from agulhas.store.errors import LimitsWithheld
from agulhas.store.settings import parse_settings
from agulhas.store.settings.projection import ProjectionSettings, Split

SURVEY_2010_T = 508_392


def choice(total_t):
    """Settings that choose a total, split 5:4:1."""
    west, south, bycatch = total_t * 0.5, total_t * 0.4, total_t * 0.1
    return {
        "scenarios": f"{{ it = {{ west_t = {west}, south_t = {south}, bycatch_t = {bycatch} }} }}",
        "choice": f"""{{ year = 2011, scenario = "it", reason = "It is <safe>.", \
directed_tac_t = {west + south}, small_with_directed_t = 0, large_bycatch_t = 0, \
small_with_anchovy_t = {bycatch}, small_with_round_herring_t = 0 }}""",
    }


def refit(desk, change):
    desk.con.execute(
        f"""{change} WHERE species = 'sardine' AND survey = 'november' AND year = 2010"""
    )
    fit_runs(desk.con, parse_settings(""), species="sardine")


def basis(desk):
    return desk.value("SELECT min(basis) FROM advice.catch_limit WHERE year = 2011")


def test_at_the_ceiling_one_component_keeps_its_share_and_the_other_more(desk, fit):
    desk.advise(**choice(50_000))
    ceiling = desk.row("FROM advice.catch_ceiling WHERE split = 'chosen'")
    draws = draw(2019, 100, 1, 2)
    start = from_best_fit(fit, draws)
    error = np.hypot([0.328, 0.314], 0.227) * ndtri(draws.start)
    drawn_t = [309_465, 198_927] * np.exp(error)
    start.scale[:] = np.minimum(1, drawn_t / start.layout.survey_biomass_t)
    catches = [[ceiling["west_t"], ceiling["bycatch_t"]], [ceiling["south_t"], 0]]
    stock = build_stock(start, ProjectionSettings(), draws, 1)
    spawning = project(stock, np.array([0, 0.001])[:, None, None] * catches).effective_spawning
    unfished, fished = np.percentile(spawning[:, :, 1], 20, axis=1)
    kept = dict(zip(("west", "south"), fished / unfished, strict=True))
    assert kept.pop(ceiling["binding_area"]) == pytest.approx(0.85, abs=1e-5)
    assert kept.popitem()[1] > 0.85


@pytest.mark.parametrize("coasts", [[0, 1], [0]])
def test_the_ceiling_falls_with_the_survey(fit, coasts):
    asked, by_level = ProjectionSettings(start="best_fit"), []
    splits = Split(west=48, south=35, bycatch=9), Split(west=9, bycatch=1)
    for share in (1, 0.5, 0.3, 0.2, 0.05):
        data = deepcopy(fit.problem.data)
        data.surveys["november"].biomass_t[coasts, -1] *= share
        problem = SardineProblem(fit.problem.model, data)
        values = find_mode(problem).values
        by_level.append([advice_from(problem, values, asked, s).ceiling_t for s in splits])
    assert all((lower < 1.1 * higher).all() for higher, lower in pairwise(np.array(by_level)))
    assert (np.divide(by_level[-1], by_level[0]) < 0.6).all()


def test_a_choice_is_accepted_doubted_or_refused_by_how_far_it_passes_the_ceiling(desk):
    desk.advise(percentile=5, **choice(50_000))  # At which this stock does not grow.
    ceiling_t = desk.value("SELECT total_t FROM advice.catch_ceiling WHERE split = 'chosen'")
    assert basis(desk) == "Scenario it (50,000 t), run base, key diagnostic cannot be judged."
    page = desk.page
    assert "cannot be judged by it; let the ceiling guide" in page
    assert "The author’s reason" in page and "It is &lt;safe&gt;." in page
    assert "There is no posterior" in page and "rests on recruits" not in page
    desk.advise(**choice(round(1.5 * ceiling_t, -3)))
    assert f"above the ceiling of {int(ceiling_t):,} t" in basis(desk)
    assert "is above the ceiling of" in desk.verdict
    double = choice(round(2.1 * ceiling_t, -3))
    desk.advise(force=True, **double)
    assert "forced" in basis(desk)
    assert banners(desk) == [OVERRULED_BANNER]
    with pytest.raises(LimitsWithheld, match="far above the ceiling"):
        desk.advise(**double)
    assert (basis(desk), banners(desk)) == (None, [])


def test_a_start_is_judged_by_the_surveys_own_error(desk):
    refit(desk, f"UPDATE survey.estimate SET biomass_t = biomass_t * {240_000 / SURVEY_2010_T}")
    desk.advise(**choice(20_000))
    assert "disagrees with the last survey" in basis(desk)
    assert "above the ceiling" not in basis(desk)
    assert "comes from a start that disagrees with the last survey." in desk.verdict
    with pytest.raises(LimitsWithheld, match=r"above the ceiling of .* and from a start"):
        desk.advise(**choice(60_000))


def test_a_survey_that_the_fit_leaves_out_still_lowers_the_ceiling(desk):
    ceiling = "SELECT total_t FROM advice.catch_ceiling"
    desk.advise()
    usual_t = desk.value(ceiling)
    refit(desk, "UPDATE survey.estimate SET biomass_t = 0")
    desk.advise()
    assert desk.value(ceiling) < usual_t / 3
    assert "so it rests on recruits that no survey has seen" in desk.verdict
    assert desk.value("SELECT bool_and(disagrees) FROM advice.projection_survey")


def test_a_collapse_refuses_the_choice_and_still_gives_the_anchovy_tac(published_fitted, editable):
    project = editable(published_fitted)
    surveys = project.folder / "inputs" / "survey_biomass.csv"
    rows = list(csv.reader(surveys.read_text().splitlines()))
    for row in rows:
        if (row[0], row[3]) == ("sardine", "2010"):
            row[4] = str(round(float(row[4]) * 100_000 / SURVEY_2010_T))
    surveys.write_text("".join(",".join(row) + "\n" for row in rows))
    with (project.folder / "inputs" / "tac_history.csv").open("a") as history:
        history.write("anchovy,2010,normal,300000\n")
    chosen = "".join(f"{key} = {value}\n" for key, value in choice(160_000).items())
    (project.folder / "agulhas.toml").write_text(
        f"[projection]\nyears = 1\nmodels = {{}}\nsensitivities = {{}}\n{chosen}"
    )
    limits = "SELECT year, species, tonnes FROM advice.catch_limit"

    stale = cli("advise", "--project", project.folder)
    assert (stale.exit_code, "is stale" in stale.stderr) == (1, True)
    assert project.sql(limits).rows() == [(2011, "anchovy", 225_000)]

    project.fit("sardine")
    refused = cli("advise", "--project", project.folder)
    assert (refused.exit_code, "is refused" in refused.stderr) == (1, True)
    assert "225000" in refused.stdout
    assert project.sql(limits).rows() == [(2011, "anchovy", 225_000)]
    assert project.sql("SELECT max(total_t) FROM advice.catch_ceiling").item() < 40_000
    (document,) = project.report(["advice"])
    first_page = " ".join(PdfReader(document).pages[0].extract_text().split())
    assert "It is refused, and sets no limit." in first_page
    assert "The ceiling on the sardine catch is" in first_page
