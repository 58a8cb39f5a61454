"""`agulhas diagnose` on the published anchovy, with few refits."""

import json
import shutil
from unittest import mock

import pytest
from support import cli

from agulhas import Project
from agulhas.model.anchovy.problem import AnchovyProblem
from agulhas.model.diagnostics.stage import CHECKS, diagnose_runs
from agulhas.model.diagnostics.study import Subject
from agulhas.model.jobs.pool import open_pool
from agulhas.reports.document import Document, gather
from agulhas.reports.html import to_html
from agulhas.reports.publish import imprint_of
from agulhas.reports.source import Source
from agulhas.store.errors import AgulhasError, ModelError
from agulhas.store.tables import fetch_value

SETTINGS = """
[assessment.anchovy.runs.short]
last_year = 2006

[diagnostics]
peels = 4
jitters = 2
replicates = 4
hindcast_years = 3
profile_points = 3
"""
ONE_CORE = ("--species", "anchovy", "--workers", 1)


def add_settings(project, text):
    with (project.folder / "agulhas.toml").open("a") as file:
        file.write(text)


@pytest.fixture(scope="module")
def diagnosed(published_fitted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("diagnosed") / "project"
    project = Project(shutil.copytree(published_fitted.folder, folder))
    add_settings(project, SETTINGS)
    project.fit("anchovy")
    project.diagnose("anchovy", workers=1)
    return project


@pytest.fixture(scope="module")
def scratch(diagnosed, tmp_path_factory):
    """A writable copy, open once for all the tests that call the stage itself."""
    folder = tmp_path_factory.mktemp("scratch") / "project"
    with Project(shutil.copytree(diagnosed.folder, folder)).updating() as con:
        yield con


@pytest.fixture
def again(scratch, diagnosed, tmp_path):
    """Runs the stage with other settings, and undoes it afterwards."""

    def diagnose(checks, run="base", profiles=(), place=None, **changes):
        settings = diagnosed.settings
        changed = settings.diagnostics.model_copy(update=changes)
        settings = settings.model_copy(update={"diagnostics": changed})
        scratch.execute("DELETE FROM meta.result WHERE kind IN ?", [checks])
        with open_pool(tmp_path, **place or {"workers": 1}) as pool:
            diagnose_runs(scratch, settings, pool, "anchovy", run, checks, profiles)
        return scratch

    scratch.begin()
    yield diagnose
    scratch.rollback()


def statistic(project, name, subject):
    query = "SELECT value FROM assessment.diagnostic WHERE statistic = ? AND subject = ?"
    return project.sql(query, [name, subject]).item()


def page(project):
    with project.reading() as con:
        db, scope = Source(con), {"species": "anchovy", "run": "base"}
        sections = list(gather(db, ["assessment.diagnostics"], scope))
        imprint = imprint_of(db, project.settings.documents, project.folder)
        return to_html(Document("test", "assessment", "Test", []), sections, imprint)


@pytest.mark.parametrize(("quantity", "lag"), [("spawning_biomass_t", 0), ("recruits_billion", 1)])
def test_mohns_rho_compares_the_last_estimate_of_each_peel(diagnosed, quantity, lag):
    peels, rho = diagnosed.sql(
        """SELECT count(*), avg(peeled.estimate / whole.estimate - 1)
        FROM assessment.retrospective AS peeled
        JOIN assessment.series AS whole USING (run, species, area, year, quantity)
        WHERE quantity = ? AND year = last_year - ?""",
        [quantity, lag],
    ).row(0)
    assert peels == 4
    assert statistic(diagnosed, "mohn_rho", quantity) == pytest.approx(rho)


def test_a_peel_is_the_fit_of_a_run_that_ends_in_its_year(diagnosed):
    years, gap = diagnosed.sql(
        """SELECT count(*), max(abs(peeled.estimate / short.estimate - 1))
        FROM assessment.retrospective AS peeled
        JOIN assessment.series AS short USING (species, area, year, quantity)
        WHERE short.run = 'short' AND last_year = 2006 AND quantity = 'biomass_t'"""
    ).row(0)
    assert years == 23
    assert gap < 1e-5


def test_mase_and_coverage_follow_from_the_stored_rows(diagnosed):
    mase = diagnosed.sql(
        """SELECT avg(abs(ln(seen.observed / hindcast.predicted)))
            / avg(abs(ln(seen.observed / before.observed)))
        FROM assessment.hindcast JOIN assessment.observation AS seen
            USING (run, species, index_name, area, year)
        JOIN assessment.observation AS before USING (run, species, index_name, area)
        WHERE index_name = 'november' AND before.year = seen.year - 1"""
    ).item()
    assert statistic(diagnosed, "mase", "november") == pytest.approx(mase)
    coverage, bias, spread = diagnosed.sql(
        """SELECT avg((whole.estimate BETWEEN test.lower AND test.upper)::INTEGER),
            median(test.estimate / whole.estimate - 1), stddev(test.estimate / whole.estimate)
        FROM assessment.self_test AS test
        JOIN assessment.series AS whole USING (run, species, area, year, quantity)
        WHERE converged AND quantity = 'spawning_biomass_t'"""
    ).row(0)
    assert statistic(diagnosed, "coverage", "spawning_biomass_t") == pytest.approx(coverage)
    assert statistic(diagnosed, "relative_bias", "spawning_biomass_t") == pytest.approx(bias)
    assert 0.05 < spread < 0.5


@pytest.mark.parametrize(
    ("quantity", "year"), [("spawning_biomass_t", 2010), ("recruits_billion", 2009)]
)
def test_the_last_years_bias_is_reported_apart(diagnosed, quantity, year):
    query = """SELECT median(estimate / truth - 1) FROM assessment.self_test
        WHERE converged AND quantity = ? AND year = ?"""
    bias = diagnosed.sql(query, [quantity, year]).item()
    assert statistic(diagnosed, "last_year_bias", quantity) == pytest.approx(bias)


def test_a_profile_of_three_standard_errors_rises_by_about_four_and_a_half(diagnosed):
    rises = diagnosed.sql("SELECT objective_change FROM assessment.profile ORDER BY value")
    assert rises.to_series().to_list() == pytest.approx([4.5, 0, 4.5], rel=0.15, abs=1e-6)


@pytest.fixture(scope="module")
def troubled(diagnosed, tmp_path_factory):
    """The command's result after a change of settings, and a second run whose refits all fail."""
    folder = tmp_path_factory.mktemp("troubled") / "project"
    project = Project(shutil.copytree(diagnosed.folder, folder))
    add_settings(project, "jitter_sd = 0.2\n[diagnostics.thresholds]\nmax_mohn_rho = 0.001\n")
    arguments = ("diagnose", "--project", folder, *ONE_CORE, "--format", "json")
    changed = cli(*arguments, "--only", "retrospective")
    with mock.patch.object(Subject, "fit_both_ways", None):
        failed = cli(*arguments, "--run", "short", "--only", "retrospective,hindcast,profile")
    return changed, failed, page(project)


def test_a_threshold_changes_verdicts_without_refits(troubled):
    changed, _, _ = troubled
    rows = json.loads(changed.stdout)
    assert "retrospective: already current" in changed.stderr
    assert {row["verdict"] for row in rows if row["statistic"] == "mohn_rho"} == {"fail"}


def test_every_check_is_drawn_and_only_the_stale_one_is_marked(troubled):
    changed, _, html = troubled
    assert {row["check_name"] for row in json.loads(changed.stdout) if row["stale"]} == {"jitter"}
    assert all(f'id="{check}-base"' in html for check in CHECKS.keys() - {"last_survey"})
    assert "last survey" not in html
    assert "Out of date: jitter." in html
    assert html.count("OUT OF DATE") == 1


def test_a_check_whose_refits_all_fail_has_no_verdict(troubled):
    _, failed, html = troubled
    assert {row["verdict"] for row in json.loads(failed.stdout)} == {"undetermined"}
    assert "4 of 4 refits failed" in failed.stderr
    assert "of 4 refits, 4 failed" in html


def test_a_failed_peel_is_recorded_and_a_repeat_refits_only_it(again, monkeypatch):
    peel, tried = AnchovyProblem.peel, []

    def faulty(problem, last_year):
        tried.append(last_year)
        if tried == [2009, 2008]:
            raise ModelError("Out of luck.")
        return peel(problem, last_year)

    monkeypatch.setattr(AnchovyProblem, "peel", faulty)
    lost = "SELECT list((refit, reason)) FROM assessment.refit WHERE status = 'failed'"
    used = "SELECT min(used) FROM assessment.diagnostic_statistic WHERE statistic = 'mohn_rho'"
    con = again(["retrospective"])
    assert (fetch_value(con, lost), fetch_value(con, used)) == ([("to 2008", "Out of luck.")], 3)
    again(["retrospective"])
    assert (fetch_value(con, lost), fetch_value(con, used)) == (None, 4)
    assert tried == [2009, 2008, 2007, 2006, 2008]


def test_a_cluster_gives_the_same_results(again, diagnosed, cluster_address):
    con = again(["jitter", "self_test"], place={"scheduler": cluster_address})
    for table in ("jitter_parameter", "self_test"):
        query = f"FROM assessment.{table} ORDER BY ALL"
        assert con.execute(query).fetchall() == diagnosed.sql(query).rows()


def test_a_requested_profile_joins_the_usual_one(again):
    con = again(["profile"], profiles=["log_recruits[1999]=6:8"])
    values = "SELECT list(value ORDER BY value) FROM assessment.profile WHERE parameter = ?"
    assert {6, 7, 8} < set(fetch_value(con, values, ["log_recruits[1999]"]))
    assert len(fetch_value(con, values, ["log_biomass_catchability"])) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"run": "shrt"}, "Did you mean short"),
        ({"profiles": ["log_recruit[1999]"]}, r"Did you mean log_recruits\[1999\]"),
        ({"profiles": ["age1_share_sd=2:1"]}, "LOWER below UPPER"),
        ({"profiles": ["age1_share_sd=nan:1"]}, "LOWER below UPPER"),
        ({"profiles": ["age1_share_sd=-1:1"]}, "within its bounds"),
        ({"quantities": ("ssb",)}, "expected some of biomass_t"),
    ],
)
def test_a_wrong_name_or_range_is_refused(again, arguments, message):
    with pytest.raises(AgulhasError, match=message):
        again(["profile"], **arguments)


def test_an_unknown_check_is_bad_usage(diagnosed):
    result = cli("diagnose", "--project", diagnosed.folder, "--only", "jiter")
    assert (result.exit_code, "Did you mean jitter" in result.stderr) == (2, True)
