"""Evaluating and tuning on the fits of the published record, which end in November 2010."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest
from desks import BaseDesk
from pypdf import PdfReader
from support import cli, copy_of

from agulhas.model.evaluation.notes import cautions_on
from agulhas.model.evaluation.operating import build_cases
from agulhas.model.evaluation.stage import evaluate_rules
from agulhas.model.evaluation.study import Study
from agulhas.model.evaluation.tuning_stage import tune_rule
from agulhas.model.omp.stage import apply_rule
from agulhas.model.projection.draws import draw
from agulhas.model.projection.stock import build_stock
from agulhas.reports import evaluation
from agulhas.store.errors import ModelError, SettingsError, UsageError
from agulhas.store.settings.projection import ProjectionSettings
from agulhas.store.trace import Trace, mark_stale

QUICK = "[evaluation]\nsimulations = 200\nyears = 8\nstandard_models = false\n"
TUNING = "tuning = { alphas = [0.1, 0.5], rule = { sardine_minimum_t = 0 } }\n"


class Desk(BaseDesk):
    """A copy of the fitted database."""

    def set(self, text, opening=QUICK):
        return self.store(opening + text)

    def evaluate(self, text="", **options):
        evaluate_rules(self.con, self.set(text), **options)

    def cases(self, text, opening=QUICK):
        study = Study(self.con, Trace(self.con, "test", "test"), self.set(text, opening), False)
        return {case.name: case for case in build_cases(study, 1)}

    def advise(self, text=""):
        apply_rule(self.con, self.set(text))
        return self.values("SELECT reason FROM advice.exceptional")

    def add_surveys(self, year, sardine_t, anchovy_t):
        for table in ("survey.estimate", "survey.estimate_vintage"):
            self.con.execute(f"DELETE FROM {table} WHERE year = {year}")
            self.con.execute(
                f"""INSERT INTO {table} (survey, year, species, area, biomass_t, cv)
                SELECT 'november', {year}, unnest(['sardine', 'anchovy']), 'all', unnest(?), 0.2""",
                [[sardine_t, anchovy_t]],
            )
        self.con.execute("UPDATE input.tac_history SET year = ?", [year])

    def statistic(self, rule, name, species="sardine", model="base"):
        return self.value(
            """SELECT value FROM advice.rule_performance
            WHERE (rule, statistic, species, operating_model) = (?, ?, ?, ?)""",
            [rule, name, species, model],
        )

    @property
    def newly_stale(self):
        return [result["kind"] for result in mark_stale(self.con)]

    @property
    def notes(self):
        return " ".join(self.values("SELECT note FROM advice.evaluation_note"))

    @property
    def range(self):
        return self.rows("FROM advice.simulated_range ORDER BY ALL")


@pytest.fixture(scope="module")
def prepared(published_fitted, tmp_path_factory):
    """The fitted database without the example's other runs, which are not in these settings."""
    path = tmp_path_factory.mktemp("evaluation") / "fitted.duckdb"
    with Desk.on_copy(published_fitted.database_path, path) as desk:
        desk.set("")
        mark_stale(desk.con)
        for table in ("run", "series", "observation", "parameter"):
            desk.con.execute(f"DELETE FROM assessment.{table} WHERE run <> 'base'")
    return path, desk.ledger


@pytest.fixture
def desk(prepared, tmp_path):
    path, ledger = prepared
    with Desk.on_copy(path, tmp_path / "copy.duckdb", ledger) as desk:
        yield desk


