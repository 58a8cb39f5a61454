import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli

from agulhas.model.omp.rule import anchovy_tac, exceptional_reasons, sardine_tab, sardine_tac
from agulhas.store.settings.advice import Circumstances, RuleSet

RULE = RuleSet()


@pytest.mark.parametrize(
    ("biomass_t", "last_t", "tac_t", "branch", "bound_by"),
    [
        (260_685, 162_436, 90_776.096, "buffer", "tapered_decrease"),
        (256_727, 162_436, 90_488.610, "buffer", "tapered_decrease"),
        (250_000, 400_000, 90_000, "buffer", "minimum"),
        (525_000, 300_000, 165_000, "buffer", "tapered_decrease"),
        (700_000, 50_000, 90_000, "buffer", "minimum"),
        (800_000, 300_000, 240_000, "normal", "maximum_decrease"),
        (800_000, 100_000, 90_000, "normal", "minimum"),
        (2_000_000, 100_000, 222_514.4, "normal", "none"),
        (5_000_000, 100_000, 500_000, "normal", "maximum"),
        (900_000, 700_000, 500_000, "normal", "maximum"),
    ],
)
def test_each_sardine_branch(biomass_t, last_t, tac_t, branch, bound_by):
    limit = sardine_tac(biomass_t, last_t, RULE)
    assert limit.tonnes == pytest.approx(tac_t, abs=1e-3)
    assert (limit.branch, limit.bound_by) == (branch, bound_by)


@pytest.mark.parametrize(
    ("biomass_t", "last_t", "tac_t", "bound_by"),
    [
        (2_507_501, 386_942, 247_500, "two_tier"),
        (2_507_501, 200_000, 150_000, "maximum_decrease"),
        (1_380_280, 10_000, 30_600, "none"),
        (1e8, 10_000, 600_000, "maximum"),
    ],
)
def test_each_anchovy_branch(biomass_t, last_t, tac_t, bound_by):
    limit = anchovy_tac(biomass_t, last_t, RULE)
    assert (limit.tonnes, limit.bound_by) == (pytest.approx(tac_t), bound_by)


def test_optional_constants_apply_once_set():
    rule = RuleSet(sardine_tier_t=255_000, anchovy_minimum_t=120_000, anchovy_exceptional_t=400_000)
    sardine = sardine_tac(900_000, 400_000, rule)
    assert (sardine.tonnes, sardine.bound_by) == (204_000, "two_tier")
    anchovy = anchovy_tac(500_000, 10_000, rule)
    assert (anchovy.tonnes, anchovy.bound_by) == (120_000, "minimum")
    assert anchovy_tac(399_999, 10_000, rule).tonnes is None


def test_exceptional_circumstances_leave_no_sardine_limit():
    sardine, anchovy = sardine_tac(249_999, 162_436, RULE), anchovy_tac(2e6, 3e5, RULE)
    assert sardine.tonnes is None
    assert sardine_tab(249_999, sardine, anchovy, RULE).tonnes is None


def test_each_ground_for_exceptional_circumstances_is_named():
    grounds = Circumstances(declared="No recruit survey", simulated_range_t=(176e3, 1777e3))
    below, outside, declared = exceptional_reasons("sardine", 90_700, RULE, grounds)
    assert "below the threshold of 250,000 t" in below
    assert "176,000 t to 1,777,000 t" in outside
    assert "No recruit survey" in declared
    assert exceptional_reasons("sardine", 250_000, RULE, Circumstances()) == []


@given(st.floats(250e3, 1e7), st.floats(0, 1e6), st.floats(0, 1e6))
def test_more_sardine_never_lowers_the_tac(biomass_t, more_t, last_t):
    lower, higher = (sardine_tac(b, last_t, RULE).tonnes for b in (biomass_t, biomass_t + more_t))
    assert 90_000 <= lower <= higher + 1e-6 <= 500_001


def tac(sardine_t, *more):
    return cli(
        *("tac", "--sardine-biomass-t", sardine_t, "--anchovy-biomass-t", 2_507_501),
        *("--last-sardine-tac-t", 162_436, "--last-anchovy-tac-t", 386_942, *more),
    )


def test_the_command_gives_the_2008_limits():
    result = json.loads(tac(260_685, "--format", "json").stdout)
    assert round(result["sardine_tac_t"]) == 90_776
    assert result["anchovy_tac_t"] == 247_500
    assert round(result["sardine_tab_t"], 1) == 28_565.9


def test_the_command_gives_null_under_exceptional_circumstances():
    outcome = tac(100_000, "--format", "json")
    assert json.loads(outcome.stdout)["sardine_tac_t"] is None
    assert "Exceptional Circumstances" in outcome.stderr


@pytest.mark.parametrize("value", ["-1", "nan", "inf", "lots"])
def test_the_command_refuses_what_is_no_mass(value):
    assert tac(value).exit_code == 2
