"""`run --full` goes through every stage, and as far as it can where one falls short."""

import duckdb
import pytest
from support import cli

from agulhas import Project
from agulhas.model.posterior import chain
from agulhas.store.errors import Incomplete, LimitsWithheld, ModelError

STAGES = ("build", "fit", "sample", "diagnose", "advise", "evaluate", "report")
QUICK = """
[sampling]
chains = 2
draws = 20
warmup = 20
pilot_draws = 10
max_pilots = 1
max_tree_depth = 4
max_rhat = 100
min_ess = 1
max_divergent_share = 1

[diagnostics]
peels = 1
jitters = 0
replicates = 0
hindcast_years = 0
scale_parameters = []
survey_levels = []

[evaluation]
simulations = 100
standard_models = false
"""


def add_settings(project, text):
    with (project.folder / "agulhas.toml").open("a", encoding="utf-8") as settings:
        settings.write(text)


@pytest.mark.slow
def test_a_stopped_cycle_carries_on(published_fitted, editable, monkeypatch, capsys):
    pytest.importorskip("nutpie")
    project = editable(published_fitted)
    add_settings(project, QUICK)
    monkeypatch.setattr(Project, "report", lambda *_: ["documents"])

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as stopped, pytest.raises(KeyboardInterrupt):
        stopped.setattr(Project, "advise", interrupt)
        project.run(full=True, workers=1)
    assert "Sampling sardine/base" in capsys.readouterr().err
    assert project.run(full=True, workers=1) == ["documents"]
    told = capsys.readouterr().err
    assert "Sampling" not in told and "sardine/base, retrospective: already current" in told
    starts = project.sql("SELECT sardine_start, anchovy_start FROM advice.evaluation")
    assert starts.rows() == [("posterior", "posterior")]
    assert project.sql("FROM advice.projection_posterior").height == 1
    assert project.sql("FROM meta.result WHERE stale").is_empty()


class Rehearsal(Project):
    """A fitted project whose stages only note their calls, or raise what they are given."""

    def __init__(self, folder):
        super().__init__(folder)
        self.calls, self.refusals = [], {}
        for name in STAGES:
            setattr(self, name, self._stage(name))

    def _stage(self, name):
        def stage(*arguments, **_):
            self.calls.append((name, *arguments) if name in ("sample", "diagnose") else name)
            if name in self.refusals:
                raise self.refusals[name]
            return ["documents"]

        return stage

    def alter(self, statement):
        with duckdb.connect(self.database_path) as con:
            con.execute(statement)


@pytest.fixture
def rehearsal(published_fitted, editable, monkeypatch):
    monkeypatch.setattr(chain, "find_spec", lambda name: name)
    return Rehearsal(editable(published_fitted).folder)


def test_without_the_sampler_the_rest_is_done(rehearsal, monkeypatch, capsys):
    monkeypatch.setattr(chain, "find_spec", lambda name: None)
    assert rehearsal.run(full=True) == ["documents"]
    assert rehearsal.calls == [*STAGES[:2], ("diagnose", None, "base"), *STAGES[4:]]
    assert "No posterior was drawn. Sampling needs nutpie" in capsys.readouterr().err


def test_one_species_alone_is_not_evaluated(rehearsal, capsys):
    rehearsal.alter("DELETE FROM assessment.run WHERE species = 'anchovy'")
    assert rehearsal.run(full=True) == ["documents"]
    assert "evaluate" not in rehearsal.calls
    assert "needs a fit of anchovy" in capsys.readouterr().err


def test_a_refused_evaluation_fails_only_a_project_that_asks_for_one(rehearsal, capsys):
    rehearsal.refusals["evaluate"] = ModelError("The fits end in different years.")
    with pytest.raises(Incomplete, match="different years") as raised:
        rehearsal.run(full=True)
    assert raised.value.documents == ["documents"]
    (rehearsal.folder / "agulhas.toml").write_text("")
    assert rehearsal.run(full=True) == ["documents"]
    assert "No rule was evaluated. The fits end in different years." in capsys.readouterr().err


def test_withheld_limits_and_other_refusals_come_after_the_documents(rehearsal):
    rehearsal.alter("UPDATE assessment.run SET converged = species = 'anchovy'")
    rehearsal.refusals = {"advise": LimitsWithheld("Too high."), "sample": ModelError("No mode.")}
    with pytest.raises(LimitsWithheld, match=r"sardine/base was not sampled. No mode.\nToo high."):
        rehearsal.run(full=True)
    assert rehearsal.calls[2:4] == [("sample", "anchovy", "base"), ("sample", "sardine", "base")]
    assert rehearsal.calls[-2:] == ["evaluate", "report"]


def test_an_unconverged_posterior_fails_the_cycle_unless_forced(rehearsal):
    rehearsal.alter(
        """INSERT INTO assessment.convergence BY NAME SELECT 'base' AS run, 'sardine' AS species,
        false AS converged, 'Stuck.' AS verdict, 0 AS divergences, 9 AS transitions, 9 AS draws,
        2 AS chains, 0 AS failed_chains"""
    )
    with pytest.raises(Incomplete, match=r"sardine/base did not converge. Stuck."):
        rehearsal.run(full=True)
    assert rehearsal.run(force=True, full=True) == ["documents"]


def test_every_run_that_is_projected_from_its_posterior_is_sampled(rehearsal):
    settings = rehearsal.folder / "agulhas.toml"
    text = settings.read_text("utf-8").replace("[projection]", '[projection]\nstart = "posterior"')
    settings.write_text(text, "utf-8")
    rehearsal.run(full=True)
    assert rehearsal.calls[2:5] == [
        ("sample", None, "assumed_growth"),
        ("sample", None, "base"),
        ("diagnose", None, "base"),
    ]


def test_workers_are_refused_without_the_full_cycle(rehearsal):
    outcome = cli("run", "--workers", "2", "--project", rehearsal.folder)
    assert outcome.exit_code == 2 and "need --full" in outcome.stderr