def test_the_commands_work_on_the_example_as_it_is_shipped(published_fitted, tmp_path):
    project = copy_of(published_fitted.folder, tmp_path)
    evaluated = cli("evaluate", "--project", tmp_path, "--no-pdf")
    assert evaluated.exit_code == 0 and "from the mode" in evaluated.stderr
    found = project.sql("FROM advice.rule_performance")
    assert (
        set(found["rule"]) == {"no_catch", "OMP-08"} and found["operating_model"].n_unique() == 15
    )
    assert found["value"].min() >= 0 and found["standard_error"].min() >= 0
    assert project.sql("SELECT min(year), max(year) FROM advice.rule_percentile").row(0) == (
        2010,
        2030,
    )
    tuned = cli("tune", "--project", tmp_path)
    assert tuned.exit_code == 0 and "risk limit binds" in tuned.stdout
    pasted = tomllib.loads(tuned.stdout[tuned.stdout.index("[evaluation.rules") :])
    corner = project.sql(
        "SELECT anchovy_alpha, sardine_beta FROM advice.tuning_curve WHERE is_corner"
    )
    assert corner.row(0, named=True).items() <= pasted["evaluation"]["rules"]["tuned"].items()
    pages = [
        page.extract_text() for page in PdfReader(tmp_path / "reports/rule-evaluation.pdf").pages
    ]
    for phrase in ("No catch", "Trade-off curve", "not from a posterior", "simulations are ours"):
        assert phrase in " ".join(pages[0].split())
    assert "What skipping surveys costs" in "".join(pages) and "Assumptions" in "".join(pages)


def test_the_seed_fixes_the_result_whatever_the_threads(desk):
    def results(text="", **options):
        desk.evaluate(
            f"{text}\nrules.low = {{ sardine_beta = 0.05 }}\nrules.same = {{}}", **options
        )
        return desk.rows("FROM advice.rule_performance ORDER BY ALL")

    assert results(threads=1) == results(threads=3) != results("seed = 2")
    in_force_t, same_t, low_t = (
        desk.statistic(r, "mean_catch_t") for r in ("OMP-08", "same", "low")
    )
    assert in_force_t == same_t > low_t > desk.statistic("no_catch", "mean_catch_t") == 0


def test_a_rule_changes_the_one_in_force_and_a_model_changes_base(desk):
    desk.evaluate(
        """rules.capped = { anchovy_alpha = 0.5 }
        operating_models.base = { anchovy_share_taken = 0 }
        operating_models.other = { movement = 0.1 }
        [advice.rules.NEW]
        first_year = 2011
        sardine_minimum_t = 1000
        sardine_maximum_t = 1000"""
    )
    assert desk.value("SELECT rule FROM advice.evaluation") == "NEW"
    assert 900 < desk.statistic("capped", "mean_catch_t") <= 1000
    assert desk.statistic("capped", "mean_catch_t", "anchovy", "other") == 0


def test_the_base_model_has_the_fits_thresholds_surveys_and_habits(desk):
    case = desk.cases("", "[evaluation]\nsimulations = 4000\nstandard_models = false\n")["base"]

    def fitted(species, area, quantity, first, last):
        return desk.values(
            """SELECT estimate FROM assessment.series WHERE (species, area, quantity) = (?, ?, ?)
            AND year BETWEEN ? AND ?""",
            [species, area, quantity, first, last],
        )

    assert [levels_t[0] for levels_t in case.thresholds] == pytest.approx(
        [
            np.mean(fitted("sardine", "all", "biomass_t", 1991, 1994)),
            np.mean(fitted("anchovy", "all", "biomass_t", 1984, 1999)) / 10,
            *fitted("sardine", "west", "effective_spawning_biomass_t", 2007, 2007),
        ]
    )
    moved = sorted(fitted("sardine", "west", "movement", 2006, 2010))
    assert np.unique(case.world.movement) == pytest.approx(moved)
    for stock, (species, area) in enumerate(
        [("sardine", "west"), ("sardine", "south"), ("anchovy", "all")]
    ):
        (fit,) = desk.rows(
            """SELECT avg(ln(predicted / estimate)) AS bias, avg(sd * sd) AS variance
            FROM assessment.observation JOIN assessment.series USING (run, species, area, year)
            WHERE (species, area, index_name, quantity) = (?, ?, 'november', 'biomass_t')""",
            [species, area],
        )
        errors = np.log(case.world.surveys.biomass_factor[..., stock])
        assert errors.mean() == pytest.approx(fit["bias"], abs=0.01)
        assert errors.var() == pytest.approx(fit["variance"], rel=0.04)
    west_share = desk.value(
        """SELECT sum(tonnes) FILTER (area = 'west') / sum(tonnes) FROM catch.annual
        WHERE fleet = 'directed' AND year BETWEEN 2006 AND 2010"""
    )
    assert case.world.fishery.west_share == pytest.approx(west_share)
    assert case.world.surveys.first_t.tolist() == desk.values(
        """SELECT biomass_t FROM survey.estimate
        WHERE (survey, area, year) = ('november', 'all', 2010)
        AND species IN ('sardine', 'anchovy') ORDER BY species DESC"""
    )


