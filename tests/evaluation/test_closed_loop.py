"""The closed loop on invented stocks."""

import json
from dataclasses import replace

import numpy as np
import pytest
from loop_reference import invented_thresholds, invented_world, loop_with_numpy
from support import cli

from agulhas.model.evaluation.performance import Estimate, performance
from agulhas.model.evaluation.recruitment import fit_beverton_holt
from agulhas.model.evaluation.simulate import simulate, simulate_own
from agulhas.model.evaluation.tuning import Point, Search, corner_of
from agulhas.model.omp import rule as omp
from agulhas.model.omp.formulas import constants_of
from agulhas.model.projection.kernel import project
from agulhas.store.errors import ModelError
from agulhas.store.settings.advice import RuleSet

OMP_08 = RuleSet()
GREEDY = RuleSet(
    sardine_beta=0.6,
    sardine_tier_t=200_000,
    anchovy_alpha=1,
    anchovy_minimum_t=100_000,
    anchovy_exceptional_t=400_000,
)
REVISION = {"juvenile_mortality": 1.2, "mean_recruits_billion": 217.0, "maximum_increase_t": 2e5}


def changed(world, surveys=None, fishery=None, **parts):
    return world._replace(
        surveys=world.surveys._replace(**surveys or {}),
        fishery=world.fishery._replace(**fishery or {}),
        **parts,
    )


EVERY_THIRD = np.isin(np.arange(13), [3, 6, 9, 12])
WORLDS = {
    "base": lambda world: world,
    "one component": lambda _: invented_world(60, 12, components=1),
    "last estimate": lambda w: changed(w, {"missed": EVERY_THIRD, "fallback_share": 0.8}),
    "last TAC": lambda w: changed(
        w, {"missed": EVERY_THIRD, "fallback_share": 0.8, "keeps_last_tac": True}
    ),
    "Beverton-Holt": lambda w: changed(
        w, half_saturation=w.half_saturation + np.array([20, 5, 200])
    ),
    "other fleets": lambda w: changed(
        w,
        None,
        {"west_share": np.nan, "anchovy_share_taken": 0.7, "closes": False, "tapers": False},
    ),
}


@pytest.mark.parametrize("name", WORLDS)
@pytest.mark.parametrize(("rule", "revision"), [(OMP_08, {}), (GREEDY, REVISION)])
def test_the_kernel_agrees_with_a_plain_numpy_loop(name, rule, revision):
    world = WORLDS[name](invented_world(60, 12))
    paths = simulate(world, constants_of(rule, **revision))
    assert np.array_equal(paths, simulate(world, constants_of(rule, **revision), threads=7))
    for field, expected in loop_with_numpy(world, rule, revision).items():
        np.testing.assert_allclose(
            paths[field][:, 1:], expected, rtol=1e-8, atol=1e-5, err_msg=field
        )


@pytest.mark.parametrize("seen_recruits_billion", [0, 0.5])
def test_a_constant_catch_takes_sardine_where_the_projections_do(seen_recruits_billion):
    world = invented_world(20, 6)
    world.sardine.numbers[:, 0, 0], world.movement[:] = seen_recruits_billion, 0.3
    paths = simulate_own(world, lambda _: (100_000, 0, 0), "flat", constants_of(OMP_08), 2010)
    stock = world.sardine._replace(movement=0.3 * world.sardine.movement)
    projected = project(stock, np.array([[[60.0, 0], [40, 0]]]))
    for found_t, expected_kt in (
        (paths.sardine_biomass_t, projected.biomass[0].sum(axis=2)),
        (paths.west_spawning_t, projected.effective_spawning[0, ..., 0]),
        (paths.sardine_catch_t[:, 1:], projected.catch[0].sum(axis=(2, 3))),
    ):
        np.testing.assert_allclose(found_t, 1000 * expected_kt, rtol=1e-12)


