"""An invented pair of stocks, and the closed loop in plain NumPy as the method describes it.

The loop here calls none of the product's code: it has its own rule, catch equation and ageing.
"""

from collections import defaultdict

import numpy as np
from projection.projection_reference import invented_stock

from agulhas.model.evaluation.world import Anchovy, Fishery, Surveys, Thresholds, World


def invented_world(simulations, years, components=2, seed=1):
    """Small enough that the rule meets every branch, and sometimes asks for too much."""
    random, shape = np.random.default_rng([seed, 1]), (simulations, years + 1)

    def varied(values, *axes, sd=0.3):
        return np.asarray(values, float) * random.lognormal(0, sd, axes)

    stock = invented_stock(simulations, years, components, seed)
    biomass_factor = varied([0.75, 0.75 * (components - 1), 1.1], *shape, 3, sd=0.4)
    return World(
        sardine=stock._replace(
            numbers=4 * stock.numbers,
            start_spawning=4 * stock.start_spawning,
            recruits=1.5 * stock.recruits,
            hinge=varied([60, 10][:components], simulations, components),
            movement=stock.movement / 0.3,
        ),
        anchovy=Anchovy(
            numbers=varied([0, 90, 40, 15, 10], simulations, 1, 5),
            recruits=varied(250, *shape, 1, sd=0.7),
            hinge=varied(700, simulations, 1),
            weight=np.array([0, 10.0, 13, 15, 16]),
            half_survival=np.exp(-np.array([1.1, 0.9, 0.9, 0.9, 0.9]) / 2),
            catch_weight=np.array([4.2, 10.5]),
        ),
        half_saturation=np.zeros((simulations, 3)),
        movement=random.uniform(0.05, 0.5, shape),
        surveys=Surveys(
            biomass_factor=biomass_factor,
            recruit_factor=varied([0.5, 1.0], *shape, 2, sd=0.4),
            missed=np.zeros(years + 1, bool),
            first_t=np.array([500_000, np.nan]),
            months_after_1_may=0.6,
            recruit_weight_ratio=3.0,
            keeps_last_tac=False,
            fallback_share=1.0,
        ),
        fishery=Fishery(
            bycatch_scale=varied(0.25, *shape, sd=0.6),
            bycatch_power=random.uniform(0.4, 0.6, simulations),
            last_tac_t=np.array([90_000.0, 250_000.0]),
            west_share=0.6 if components == 2 else 1.0,
            anchovy_share_taken=1.0,
            juvenile_share=0.8,
            early_share=0.15,
            closes=True,
            tapers=True,
        ),
    )


def invented_thresholds(simulations):
    return Thresholds(*(np.full(simulations, t) for t in (250_000.0, 150_000.0, 30_000.0)))


def _initial_limits(rule, sardine_t, anchovy_t, last_sardine_t, last_anchovy_t, tapers):
    def below_threshold(survey_t, threshold_t):
        if not threshold_t:
            return 1.0
        left = np.clip((survey_t - threshold_t / 4) / (0.75 * threshold_t), 0, 1) ** 2
        return left if tapers else survey_t >= threshold_t

    low_t, high_t, least_t = (
        rule.sardine_exceptional_t,
        rule.sardine_buffer_t,
        rule.sardine_minimum_t,
    )
    read_t = np.maximum(sardine_t, low_t)
    fall_t = (1 - rule.sardine_maximum_decrease) * np.minimum(
        last_sardine_t, rule.sardine_tier_t or np.inf
    )
    target_t = np.maximum(rule.sardine_beta * read_t, least_t)
    sloped_t = (fall_t * (read_t - low_t) + target_t * (high_t - read_t)) / (high_t - low_t)
    floor_t = np.where(read_t >= high_t, fall_t, sloped_t)
    sardine = np.minimum(np.maximum(target_t, floor_t), rule.sardine_maximum_t)

    relative = np.maximum(anchovy_t, rule.anchovy_exceptional_t or 0) / rule.anchovy_mean_biomass_t
    start_t = rule.anchovy_alpha * rule.anchovy_delta * rule.anchovy_q_t
    start_t = start_t * (rule.anchovy_p + (1 - rule.anchovy_p) * relative)
    floor_t = (1 - rule.anchovy_maximum_decrease) * np.minimum(last_anchovy_t, rule.anchovy_tier_t)
    anchovy = np.clip(np.maximum(start_t, floor_t), rule.anchovy_minimum_t, rule.anchovy_maximum_t)
    anchovy = anchovy * below_threshold(anchovy_t, rule.anchovy_exceptional_t)
    tab_t = _gamma(rule, sardine_t) * anchovy + rule.round_herring_tab_t
    return sardine * below_threshold(sardine_t, low_t), anchovy, tab_t