def test_each_standard_model_changes_what_it_names(desk):
    worlds = {name: case.world for name, case in desk.cases("", "[evaluation]\n").items()}
    base = worlds.pop("base").sardine.recruits
    assert worlds["poor_years"].sardine.recruits / base == pytest.approx(
        np.broadcast_to(np.array([0.5] * 5 + [1] * 16)[:, None], base.shape)
    )
    estimated = desk.values(
        """SELECT estimate FROM assessment.series
        WHERE (area, quantity) = ('west', 'recruits_billion') AND year >= 2000 ORDER BY year"""
    )
    assert worlds["pulse"].sardine.recruits[7, 5:10, 0] == pytest.approx(estimated[:5])
    recent = np.unique(worlds["recent_recruits"].sardine.recruits[..., 0])
    assert recent == pytest.approx(sorted(estimated[5:]))
    assert np.median(worlds["pulse_in_curve"].sardine.recruits[..., 0]) > np.median(base[..., 0])
    assert worlds["beverton_holt"].half_saturation.all()
    assert not worlds["beverton_holt"].sardine.hinge.any()
    assert np.flatnonzero(worlds["miss_one_in_four"].surveys.missed).tolist() == [4, 8, 12, 16, 20]
    noisy, usual = (worlds[name].surveys.biomass_factor for name in ("noisy_surveys", "pulse"))
    assert np.log(noisy[..., 2]).std() == pytest.approx(1.5 * np.log(usual[..., 2]).std())


def test_sardine_weights_follow_the_projections_settings(desk):
    settings = desk.set("[projection]\nestimate_weight_autocorrelation = true")
    study = Study(desk.con, Trace(desk.con, "test", "test"), settings, False)
    # This fit's weights vary only if its surveys are given mean weights.
    problem = study.source("sardine", "base").fit.problem
    problem.data.survey_weight_g[:] = 50 + 5 * np.sin(np.arange(len(problem.data.novembers)) / 2)
    problem._workspaces.clear()
    case = next(build_cases(study, 1))
    as_set, by_default = (
        build_stock(case.sardine.start, asked, draw(1, 200, 8, 2), 8).weight_coefficient
        for asked in (settings.projection, ProjectionSettings())
    )
    assert np.array_equal(case.world.sardine.weight_coefficient, as_set)
    assert not np.allclose(as_set, by_default)


