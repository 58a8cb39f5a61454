"""One stored fit as the sections query it, and the words for what it holds."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...store.settings.sardine import BiomassSurvey
from ...store.tables import Row
from ..source import Source, grouped
from ..text import month_name, words

OF_FIT = "run = $run AND species = $species"
# Each run with its kind of model. Only the length model has a selectivity.
RUNS = """(
    SELECT *, (species, run) IN (SELECT (species, run) FROM assessment.selectivity) AS is_by_length
    FROM assessment.run
)"""
_RUN_PREFIX = re.compile(r"^assessment\.(stocks\.)?[^.]+\.runs\.[^.]+\.")
# West before south, as on a map, and their total last.
BY_AREA = "area = 'all', area DESC"
# Biomass surveys first, then numbers, then shares.
BY_INDEX = "unit <> 't', unit, index_name DESC"


@dataclass(frozen=True)
class Quantity:
    """How a quantity of assessment.series is named and scaled in print."""

    name: str
    unit: str
    per_unit: float = 1.0

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"


QUANTITIES = {
    "biomass_t": Quantity("Biomass", "thousand t", 1000),
    "adult_biomass_t": Quantity("Biomass at ages 1 and over", "thousand t", 1000),
    "spawning_biomass_t": Quantity("Spawning biomass", "thousand t", 1000),
    "effective_spawning_biomass_t": Quantity("Effective spawning biomass", "thousand t", 1000),
    "recruits_billion": Quantity("Recruits", "billions"),
    "exploitation_rate": Quantity("Exploitation rate", "%", 0.01),
    "movement": Quantity("One-year-olds moving", "%", 0.01),
    "movement_older": Quantity("Older fish moving", "%", 0.01),
    "moved_biomass_t": Quantity("Biomass moving", "thousand t", 1000),
    "infection": Quantity("Newly infected", "%", 0.01),
}
# These belong to a whole fishing year; every other quantity is counted at its end.
_OVER_A_YEAR = (
    "exploitation_rate",
    "catch_t",
    "predation_t",
    "juvenile_mortality",
    "adult_mortality",
)
INDEX_NAMES = {
    "november": "November survey",
    "recruit": "Recruit survey",
    "depm": "Egg-production survey",
    "age1_share": "Share at age 1",
}


def index_name(index: str) -> str:
    """Another stock's surveys keep the names that their user gave them."""
    return INDEX_NAMES.get(index, f"Survey “{index}”")


def area_name(area: str) -> str:
    return "Whole stock" if area == "all" else words(area).capitalize()


def decimals_for(largest: float) -> int:
    """Decimals that leave about three digits in the largest value of a column."""
    return (
        int(largest < 500) if largest >= 5 or largest <= 0 else 2 - math.floor(math.log10(largest))
    )


