"""An evaluation's assumptions and cautions, in words and with its own figures."""

import math
from collections.abc import Iterator

import numpy as np

from ...store.settings.evaluation import OperatingModel
from ..omp.stage import recorded_tac_t
from ..projection.stock import TONNES_PER_KT
from .fishery import fit_bycatch
from .operating import Case
from .recruitment import Curve, fitted_curve
from .study import Study
from .surveys import residual_correlation
from .world import SPECIES

_CURVES = {"hockey_stick": "hockey stick", "beverton_holt": "Beverton-Holt curve"}
_RIVALS = {
    "may_be_flat": "do not depend on spawners",
    "may_be_proportional": "rise with no plateau",
}
# A curve counts as unplaced if it is so in this share of the simulations.
_MOSTLY = 0.5


def start_in_words(study: Study) -> str:
    """Where each species' parameters come from."""
    words = {"posterior": "posterior draws", "mode": "the mode (no parameter uncertainty)"}
    sardine, anchovy = (words[study.base_source(species).start] for species in SPECIES)
    return sardine if sardine == anchovy else f"{sardine} for sardine and {anchovy} for anchovy"


def fallback_in_words(model: OperatingModel) -> str | None:
    """What is done after a missed survey, in a model that misses any."""
    if not model.miss_every:
        return None
    used = (
        "The last limits stand" if model.fallback == "last_tac" else "The last estimates are used"
    )
    return used + (f", times {model.fallback_share:g}" if model.fallback_share < 1 else "")


def cautions_on(case: Case) -> Iterator[str]:
    """What the data could not tell this operating model."""
    rivals = []
    for doubt, rival in _RIVALS.items():
        if stocks := [name for name, fit in _curves(case) if getattr(fit, doubt).mean() >= _MOSTLY]:
            rivals.append(f"for {' and '.join(stocks)}, recruits that {rival} fit about as well")
    if rivals:
        yield f"The data cannot place the stock-recruit curve: {'; '.join(rivals)}."
    if not fit_bycatch(case.sardine, case.anchovy).years:
        yield "No sardine bycatch with anchovy is recorded, so none is simulated."
    if len(case.sardine.stocks) > 1 and case.thresholds.west_t is None:
        yield "There is no west_risk: [evaluation.risk] west_year is outside the sardine fit."


def assumptions_of(study: Study, case: Case) -> Iterator[tuple[str, str]]:
    """Each topic and its assumption. A figure that differs between simulations is their median."""
    yield "Start", " ".join(_start(study, case))
    yield "Recruits", " ".join(_recruits(case))
    yield "Growth and movement", " ".join(_biology(case))
    yield "Surveys", " ".join(_surveys(case))
    yield from _catches(case)
    yield (
        "Exceptional Circumstances",
        "Below its threshold the rule gives no TAC, so one is assumed: "
        + (
            "the TAC at the threshold, falling with the square of the distance to zero at a "
            "quarter of the threshold."
            if case.world.fishery.tapers
            else "the directed fishery closes."
        )
        + " The TAB still follows its formula. No other ground for them is simulated.",
    )
    yield (
        "Revision",
        "A rule that has one uses the reconstructed formulas. Its ratio of juvenile sardine to "
        "anchovy is the mean of the recruit survey’s and of May’s catches, which are taken to show "
        "the year’s true ratio. No additional anchovy season is simulated.",
    )


def _curves(case: Case) -> Iterator[tuple[str, Curve]]:
    for past in (case.sardine, case.anchovy) if case.model.recruitment in _CURVES else ():
        for component, stock in enumerate(past.stocks):
            yield stock, fitted_curve(past, component, case.model)


def _start(study: Study, case: Case) -> Iterator[str]:
    year = study.start_year
    yield (
        f"November {year} of the fits {case.sardine.fit.name} and {case.anchovy.fit.name}, from "
        f"{start_in_words(study)}. No assessment is refitted within a simulation."
    )
    if case.world.sardine.numbers[..., 0].any():
        yield f"Sardine recruits that the survey of {year} saw are the fit’s own, and not drawn."
    for place, species in enumerate(SPECIES):
        if math.isnan(case.world.surveys.first_t[place]):
            yield f"There is no {species} survey of {year}, so it is simulated too."
        if recorded_tac_t(study.trace, study.settings.advice, species, year) is None:
            yield (
                f"No {species} TAC is recorded for {year}, so its catch of "
                f"{case.world.fishery.last_tac_t[place]:,.0f} t stands for it."
            )