def test_simulations_start_from_a_posterior_where_there_is_one(desk):
    with pytest.raises(ModelError, match="no posterior"):
        desk.evaluate('start = "posterior"')
    desk.evaluate()
    kept = desk.range
    desk.con.execute(
        """INSERT INTO assessment.parameter_draw
        SELECT run, species, 1, draw, parameter, estimate + if(block = 'log_recruits', draw - 1, 0)
        FROM assessment.parameter, range(1, 3) AS draws(draw) WHERE status <> 'fixed';
        INSERT INTO assessment.convergence (run, species, converged, verdict)
        SELECT run, species, false, 'R-hat is 1.3.' FROM assessment.run"""
    )
    for species in ("sardine", "anchovy"):
        Trace(desk.con, "posterior", f"{species}/base").record()
    assert desk.newly_stale == ["evaluation"]
    with pytest.raises(ModelError, match="posterior of sardine/base did not converge"):
        desk.evaluate()
    desk.evaluate(force=True)
    assert "from posterior draws" in desk.notes and "were forced" in desk.notes
    assert (
        evaluation.documents(desk)[0].banners == [evaluation.FORCED_BANNER] and desk.range == kept
    )
    desk.con.execute("UPDATE assessment.convergence SET converged = true")
    case = desk.cases("")["base"]
    for levels_t, numbers in zip(
        case.thresholds[:2], (case.world.sardine.numbers, case.world.anchovy.numbers), strict=True
    ):
        low_t, high_t = np.unique(levels_t)
        is_high = numbers[:, 0, 1] > numbers[:, 0, 1].min()
        assert high_t > 2 * low_t and np.array_equal(levels_t == high_t, is_high)
    assert len(np.unique(desk.cases('start = "mode"')["base"].thresholds.sardine_t)) == 1


def test_a_python_rule_is_stored_until_the_evaluation_changes(desk):
    def flat(seen):
        return 20_000, 100_000, 50_000

    desk.evaluate(own_rules={"flat": flat})
    assert desk.statistic("flat", "mean_catch_t") == pytest.approx(20_000, rel=1e-3)
    desk.evaluate()
    assert not desk.newly_stale and "the Python function flat" in desk.text("evaluation.statistics")
    desk.set("seed = 2")
    assert len(desk.newly_stale) == 2
    assert evaluation.documents(desk)[0].banners == [evaluation.STALE_BANNER]
    desk.evaluate("seed = 2")
    assert desk.statistic("flat", "mean_catch_t") is None and not desk.is_stale("own_rules")
    with pytest.raises(UsageError, match="Another rule is called 'no_catch'"):
        desk.evaluate(own_rules={"no_catch": flat})


BAD_SETTINGS = [
    ("risk.sardine_years = [1980, 1994]", r"1980-1994, is outside the fit sardine/base \(1984"),
    ("risk.anchovy_years = [2005, 2015]", "anchovy_years: the threshold period"),
    ("risk.west_year = 2015", "west_year: the threshold period, 2015"),
    ("risk = { sardine_limit = 0.3, sardine_increase = 0.1 }", "not both"),
    ("operating_models.base.pulse_years = [1986, 2009]", "cannot place a stock-recruit curve"),
    ("operating_models.x.recent_years = 40", "x: recent_years is 40"),
    ("operating_models.x.sardine_run = 'bas'", "Did you mean base"),
    ("rules.x.sardine_minimum_t = 9e5", "rules.x: sardine_minimum_t must not exceed"),
    ("rules.x.sardine_beta = 11", "found 11"),
    ("rules.no_catch = {}", "always added"),
    ("rules.OMP-08 = {}", "the rule in force's"),
]


def test_bad_settings_are_named(desk):
    for text, message in BAD_SETTINGS:
        with pytest.raises(SettingsError, match=message):
            desk.evaluate(text)


def test_doubtful_settings_are_cautions_and_stop_tuning(desk):
    desk.evaluate("risk.anchovy_limit = 0.01")
    assert "No catch already breaks the sardine risk limit of 0.21" in desk.notes
    assert "anchovy_limit = 0.01 needs at least 1,000" in desk.notes
    assert "No rule can meet the sardine limit" in desk.text(*evaluation.SECTIONS)
    with pytest.raises(SettingsError, match="Too few simulations"):
        tune_rule(desk.con, desk.set("risk.anchovy_limit = 0.01"))
    for text, status in {
        "": "no_catch_breaks_limit",
        "risk.sardine_increase = 0.6": "limit_nearly_certain",
        "risk.sardine_increase = 0.05\ntuning.alphas = [0.5]": "limits_not_met",
    }.items():
        found = tune_rule(desk.con, desk.set(text))
        assert (found["status"], found["settings"]) == (status, None)