def test_a_tac_that_the_stock_cannot_supply_is_counted_and_nothing_goes_negative():
    world, rule = invented_world(60, 12), constants_of(GREEDY, **REVISION)
    paths, unfished = simulate(world, rule), simulate(world, rule, fishes=False)
    assert all((paths[field] >= 0).all() for field in paths.dtype.names)
    found, years = performance(paths, unfished, invented_thresholds(60)), paths[:, 1:]
    short = years.sardine_catch_t < years.sardine_tac_t - 1e-3
    assert 0.05 < short.mean() == pytest.approx(found["sardine", "shortfall_share"].value)
    open_all_year = ~years.anchovy_closed
    short = years.anchovy_catch_t < years.anchovy_tac_t - 1e-3
    assert np.array_equal(short[open_all_year], years.anchovy_short[open_all_year])
    # The comparison with NumPy means little unless every branch is met.
    for flag in ("anchovy_short", "anchovy_closed", "sardine_exceptional", "anchovy_exceptional"):
        assert 0.01 < years[flag].mean() < 0.99, flag
    assert (years.anchovy_tac_t > years.initial_anchovy_tac_t).any()
    assert (years.bycatch_t <= years.tab_t - GREEDY.round_herring_tab_t + 1e-6).all()


def test_no_catch_gives_the_closed_form_equilibrium():
    world = invented_world(1, 80)
    stock, shoal = world.sardine, world.anchovy
    stock.recruits[:], stock.weight_coefficient[:], stock.hinge[:] = [20, 3], 0.012, 0
    stock.mortality[:], stock.movement[:], world.movement[:] = 0.9, [0, 1, 0, 0, 0, 0], 0.25
    shoal.recruits[:], shoal.hinge[:], world.half_saturation[:, 2] = 300, 0, 400
    end = simulate(world, constants_of(OMP_08, **REVISION), fishes=False)[0, -1]

    per_recruit = np.exp(-0.9 * np.arange(6)) / [1, 1, 1, 1, 1, 1 - np.exp(-0.9)]
    numbers = per_recruit * np.array([[20] + [15] * 5, [3] + [8] * 5])
    assert end.sardine_biomass_t == pytest.approx(12 * (numbers * stock.unit_weight[0]).sum())
    west_t, south_t = 12 * (numbers * stock.unit_spawning_weight[0]).sum(axis=1)
    assert end.west_spawning_t == pytest.approx(west_t + 0.08 * south_t)
    # Beverton and Holt's: B = a × biomass per recruit - b.
    per_recruit = np.exp(-1.1 - 0.9 * np.arange(4)) / [1, 1, 1, 1 - np.exp(-0.9)]
    assert end.anchovy_biomass_t == pytest.approx(
        1000 * (300 * per_recruit @ shoal.weight[1:] - 400)
    )
    assert end.sardine_catch_t == end.anchovy_catch_t == end.bycatch_t == 0


def test_the_loops_limits_equal_agulhas_tac_on_its_own_surveys():
    paths, bounds = simulate(invented_world(3, 12), constants_of(OMP_08)), set()
    for last, now in zip(paths[:, :-1].ravel(), paths[:, 1:].ravel(), strict=True):
        given = {
            "sardine-biomass": last.sardine_seen_t,
            "anchovy-biomass": last.anchovy_seen_t,
            "last-sardine-tac": last.sardine_tac_t,
            "last-anchovy-tac": last.anchovy_tac_t,
        }
        options = [f"--{name}-t={float(tonnes)!r}" for name, tonnes in given.items()]
        answer = json.loads(cli("tac", *options, "--format", "json").stdout)
        bounds.add(answer["sardine_tac_bound_by"])
        assert answer["anchovy_tac_t"] == now.anchovy_tac_t
        if now.sardine_exceptional:
            assert answer["sardine_tac_t"] is None
        else:
            assert (answer["sardine_tac_t"], answer["sardine_tab_t"]) == (
                now.sardine_tac_t,
                now.tab_t,
            )
    assert {"exceptional_circumstances", "minimum", "none"} <= bounds


@pytest.mark.parametrize(("survey_t", "tac_t"), [(250_000, 90_000), (156_250, 22_500), (62_500, 0)])
def test_below_the_threshold_the_tac_falls_with_the_square_of_the_distance(survey_t, tac_t):
    world = changed(invented_world(1, 2), {"first_t": np.array([survey_t, 1e6])})
    assert simulate(world, constants_of(OMP_08)).sardine_tac_t[0, 1] == pytest.approx(tac_t)