@dataclass(frozen=True)
class Fit:
    """Queries whose SQL names `$run` and `$species`, as `OF_FIT` does."""

    db: Source
    species: str
    run: str

    @property
    def name(self) -> str:
        """Its name in meta.result."""
        return f"{self.species}/{self.run}"

    @property
    def month(self) -> str:
        """The month at whose start the stock is counted."""
        return month_name(self.db.setting("project.first_month"))

    @cached_property
    def is_by_length(self) -> bool:
        """Whether it is of the length model, and not of the age model."""
        return bool(self.rows(f"FROM {RUNS} WHERE {OF_FIT} AND is_by_length"))

    @cached_property
    def runs(self) -> list[str]:
        """This run, and then the species' others of the same model."""
        return self.db.values(
            f"SELECT run FROM {RUNS} WHERE species = ? AND is_by_length = ? ORDER BY run <> ?, run",
            [self.species, self.is_by_length, self.run],
        )

    @cached_property
    def has_bycatch(self) -> bool:
        """Whether juveniles are taken apart from the directed fishery."""
        sql = f"FROM assessment.modelled_catch WHERE {OF_FIT} AND fishery <> 'directed'"
        return bool(self.rows(f"{sql} AND numbers_billion > 0 LIMIT 1"))

    @cached_property
    def lacks_last_recruits(self) -> bool:
        """Whether biomass holds fish of age 0 in every year but the last."""
        return self.is_by_length and not self.rows(
            f"""FROM assessment.numbers_at_age JOIN assessment.run USING (run, species)
            WHERE {OF_FIT} AND year = last_year AND age = 0 AND numbers_billion > 0"""
        )

    @cached_property
    def count_offset(self) -> int:
        """A year from January is closed by a count in the next calendar year."""
        return int(self.db.setting("project.first_month") == 1)

    def census(self, year: int) -> str:
        """When a fishing year's stock is counted: November 2010."""
        return f"{self.month} {year + self.count_offset}"

    def year_offset(self, subject: str | None) -> int:
        """What turns the fishing year of a quantity, or of a survey, into the year as printed.

        A count or a survey is printed under its calendar year. Catch, which is None, is not.
        """
        if subject in self._survey_offsets:
            return self._survey_offsets[subject]
        return self.count_offset * (subject in QUANTITIES and subject not in _OVER_A_YEAR)

    @cached_property
    def _survey_offsets(self) -> dict[Any, int]:
        first = self.db.setting("project.first_month")
        return {
            match[1]: BiomassSurvey(month=month).calendar_offset(first)
            for key, month in self.settings.items()
            if (match := re.fullmatch(r"surveys\.(.+)\.month", key))
        }

    @property
    def first_survey(self) -> str | None:
        """The survey that projections are held to. Only the parameters keep the surveys' order."""
        sql = f"FROM assessment.parameter WHERE {OF_FIT} AND block = 'additional_variance'"
        return next((row["detail"] for row in self.rows(f"{sql} ORDER BY position")), None)

    def dated(self, rows: Sequence[Row], subject: str | None = "biomass_t") -> list[Row]:
        """Rows of one quantity or survey, with their years as printed."""
        return [row | {"year": row["year"] + self.year_offset(subject)} for row in rows]

    def dated_by(self, rows: Sequence[Row], key: str) -> list[Row]:
        """The same, for rows that each name their quantity or survey."""
        return [row | {"year": row["year"] + self.year_offset(row[key])} for row in rows]

    def rows(self, sql: str, **parameters: Any) -> list[Row]:
        return self.db.rows(sql, {"run": self.run, "species": self.species, **parameters})

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The run's own settings when it was fitted, which may no longer be those in force."""
        stored = self.db.value(
            "SELECT settings FROM meta.result WHERE kind = 'fit' AND name = ?", [self.name]
        )
        given = {_RUN_PREFIX.sub("", key): value for key, value in json.loads(stored).items()}
        return given | {row["setting"]: json.loads(row["value"]) for row in self.derived_settings}

    @cached_property
    def derived_settings(self) -> list[Row]:
        """What the fit took for the settings that were left to its data."""
        return self.rows(f"FROM assessment.derived_setting WHERE {OF_FIT} ORDER BY setting")

    def estimates(self, *blocks: str) -> bool:
        """Whether any parameter of these blocks was estimated, and not just assumed."""
        sql = f"FROM assessment.parameter WHERE {OF_FIT} AND status <> 'fixed' AND block IN $blocks"
        return bool(self.rows(sql, blocks=list(blocks)))

    def series(self, quantity: str) -> dict[str, list[Row]]:
        """A quantity by area, in the unit of `QUANTITIES`; posterior values if there are any."""
        rows = self.rows(
            f"""SELECT area, year, estimate / $per_unit AS estimate, lower / $per_unit AS lower,
                upper / $per_unit AS upper
            FROM assessment.reported_series WHERE {OF_FIT} AND quantity = $quantity
            ORDER BY {BY_AREA}, year""",
            quantity=quantity,
            per_unit=QUANTITIES[quantity].per_unit,
        )
        return grouped(self.dated(rows, quantity), "area")

    def components(self, quantity: str) -> dict[str, list[Row]]:
        """As `series`, without the total where there are parts."""
        by_area = self.series(quantity)
        return {area: rows for area, rows in by_area.items() if area != "all"} or by_area

    @property
    def basis(self) -> str:
        """What the lines and bands of `series` are, for a caption."""
        (found,) = self.rows(
            f"""SELECT bool_or(basis = 'posterior') AS sampled, bool_and(converged) AS converged,
                count(lower) > 0 AS has_intervals
            FROM assessment.reported_series WHERE {OF_FIT}"""
        )
        if found["sampled"]:
            caveat = "" if found["converged"] else ", from chains that did not converge"
            return f"posterior medians with 95% intervals{caveat}"
        values = "best estimates" if found["converged"] else "values where the search stopped"
        return values + " with approximate 95% intervals" * found["has_intervals"]