def _recruits(case: Case) -> Iterator[str]:
    model, (first, last) = case.model, case.model.pulse_years
    if model.recruitment not in _CURVES:
        yield f"Drawn from the last {model.recent_years} years, whatever the spawning biomass."
    else:
        yield (
            f"A {_CURVES[model.recruitment]} on effective spawning biomass, with lognormal, "
            "autocorrelated residuals that are independent between stocks."
        )
        if not model.fit_pulse:
            yield f"That of {case.sardine.stocks[0]} leaves out the pulse of {first}-{last}."
    for stock, curve in _curves(case):
        plateau, bend, log_sd, correlation = np.median(curve[:4], axis=1)
        yield (
            f"{stock.capitalize()}: a plateau of {plateau:,.1f} billion, a bend at "
            f"{TONNES_PER_KT * bend:,.0f} t, σ {log_sd:.2f}, ρ {correlation:.2f}."
        )
    if model.pulse_after_years is not None:
        yield f"The recruitments of {first}-{last} repeat after {model.pulse_after_years} years."
    if model.poor_years:
        yield f"The first {model.poor_years} recruitments are multiplied by {model.poor_share:g}."


def _biology(case: Case) -> Iterator[str]:
    model = case.model
    yield (
        "Natural mortality is constant. Sardine weights and selectivity are as in the projections; "
        f"anchovy weights are the means of the last {model.recent_years} years."
    )
    if len(case.sardine.stocks) > 1:
        drawn = f", drawn from the last {model.recent_years} years" * (model.movement is None)
        yield f"On average {case.world.movement.mean():.0%} of west 1-year-olds move south{drawn}."


def _surveys(case: Case) -> Iterator[str]:
    model, (anchovy,) = case.model, case.anchovy.november
    factor = f" and multiplied by {model.survey_cv_factor:g}" * (model.survey_cv_factor != 1)
    yield (
        "Lognormal about the truth, with the fit’s bias and additional variance, and a sampling CV "
        f"drawn from the record{factor}."
    )
    links = (
        f"{np.median(residual_correlation(index, anchovy)):.2f} for {stock}"
        for stock, index in zip(case.sardine.stocks, case.sardine.november, strict=True)
    )
    yield f"November errors correlate with the anchovy’s by {' and '.join(links)}."
    if fallback := fallback_in_words(model):
        yield f"Both surveys are missed one year in {model.miss_every}. {fallback}."


def _catches(case: Case) -> Iterator[tuple[str, str]]:
    fishery, bycatch = case.world.fishery, fit_bycatch(case.sardine, case.anchovy)
    split = f", {fishery.west_share:.0%} of it in the west as in recent years"
    if math.isnan(fishery.west_share):
        split = ", shared between the coasts as the biomass is"
    yield (
        "Directed sardine",
        f"The TAC is taken at mid-year{split * (len(case.sardine.stocks) > 1)}, with the round "
        f"herring allowance on top. No fishery takes over {case.world.sardine.maximum_share:.0%} "
        "of an age; what a coast cannot yield is not caught, and is counted as a shortfall.",
    )
    yield (
        "Anchovy",
        f"The fleet sets out to take {fishery.anchovy_share_taken:.0%} of the TAC. As in recent "
        f"years, {fishery.juvenile_share:.0%} of its mass is of age 0 and the rest of age 1, and "
        f"{fishery.early_share:.0%} comes before the recruit survey. What one age cannot yield is "
        "sought in the other.",
    )
    closure = "closes when" if fishery.closes else "goes on after"
    yield (
        "Juvenile sardine bycatch",
        f"Its ratio to the anchovy catch is {np.exp(np.median(bycatch.intercept)):.3f} × (sardine "
        f"recruits / anchovy recruits) to the power {np.median(bycatch.power):.2f}, with a "
        f"lognormal error of σ {np.median(bycatch.log_sd):.2f}, fitted to {bycatch.years} years. "
        f"The anchovy fishery {closure} the TAB, less the round herring allowance, is reached.",
    )