def test_a_python_function_is_run_as_the_built_in_rule_is():
    rule, years = RuleSet(sardine_exceptional_t=0), set()

    def own(seen):
        years.add((seen.year, seen.was_surveyed))
        sardine = omp.sardine_tac(seen.sardine_biomass_t, seen.last_sardine_tac_t, rule)
        anchovy = omp.anchovy_tac(seen.anchovy_biomass_t, seen.last_anchovy_tac_t, rule)
        bycatch = omp.sardine_tab(seen.sardine_biomass_t, sardine, anchovy, rule)
        return sardine.tonnes, anchovy.tonnes, bycatch.tonnes

    world, constants = (
        changed(invented_world(5, 4), {"missed": EVERY_THIRD[:5]}),
        constants_of(rule),
    )
    assert np.array_equal(
        simulate_own(world, own, "own", constants, 2010), simulate(world, constants)
    )
    assert years == {(2011, True), (2012, True), (2013, True), (2014, False)}
    for answer in ((1, -1, 1), (1, np.nan, 1), (None, 1, 1), (1, 1), 5):
        with pytest.raises(ModelError, match=r"The rule own gave .* three masses"):
            simulate_own(world, lambda _, answer=answer: answer, "own", constants, 2010)


def test_statistics_have_their_worked_values():
    world = invented_world(2, 3)
    paths, unfished = (simulate(world, constants_of(OMP_08), fishes) for fishes in (True, False))
    # The starting November does not count.
    paths.sardine_biomass_t[:] = np.array([[0, 300, 200, 200], [0, 300, 300, 300]]) * 1000
    unfished.sardine_biomass_t[:] = 1e6
    paths.sardine_catch_t[:] = [[0, 10, 30, 20], [0, 40, 40, 40]]
    found = performance(paths, unfished, invented_thresholds(2))
    assert found["sardine", "risk"] == found["sardine", "risk_increase"] == (0.5, 0.5)
    assert found["sardine", "largest_annual_risk"].value == 0.5
    assert found["sardine", "depleted_share"].value == pytest.approx(1 / 3)
    assert found["sardine", "mean_catch_t"] == pytest.approx((30, 10))
    assert found["sardine", "catch_variation"].value == pytest.approx(7.5 / 30)


@pytest.fixture(scope="module")
def search():
    rule, limits = constants_of(RuleSet(sardine_minimum_t=0)), {"sardine": 0.21, "anchovy": 0.05}
    return Search(invented_world(1000, 10), invented_thresholds(1000), rule, limits, 0.5)


def test_tuned_constants_meet_their_limits_on_a_fresh_seed(search):
    curve = search.curve([0.1, 0.4, 0.7, 1.0], threads=2)
    assert curve == search.curve([1.0, 0.7, 0.4, 0.1], threads=1)
    corner = corner_of(curve)
    assert corner.bound_by == "sardine_risk" and curve[-1][1::2] == (None, "anchovy_risk")
    assert not search.broken(search.outcome(corner.alpha, corner.beta))
    assert search.broken(search.outcome(corner.alpha, corner.beta + 1e-4)) == ["sardine"]
    fresh = replace(search, world=invented_world(1000, 10, seed=2)).outcome(*corner[:2])
    risk, error = fresh["sardine", "risk"]
    assert abs(risk - 0.21) < 2 * np.sqrt(2) * error
    assert fresh["anchovy", "risk"].value < 0.05 + 2 * fresh["anchovy", "risk"].standard_error


def test_the_corner_is_where_the_curve_turns_down():
    def point(alpha, sardine_t, anchovy_t, beta=0.1):
        catches = {"sardine": sardine_t, "anchovy": anchovy_t}
        return Point(
            alpha, beta, {(s, "mean_catch_t"): Estimate(t, 0) for s, t in catches.items()}, ""
        )

    curve = [point(1, 100, 100), point(2, 95, 300), point(3, 40, 350), point(4, 99, 900, None)]
    assert corner_of(curve).alpha == 2 and corner_of(curve[3:]) is None


def test_a_beverton_holt_curve_is_recovered():
    spawning = np.geomspace(20, 900, 25)
    assert fit_beverton_holt(spawning, 50 * spawning / (120 + spawning)) == pytest.approx(
        (50, 120), rel=0.02
    )