def test_a_curve_that_the_data_cannot_place_is_named(desk):
    case = desk.cases("")["base"]
    parents = np.roll(case.anchovy.spawning_kt, 1, axis=1)
    noise = np.exp(0.1 * (-1) ** np.arange(parents.shape[1]))[:, None]

    def doubts(recruits):
        anchovy = replace(case.anchovy, recruits_billion=recruits * noise, curves={})
        return [text for text in cautions_on(replace(case, anchovy=anchovy)) if "anchovy" in text]

    assert doubts(np.minimum(parents, 1500)) == []
    assert "do not depend on spawners" in doubts(0 * parents + 200)[0]
    assert "with no plateau" in doubts(parents)[0]


def test_a_stale_or_unconverged_fit_is_refused(desk):
    desk.con.execute("UPDATE assessment.run SET converged = false WHERE species = 'anchovy'")
    with pytest.raises(ModelError, match="fit anchovy/base did not converge"):
        desk.evaluate()
    desk.con.execute("UPDATE meta.result SET stale = true WHERE name = 'sardine/base'")
    with pytest.raises(ModelError, match="fit sardine/base is stale"):
        desk.evaluate(force=True)


def test_the_pasted_constants_give_the_tuned_figures(desk):
    text = f"risk.sardine_increase = 0.1\n{TUNING}"
    desk.evaluate(text + tune_rule(desk.con, desk.set(text))["settings"])
    corner = desk.row("FROM advice.tuning_curve WHERE is_corner")
    assert desk.statistic("tuned", "mean_catch_t") == corner["sardine_catch_t"]
    assert desk.statistic("tuned", "risk_increase") == pytest.approx(0.1, abs=0.011)
    assert desk.row("FROM advice.tuning_check")["sardine_catch_t"] != corner["sardine_catch_t"]
    assert not desk.newly_stale


def test_a_survey_below_the_kept_range_brings_exceptional_circumstances(desk, capsys):
    assert desk.advise() == []
    desk.evaluate()
    kept = desk.range
    assert not desk.newly_stale

    desk.add_surveys(2011, 700_000, 2_500_000)
    assert desk.advise() == []
    assert set(desk.values("SELECT verdict FROM advice.survey_check")) == {"within"}
    desk.add_surveys(2011, 9_000_000, 400_000)
    (reason,) = desk.advise()
    assert "anchovy survey estimate of 400,000 t is below the range" in reason
    assert desk.values("SELECT species FROM advice.catch_limit") == ["sardine"]
    assert "9,000,000 t is above" in desk.value(
        "SELECT caution FROM advice.simulated_range_caution"
    )
    assert "ranges simulated under OMP-08" in desk.text("advice.simulated_range")
    assert len(desk.advise('[advice.simulated_range]\nexceptional = "outside"')) == 2
    assert desk.advise('[advice.simulated_range]\nexceptional = "never"') == []

    capsys.readouterr()
    desk.advise("[advice.rules.OMP-08]\nsardine_beta = 0.1")
    assert "simulated with another sardine_beta" in capsys.readouterr().err
    desk.add_surveys(2019, 700_000, 400_000)
    assert desk.advise() == [] and "ends in 2018" in capsys.readouterr().err
    assert desk.range == kept


def test_a_later_evaluation_replaces_the_range_only_when_asked(desk, capsys):
    desk.evaluate()
    first = desk.range
    desk.evaluate("seed = 2")
    assert desk.range != first and "in place of" in capsys.readouterr().err
    # As if the range had been kept a year ago.
    desk.con.execute("UPDATE advice.simulated_range_source SET start_year = 2009")
    second = desk.range
    desk.evaluate()
    assert desk.range == second and "--renew-range" in capsys.readouterr().err
    desk.evaluate(renew_range=True)
    assert desk.range == first
