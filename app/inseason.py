"""Gathers a season's figures, from the user and perhaps a project, for the in-season model."""

import datetime
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from ..model.inseason import Survey, fishing_mortality, growth_times_survival, november_estimates
from ..store import database
from ..store.errors import UsageError
from ..store.files import own_folder
from ..store.progress import notice, warn
from ..store.settings.survey import LARGEST_CV
from ..store.tables import fetch_value
from .inseason_defaults import ACOUSTIC_BIAS
from .inseason_recruit_survey import RECRUIT_SURVEY, adults_surveyed, catch_before_survey_t
from .protocol import ProjectLike

# The source's check of its assumption: sardine lengths at ages 1 and 2, and two values of M.
CHECK_LENGTHS_CM = (13.5, 18.0)
CHECK_MORTALITIES = (1.0, 0.8)

_SURVEYS = """
    SELECT area, year, biomass_t, cv FROM survey.estimate
    WHERE species = $species AND survey = $survey AND area = coalesce($area, area)
        AND year = coalesce($year::INTEGER, year)
    ORDER BY year DESC, area = 'west' DESC, area = 'all' DESC
"""
# Bycatch with anchovy is of the year's recruits, which were not in last November's biomass.
# A coast's catch is unknown while any of the rest is not split by coast.
_CATCH = """
    SELECT coalesce(fsum(tonnes) FILTER (fleet <> 'anchovy_bycatch' AND $area IN (area, 'all')), 0)
    FROM catch.annual WHERE species = $species AND year = $year
    HAVING bool_or(area <> 'all' OR $area = 'all')
        AND bool_and(area <> 'all' OR $area = 'all' OR fleet = 'anchovy_bycatch' OR tonnes = 0)
"""
_ASSESSED = """
    SELECT 1000 * fsum(numbers_billion * mean_weight_g) FROM assessment.numbers_at_age
    WHERE species = $species AND run = $run AND year = $year - 1 AND age > 0
        AND $area IN (area, 'all')
"""


def survey_from(name: str, biomass_t: float | None, cv: float | None) -> Survey | None:
    """A survey from its two options, which come together or not at all."""
    if (biomass_t is None) != (cv is None):
        raise UsageError(f"Give --{name}-biomass-t and --{name}-cv together.")
    if cv is not None and cv > LARGEST_CV:
        raise UsageError(f"--{name}-cv: found {cv:g}, expected a fraction, not a percentage.")
    return None if biomass_t is None or cv is None else Survey(biomass_t, cv)