def _gamma(rule, sardine_t):
    logit = rule.bycatch_slope_per_t * (sardine_t - rule.bycatch_midpoint_t)
    return rule.bycatch_ratio_minimum + rule.bycatch_ratio_range / (1 + np.exp(-logit))


def _directed_shares(biomass, selectivity, asked, cap):
    """The catch is piecewise linear in F, with a corner where each age reaches the cap."""
    corners = np.concatenate([0 * asked[..., None], np.sort(cap / selectivity)], axis=-1)
    shares = np.minimum(cap, corners[..., None] * selectivity[..., None, :])
    catches = (shares * biomass[..., None, :]).sum(axis=-1)
    along = np.clip(
        (asked[..., None] - catches[..., :-1]) / np.maximum(np.diff(catches), 1e-300), 0, 1
    )
    return np.minimum(cap, (along * np.diff(corners)).sum(axis=-1, keepdims=True) * selectivity)


def _older(numbers):
    aged = np.roll(numbers, 1, axis=-1)
    aged[..., -1] += aged[..., 0]
    aged[..., 0] = 0
    return aged


def _recruits(plateau, spawning, hinge, half):
    return (
        plateau * np.minimum(1, spawning / np.maximum(hinge, 1e-300)) * spawning / (half + spawning)
    )


