"""The catch ceiling: a guard that falls when the survey falls, whether or not the stock grows."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ...store.settings.projection import Split
from ...store.tables import Row
from .cases import Case
from .draws import Draws
from .solver import Diagnostic, largest_catch
from .stock import TONNES_PER_KT, Start, build_stock
from .storage import catches_of, shares_of
from .survey import LastSurvey


def held_to_survey(best: Start, survey: LastSurvey, draws: Draws) -> Start:
    """The best fit, with each component scaled down, never up, to a draw about its last survey."""
    drawn_t = survey.survey_t * np.exp(survey.log_sd * ndtri(draws.start))
    return replace(best, scale=np.minimum(drawn_t / survey.fitted_t, 1))


def ceilings(case: Case, held: Start, draws: Draws, splits: Mapping[str, Split]) -> Iterator[Row]:
    """The largest catch at each split that leaves each component its share of the unfished."""
    rules, stock = case.assumed.ceiling, build_stock(held, case.assumed, draws, years=1)
    for component, area in enumerate(held.layout.areas):
        kept = Diagnostic(stock, np.ones(len(held.scale)), "risk", rules.percentile, component)
        for name, split in splits.items():
            shares = catches_of(case, *shares_of(split))
            found = largest_catch(kept, shares, rules.share_kept)
            # A component with no spawners even unfished can spare no fish.
            is_spent = found.status == "undefined" and shares[component].any()
            yield case.key | {
                "split": name,
                "area": area,
                "total_t": 0.0 if is_spent else found.total * TONNES_PER_KT,
                "total_error_t": found.standard_error * TONNES_PER_KT,
            }


def least_t(rows: list[Row], split: str) -> float:
    """One case's ceiling at a split, from its components'; infinite if none sets one."""
    totals_t = [row["total_t"] for row in rows if row["split"] == split]
    return float(np.nanmin([*totals_t, np.inf]))