@dataclass(frozen=True)
class Season:
    """What is known part of the way through a season. Surveys are as reported."""

    species: str
    area: str | None
    year: int | None
    catch_t: float | None
    november: Survey | None
    midyear: Survey | None
    assessment_t: float | None
    catch_before_midyear_t: float | None
    acoustic_bias: float
    from_project: list[str] = field(default_factory=list)
    """The fields that the project supplied."""

    @property
    def lacking(self) -> list[str]:
        """The options without which there is no answer."""
        estimates = "--november-biomass-t, --midyear-biomass-t or --assessment-biomass-t"
        has_estimate = self.november or self.midyear or self.assessment_t
        return ["--catch-t"] * (self.catch_t is None) + [estimates] * (not has_estimate)

    @property
    def cautions(self) -> list[str]:
        """Where what holds for sardine has been applied to another species."""
        if self.species == "sardine":
            return []
        name, found = self.species.replace("_", " "), []
        if {"catch_t", "catch_before_midyear_t"} & set(self.from_project):
            share = "Most of an anchovy catch is" if name == "anchovy" else "Some of it may be"
            found.append(
                f"The project's catch of {name} is all counted as fish aged 1 and over. {share} "
                "recruits, which were not in the biomass and make these rates too high. Give the "
                "catch of older fish as --catch-t."
            )
        if (self.november or self.midyear) and self.acoustic_bias == ACOUSTIC_BIAS:
            found.append(
                f"The acoustic bias of {self.acoustic_bias:g} is sardine's. Give that of {name} "
                "as --acoustic-bias."
            )
        return found

    def completed(self, project: ProjectLike | None, run: str, midyear: str | None) -> "Season":
        """With its gaps filled from the project, if there is one, and checked."""
        season = self
        if project:
            with database.reading(project.database_path) as con:
                season = self._filled(con, project.settings.advice.survey, run, midyear)
        elif midyear:
            raise UsageError("--midyear-survey names a survey in a project: give --project.")
        if season.lacking:
            held = f"The project has none for {season.title}." if project else "Or give --project."
            raise UsageError(f"Give {', and '.join(season.lacking)}. {held}")
        if season.catch_before_midyear_t is None:
            return replace(season, catch_before_midyear_t=season.catch_t)
        if season.catch_before_midyear_t > (season.catch_t or 0):
            raise UsageError(
                f"--catch-before-midyear-t is {season.catch_before_midyear_t:,.0f} t, more than "
                f"the whole catch so far, {season.catch_t:,.0f} t."
            )
        return season

    @property
    def title(self) -> str:
        """Such as: sardine, west, 2016."""
        area = "all areas" if self.area == "all" else self.area
        return ", ".join(str(part) for part in (self.species, area, self.year) if part)

    def _filled(self, con: Connection, survey: str, run: str, midyear: str | None) -> "Season":
        def surveyed(name: str, area: str | None, year: int | None) -> Any:
            which = {"species": self.species, "survey": name, "area": area, "year": year}
            return next(iter(con.execute(_SURVEYS, which).fetchall()), None)

        last = surveyed(survey, self.area, self.year and self.year - 1)
        if not last and not (self.area and self.year):
            raise UsageError(
                f"The project has no {survey} survey before the season of {self.title}."
            )
        area, year = (last[0], last[1] + 1) if last else (self.area, self.year)
        which = {"species": self.species, "area": area, "year": year}
        found: dict[str, Any] = {
            "november": _usable(survey, last),
            "catch_t": fetch_value(con, _CATCH, which),
            "assessment_t": None if self.assessment_t else _assessed_t(con, which, run),
        }
        if midyear:
            is_recruit = midyear == RECRUIT_SURVEY
            row = adults_surveyed(con, which) if is_recruit else surveyed(midyear, area, year)
            found["midyear"] = _usable(midyear, row)
            if is_recruit and self.catch_t is None and found["catch_t"] is not None:
                before_t = catch_before_survey_t(con, which)
                # The season's total is rounded by year, so the months may sum to a hair more.
                found["catch_before_midyear_t"] = before_t and min(before_t, found["catch_t"])
            if not found["midyear"]:
                raise UsageError(f"The project has no {midyear} survey of {area} in {year}.")
        taken = {k: v for k, v in found.items() if v is not None and getattr(self, k) is None}
        season = replace(self, area=area, year=year, from_project=list(taken), **taken)
        if "catch_t" in taken:
            notice(f"The project records {season.catch_t:,.0f} t so far for {season.title}.")
        return season

    def exploitation(self, extra_catches_t: Sequence[float]) -> list[dict[str, Any]]:
        """A row for each estimate of last November's biomass and each further catch."""
        estimates = november_estimates(
            self.november,
            self.midyear,
            self.assessment_t,
            self.catch_before_midyear_t or 0,
            self.acoustic_bias,
        )
        rows = [
            {
                "estimate": estimate.name,
                "biomass_t": estimate.biomass_t,
                "cv": estimate.cv,
                "catch_t": self.catch_t,
                "extra_catch_t": extra_t,
                "exploitation_rate": (rate := ((self.catch_t or 0) + extra_t) / estimate.biomass_t),
                "fishing_mortality": fishing_mortality(rate),
            }
            for estimate in estimates
            for extra_t in sorted(set(extra_catches_t))
        ]
        for caution in self.cautions:
            warn(caution)
        if any(row["fishing_mortality"] is None for row in rows):
            warn("Some catches are the whole of an estimated biomass or more, and so have no F.")
        return rows


def _usable(name: str, row: Any) -> Survey | None:
    if row and not (row[2] and row[3]):
        warn(f"The {name} survey of {row[1]} is left out: it needs a biomass and a CV above zero.")
        return None
    return Survey(row[2], row[3]) if row else None


def _assessed_t(con: Connection, which: dict[str, Any], run: str) -> float | None:
    name = f"{which['species']}/{run}"
    sound = con.execute(
        """SELECT converged AND NOT stale FROM assessment.run, meta.result
        WHERE kind = 'fit' AND name = ? AND name = species || '/' || run""",
        [name],
    ).fetchall()
    if sound != [(True,)]:
        why = "is stale or did not converge" if sound else "is not in the project"
        warn(f"There is no estimate from the assessment, as the fit {name} {why}.")
        return None
    return fetch_value(con, _ASSESSED, which | {"run": run}) or None


def write_pdf(
    season: Season, rows: list[dict[str, Any]], project: ProjectLike | None, path: Path | None
) -> Path:
    """The short document, at `path` or else among the project's reports."""
    from ..reports.document import OUTDATED_BANNER
    from ..reports.html import Imprint
    from ..reports.inseason import season_words, write_inseason
    from ..reports.publish import imprint_of
    from ..reports.source import Source
    from .sources import is_outdated

    imprint, folder = Imprint("In-season biomass model", datetime.date.today()), Path()
    banners: list[str] = []
    words: dict[str, Any] = {}
    if project:
        with database.reading(project.database_path) as con:
            banners += [OUTDATED_BANNER] * is_outdated(con, project.folder, project.settings)
            imprint = imprint_of(Source(con), project.settings.documents, project.folder)
            words = season_words(Source(con))
        if path is None:
            folder = own_folder(project.reports_folder)
    checks = [
        (*CHECK_LENGTHS_CM, mortality, growth_times_survival(*CHECK_LENGTHS_CM, mortality))
        for mortality in CHECK_MORTALITIES
    ]
    values = asdict(season) | words | {"title": season.title, "checks": checks}
    values["cautions"] = season.cautions
    return write_inseason(values, rows, imprint, path, folder, banners)