def loop_with_numpy(world, rule, revision=None):
    """Arrays [simulation, year] by name, from the first year on. `rule` is a `RuleSet`."""
    stock, shoal, surveys, fleet = world.sardine, world.anchovy, world.surveys, world.fishery
    simulations, years, components = stock.weight_coefficient.shape
    cap, half, ones = stock.maximum_share, np.exp(-stock.mortality / 2), np.ones(simulations)
    sardine, anchovy = stock.numbers.copy(), shoal.numbers[:, 0].copy()
    weight, spawning, paths = stock.start_weight, stock.start_spawning.copy(), defaultdict(list)
    sardine_tac, anchovy_tac, tab = (tonnes * ones for tonnes in (*fleet.last_tac_t, 0))
    seen = None
    for year in range(years + 1):
        # November: recruits, and the survey.
        if components == 2:
            spawning += stock.spawning_share * spawning[:, 1:] * [1, -1]
        bends = stock.hinge, world.half_saturation[:, :components]
        sardine[..., 0] = _recruits(stock.recruits[:, year], spawning, *bends)
        adults, bends = anchovy @ shoal.weight, (shoal.hinge[:, 0], world.half_saturation[:, 2])
        anchovy[:, 0] = _recruits(shoal.recruits[:, year, 0], adults, *bends)
        biomass_t, factor = 1000 * (sardine * weight).sum(axis=2), surveys.biomass_factor[:, year]
        surveyed = (biomass_t * factor[:, :components]).sum(axis=1), 1000 * adults * factor[:, 2]
        if year == 0:
            seen = np.where(np.isnan(surveys.first_t[:, None]), surveyed, surveys.first_t[:, None])
        elif not surveys.missed[year]:
            seen = np.array(surveyed)
        elif not surveys.keeps_last_tac:
            seen = surveys.fallback_share * seen
        if year:
            paths["sardine_biomass_t"].append(biomass_t.sum(axis=1))
            paths["west_spawning_t"].append(1000 * spawning[:, 0])
            paths["anchovy_biomass_t"].append(1000 * adults)
        if year == years:
            return {name: np.stack(values, axis=1) for name, values in paths.items()}

        # The initial limits.
        if surveys.missed[year] and surveys.keeps_last_tac:
            limits = surveys.fallback_share * np.array([sardine_tac, anchovy_tac, tab])
        else:
            limits = _initial_limits(rule, *seen, sardine_tac, anchovy_tac, fleet.tapers)
        sardine_tac, anchovy_tac, tab = limits
        herring = np.minimum(rule.round_herring_tab_t, tab)
        ratio = (sardine[:, 0, 0] / anchovy[:, 0]) ** fleet.bycatch_power
        ratio *= fleet.bycatch_scale[:, year + 1]
        next_weight = stock.weight_coefficient[:, year, :, None] * stock.unit_weight
        catch_weight = (weight + next_weight[..., [1, 2, 3, 4, 5, 5]]) / 2

        # The recruit survey, and the revision.
        if revision and not surveys.missed[year + 1]:
            early = fleet.early_share * fleet.anchovy_share_taken * anchovy_tac
            early = np.minimum(early, (tab - herring) / ratio if fleet.closes else np.inf) / 1000
            young = np.array([sardine[:, 0, 0], anchovy[:, 0]])
            survival = np.array([half[:, 0], shoal.half_survival[0] * ones])
            per_kt = (
                ratio / catch_weight[:, 0, 0],
                fleet.juvenile_share / shoal.catch_weight[0] * ones,
            )
            caught = np.minimum(early * per_kt, cap * young * survival)
            survival **= (6 + surveys.months_after_1_may) / 12
            found = (young * survival - caught) * survival * surveys.recruit_factor[:, year + 1].T
            m = revision["juvenile_mortality"]
            n = (found[1] * np.exp(surveys.months_after_1_may * m / 12) + caught[1]) * np.exp(m / 2)
            index = rule.anchovy_p * n / revision["mean_recruits_billion"]
            index += (1 - rule.anchovy_p) * seen[1] / rule.anchovy_mean_biomass_t
            most = np.minimum(anchovy_tac + revision["maximum_increase_t"], rule.anchovy_maximum_t)
            revised = np.clip(rule.anchovy_alpha * rule.anchovy_q_t * index, anchovy_tac, most)
            r = (found[0] / found[1] * surveys.recruit_weight_ratio + ratio) / 2
            new_tab = np.maximum(_gamma(rule, seen[0]), r) * anchovy_tac + r * (
                revised - anchovy_tac
            )
            normal = seen[1] >= (rule.anchovy_exceptional_t or 0)
            tab = np.where(normal, np.maximum(new_tab + rule.round_herring_tab_t, tab), tab)
            anchovy_tac = np.where(normal, revised, anchovy_tac)

        # The anchovy catch, until the TAB closes it.
        asked = fleet.anchovy_share_taken * anchovy_tac
        asked = np.minimum(asked, (tab - herring) / ratio if fleet.closes else np.inf) / 1000
        anchovy *= shoal.half_survival
        most = cap * anchovy[:, :2] * shoal.catch_weight
        total = np.minimum(asked, most.sum(axis=1))
        juveniles = np.clip(
            fleet.juvenile_share * asked, total - most[:, 1], np.minimum(most[:, 0], total)
        )
        anchovy[:, :2] -= np.stack([juveniles, total - juveniles], axis=1) / shoal.catch_weight
        anchovy = _older(anchovy * shoal.half_survival)

        # Its bycatch of young sardine, and then the directed catch.
        sardine *= half[:, None]
        young = (sardine * catch_weight)[:, 0, :2].sum(axis=1)
        bycatch = np.minimum(ratio * total, cap * young)
        sardine[:, 0, :2] *= (1 - bycatch / young)[:, None]
        split = np.array([fleet.west_share, 1 - fleet.west_share][:components])
        if np.isnan(fleet.west_share):
            split = biomass_t / biomass_t.sum(axis=1, keepdims=True)
        asked = (sardine_tac + herring)[:, None] * split / 1000
        shares = _directed_shares(sardine * catch_weight, stock.selectivity, asked, cap)
        taken = 1000 * (shares * sardine * catch_weight).sum(axis=(1, 2))
        sardine, weight = _older(sardine * (1 - shares) * half[:, None]), next_weight
        if components == 2:
            moving = sardine[:, 0] * stock.movement * world.movement[:, year + 1, None]
            sardine += np.stack([-moving, moving], axis=1)
        mature = (sardine * stock.unit_spawning_weight).sum(axis=2)
        spawning = stock.weight_coefficient[:, year] * mature
        for name, values in {
            "sardine_tac_t": sardine_tac,
            "anchovy_tac_t": anchovy_tac,
            "tab_t": tab,
            "sardine_catch_t": taken * sardine_tac / (sardine_tac + herring),
            "bycatch_t": 1000 * bycatch,
            "anchovy_catch_t": 1000 * total,
        }.items():
            paths[name].append(values)
