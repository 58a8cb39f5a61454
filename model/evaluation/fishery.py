"""How the fleets fish: their recent habits, and the bycatch of juvenile sardine."""

import math
from typing import NamedTuple

import numpy as np

from ...store.errors import ModelError
from ...store.settings.advice import AdviceSettings
from ...store.settings.evaluation import OperatingModel
from ...store.trace import Trace
from ..omp.stage import recorded_tac_t
from .chance import Chance
from .past import AnchovyPast, SardinePast
from .world import SPECIES, Fishery

# With fewer years, the ratio is taken to be in proportion to that of the recruitments.
LEAST_BYCATCH_YEARS = 5

_ANCHOVY_CATCH = """
    SELECT least(age, 1) AS age, fsum(numbers_billion * mean_weight_g) AS kt,
        fsum(numbers_billion * mean_weight_g) / fsum(numbers_billion) AS weight_g
    FROM (
        FROM catch.at_age
        WHERE species = 'anchovy' AND area = 'all' AND year <= ?
            AND numbers_billion * mean_weight_g > 0
        QUALIFY dense_rank() OVER (ORDER BY year DESC) <= ?
    ) GROUP BY ALL ORDER BY age
"""


class Bycatch(NamedTuple):
    """ln(bycatch / anchovy catch) = intercept + power × ln(sardine / anchovy recruits) + error."""

    years: int
    intercept: np.ndarray  # [simulation]
    power: np.ndarray
    log_sd: np.ndarray


def fit_bycatch(sardine: SardinePast, anchovy: AnchovyPast) -> Bycatch:
    """By least squares, over the years in which both were landed. The power is held within 0-1."""
    _, own, other = np.intersect1d(sardine.years, anchovy.years, return_indices=True)
    bycatch_t = sardine.problem.data.bycatch_t.sum(axis=(0, 2))[own]
    anchovy_t = anchovy.problem.data.catch_t[other]
    landed, none = (bycatch_t > 0) & (anchovy_t > 0), np.zeros(len(sardine.biomass_t))
    if not (years := int(landed.sum())):
        return Bycatch(0, none - math.inf, none, none)
    y = np.log(bycatch_t[landed] / anchovy_t[landed])
    x = np.log(sardine.recruits_billion[:, own, 0] / anchovy.recruits_billion[:, other, 0])[
        :, landed
    ]
    power = none + 1
    if years >= LEAST_BYCATCH_YEARS:
        centred = x - x.mean(axis=1, keepdims=True)
        power = np.clip((centred * y).sum(axis=1) / (centred**2).sum(axis=1), 0, 1)
    rest = y - power[:, None] * x
    return Bycatch(years, rest.mean(axis=1), power, rest.std(axis=1))


def anchovy_catch(trace: Trace, anchovy: AnchovyPast, years: int) -> tuple[np.ndarray, float]:
    """Catch weights at ages 0 and 1 in the last years with a catch, and age 0's share by mass."""
    rows = trace.rows(_ANCHOVY_CATCH, [int(anchovy.years[-1]), years])
    if not rows:
        raise ModelError("The anchovy fishery cannot be simulated: catch.at_age has no catch.")
    juvenile_share = sum(row["kt"] for row in rows if not row["age"]) / sum(r["kt"] for r in rows)
    return np.array([rows[0]["weight_g"], rows[-1]["weight_g"]]), juvenile_share


def future_fishery(
    trace: Trace,
    advice: AdviceSettings,
    sardine: SardinePast,
    anchovy: AnchovyPast,
    model: OperatingModel,
    chance: Chance,
) -> Fishery:
    """Where a last TAC is not recorded, that year's catch stands for it."""
    bycatch, data = fit_bycatch(sardine, anchovy), anchovy.problem.data
    errors = bycatch.log_sd[:, None] * chance.normal("bycatch ratio")
    directed_t = sardine.problem.data.directed_t.sum(axis=2)
    caught_t = directed_t[:, -1].sum(), data.catch_t[-1]
    tacs_t = [recorded_tac_t(trace, advice, each, int(sardine.years[-1])) for each in SPECIES]
    by_coast_t = directed_t[:, directed_t.sum(axis=0) > 0][:, -model.recent_years :].sum(axis=1)
    keeps_split = model.split == "recent" and by_coast_t.any()
    surveyed = np.isin(anchovy.years, anchovy.recruit.years if anchovy.recruit else [])
    recent = np.flatnonzero(surveyed & (data.catch[:, 0] > 0))[-model.recent_years :]
    early = data.catch_before_survey[recent].sum() / (data.catch[recent, 0].sum() or math.inf)
    return Fishery(
        bycatch_scale=np.ascontiguousarray(np.exp(bycatch.intercept[:, None] + errors)),
        bycatch_power=bycatch.power,
        last_tac_t=np.where(
            [tonnes is None for tonnes in tacs_t], caught_t, np.array(tacs_t, float)
        ),
        west_share=float(by_coast_t[0] / by_coast_t.sum()) if keeps_split else math.nan,
        anchovy_share_taken=float(model.anchovy_share_taken),
        juvenile_share=anchovy_catch(trace, anchovy, model.recent_years)[1],
        early_share=min(float(early), 1.0),
        closes=model.closure,
        tapers=model.exceptional_tac == "taper",
    )
