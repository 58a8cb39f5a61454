"""Length classes that suit the lengths measured of a stock."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ...store.trace import Trace
from .kernels.common import Array
from .size import grown_length_cm, length_quantile

MOST_CLASSES = 64  # Finer data are merged, as a fit's time grows with its classes.
UNMEASURED_CLASSES = 48
# Recruits below the first class would be given its weight, so it must be a small one.
SMALLEST_RATIO = 0.1
TAIL, STRAY = 0.005, 0.0005  # Shares of the fish that are pooled, and that are ignored as slips.

_MEASURED = """WITH shares AS (
    SELECT 'survey' AS source, length_cm,
        numbers / fsum(numbers) OVER (PARTITION BY survey, year, area) AS share
    FROM survey.length WHERE species = $1 AND survey IN $2 AND numbers > 0
    UNION ALL
    SELECT 'catch', length_cm, proportion FROM catch.length_proportion
    WHERE species = $1 AND proportion > 0
)
SELECT source, length_cm, round(fsum(share), 6) AS share FROM shares GROUP BY ALL ORDER BY ALL"""


@dataclass(frozen=True)
class Measured:
    """By source, survey or catch: the lower edges of its classes, and its summed proportions."""

    LARGEST_RATIO: ClassVar[float] = 1.15  # Of the last class to the grown length.
    sources: dict[str, tuple[Array, Array]] = field(default_factory=dict)

    def quantile(self, source: str, share: float, otherwise: float) -> float:
        """The class of a source that holds that quantile."""
        found = self.sources.get(source)
        return length_quantile(*found, share) if found else otherwise

    def step_cm(self) -> float | None:
        """The width of the coarsest source's classes."""
        gaps = [np.diff(edges).min() for edges, _ in self.sources.values() if len(edges) > 1]
        return round(float(max(gaps)), 6) if gaps else None

    def grown_cm(self) -> float | None:
        """What the oldest fish reach."""
        half = (self.step_cm() or 0) / 2
        lengths = [grown_length_cm(edges + half, shares) for edges, shares in self.sources.values()]
        return max(lengths, default=None)

    def an_edge_cm(self) -> float:
        """Any edge of the coarsest source's classes."""
        grids = [edges for edges, _ in self.sources.values() if len(edges) > 1]
        return float(max(grids, key=lambda edges: np.diff(edges).min())[0]) if grids else 0.0


def read_measured(trace: Trace, species: str, surveys: list[str]) -> Measured:
    """The lengths of a stock's catch and of the surveys named."""
    by_source: dict[str, list[tuple[float, float]]] = {}
    for row in trace.rows(_MEASURED, [species, surveys]):
        by_source.setdefault(row["source"], []).append((row["length_cm"], row["share"]))
    arrays = {source: np.transpose(rows) for source, rows in by_source.items()}
    return Measured({source: (edges, shares) for source, (edges, shares) in arrays.items()})


def choose_classes(given: Mapping[str, Any], measured: Measured, grown_cm: float) -> dict[str, Any]:
    """The step and the end classes, on the grid of whichever end is given or else of the data."""
    sources = measured.sources
    longest = max([measured.quantile(source, 1 - STRAY, 0) for source in sources], default=0)
    longest = max(longest, Measured.LARGEST_RATIO * grown_cm, given.get("catch_minus_cm", 0))
    shortest = min([measured.quantile(source, STRAY, 0) for source in sources], default=grown_cm)
    finest = measured.step_cm() or 2.0 ** round(math.log2(longest / UNMEASURED_CLASSES))
    ends = [given[key] for key in ("smallest_length_cm", "largest_length_cm") if key in given]
    merged = 1 if len(ends) > 1 else math.ceil(longest / finest / MOST_CLASSES)
    step = given.get("length_step_cm", round(merged * finest, 6))
    origin = (ends[0] if ends else measured.an_edge_cm()) % step
    # The survey trawl keeps nothing of the first class.
    below = math.floor((min(shortest - step, SMALLEST_RATIO * grown_cm) - origin) / step + 1e-6)
    smallest = origin + step * max(below, origin < 1e-6)
    largest = origin + step * math.ceil((longest - origin) / step - 1e-6)
    return {
        "length_step_cm": step,
        "smallest_length_cm": round(smallest, 6),
        "largest_length_cm": round(max(largest, smallest + 3 * step), 6),
    }


def pooled_tails(given: Mapping[str, Any], measured: Measured) -> dict[str, Any]:
    """Where the fishery starts, and where proportions are pooled because fish are few."""
    step, smallest, largest = (
        given[key] for key in ("length_step_cm", "smallest_length_cm", "largest_length_cm")
    )

    def edge(source: str, share: float, otherwise: float, least: float, most: float) -> float:
        length = np.clip(measured.quantile(source, share, otherwise), least, max(least, most))
        return round(smallest + step * math.floor((length - smallest) / step + 1e-6), 6)

    catch_from = given.get("catch_minus_cm", edge("catch", 0, smallest, smallest, largest - step))
    survey_from = edge("survey", TAIL, smallest, smallest + step, largest - step)
    survey_from = given.get("survey_minus_cm", survey_from)
    return {
        "catch_minus_cm": catch_from,
        "catch_plus_cm": edge(
            "catch", 1 - TAIL, largest, max(catch_from, smallest) + step, largest
        ),
        "survey_minus_cm": survey_from,
        "survey_pooled_from_cm": edge("survey", 1 - TAIL, largest, survey_from + step, largest),
    }
