"""The advice that any fitted problem would give, for checks that refit it."""

from typing import NamedTuple

import numpy as np

from ...store.errors import ModelError
from ...store.settings.projection import CHOSEN_SPLIT, ProjectionSettings, Split
from ...store.trace import Trace
from ..sardine.problem import SardineProblem
from . import ceiling, starts, storage
from .cases import build_cases, suit_defaults
from .catches import recent_catch, splits_to_solve
from .draws import draw
from .survey import last_survey


class Response(NamedTuple):
    """In tonnes; NaN where there is no answer."""

    ceiling_t: float
    largest_t: float  # by the key diagnostic


def leading_split(
    trace: Trace, asked: ProjectionSettings, last_year: int, species: str = "sardine"
) -> tuple[str, Split]:
    """The split that page one speaks of."""
    return next(iter(splits_to_solve(asked, recent_catch(trace, last_year + 1, species)).items()))


def advice_from(
    problem: SardineProblem, values: np.ndarray, asked: ProjectionSettings, split: Split
) -> Response:
    """The baseline's answers. A refit has no posterior, so the profile stands in for one."""
    state, splits = problem.projection_state(values), {CHOSEN_SPLIT: split}
    asked, risk_year = suit_defaults(asked, state, [])
    draws = draw(asked.seed, asked.simulations, 1, len(state.areas))
    start = best = starts.alike(state, draws)
    try:
        if asked.start != "best_fit":
            start = starts.scaled_to(starts.profiles(problem, values), best, draws)
        has_start = True
    except ModelError:
        has_start = False
    case = next(build_cases(asked, {asked.run: start}, draws, risk_year, []))
    held = ceiling.held_to_survey(best, last_survey(problem, values, asked.ceiling), draws)
    ceiling_t = ceiling.least_t(list(ceiling.ceilings(case, held, draws, splits)), CHOSEN_SPLIT)
    largest_t = next(storage.solve(case, splits))["total_t"] if has_start else np.nan
    return Response(ceiling_t if np.isfinite(ceiling_t) else np.nan, largest_t)
