"""From a survey's estimate to its strata, transects and hauls, and which of them drive it."""

from collections.abc import Iterator
from typing import Any

from ...store.errors import UsageError, count_of, suggest
from ...store.tables import Row
from ..source import Source
from ..text import listed, number, percent, significant, words, year_ranges
from .samples import capped

Key = dict[str, Any]
_THIS = "survey = $survey AND year = $year AND species = $species"
_WITHIN = f"{_THIS} AND $area IN (area, 'all')"
_ESTIMATES = """
SELECT survey, year, species, area FROM survey.estimate
UNION SELECT survey, year, species, area FROM survey.acoustic_estimate"""
_TOTAL = f"""WITH total AS (
    SELECT fsum(biomass_t) AS total_t,
        if(bool_and(variance_t2 IS NOT NULL), fsum(variance_t2), NULL) AS total_t2,
        fsum(variance_t2) AS known_t2, fsum(recruit_biomass_t) AS recruits_t,
        fsum(recruit_variance_t2) AS recruits_t2
    FROM survey.stratum WHERE {_WITHIN}
)"""
_SHARES = """biomass_t / nullif(total_t, 0) AS share,
    variance_t2 / nullif(known_t2, 0) AS variance_share"""
_STRATA = f"""{_TOTAL}
SELECT *, {_SHARES}, recruit_biomass_t / nullif(recruits_t, 0) AS recruit_share,
    recruit_variance_t2 / nullif(recruits_t2, 0) AS recruit_variance_share
FROM survey.stratum, total WHERE {_WITHIN} ORDER BY biomass_t DESC, stratum"""
_TRANSECTS = f"""{_TOTAL}
SELECT *, {_SHARES}, greatest(total_t - stratum_t, 0) + stratum_without_t AS without_t,
    sqrt(abs(total_t2 - stratum_t2) + variance_without_t2)
        / if(without_t > 1e-9 * total_t, without_t, NULL) AS cv_without
FROM survey.transect_influence JOIN (
    SELECT stratum, biomass_t AS stratum_t, variance_t2 AS stratum_t2
    FROM survey.stratum WHERE {_THIS}
) USING (stratum), total
WHERE {_WITHIN} ORDER BY greatest(share, variance_share) DESC, stratum, transect"""
_HAULS = f"""{_TOTAL}
SELECT haul, fish_measured, mean_length_cm, source_file, source_row, sum(transects) AS transects,
    fsum(biomass_t) / total_t AS share, fsum(biomass_t) * 1e6 / fsum(numbers) AS mean_weight_g,
    fsum(numbers) / sum(fsum(numbers)) OVER () AS number_share
FROM survey.haul_influence, total WHERE {_WITHIN}
GROUP BY haul, fish_measured, mean_length_cm, source_file, source_row, total_t
ORDER BY round(share, 12) DESC, haul"""
_INDEX = "FROM survey.recruits WHERE species = $species AND year = $year ORDER BY area"
_PEAK = f"""{_TOTAL}
SELECT stratum, transect, concat_ws(' ', interval_no, interval_name) AS name,
    fsum(i.density_g_m2 * i.distance_nmi) * any_value(tonnes_per_unit) / any_value(total_t) AS share
FROM survey.interval_density AS i JOIN (
    SELECT stratum, biomass_t / (density_g_m2 * distance_nmi) AS tonnes_per_unit
    FROM survey.stratum WHERE {_WITHIN} AND biomass_t > 0
) USING (stratum), total
WHERE {_THIS} GROUP BY stratum, transect, name
ORDER BY share DESC, stratum, transect, name LIMIT 1"""


def survey_named(db: Source, name: str) -> str | None:
    """The survey of this name, in any letter case."""
    return db.value(
        f"SELECT min(survey) FROM ({_ESTIMATES}) WHERE lower(survey) = lower(?)", [name]
    )


def explain_survey(
    db: Source, name: str, year: int | None, species: str | None, area: str, limit: int
) -> list[str]:
    """Lines that tell each species' estimate, and its strata, transects and hauls."""
    survey = survey_named(db, name)
    if survey is None:
        names = db.values(f"SELECT DISTINCT survey FROM ({_ESTIMATES}) ORDER BY 1")
        known = f"The project has {listed(names) or 'none'}.{suggest(name, names)}"
        raise UsageError(f"There is no survey {name!r}. {known}")
    rows = db.rows(f"FROM ({_ESTIMATES}) WHERE survey = ? ORDER BY ALL", [survey])
    years = [row["year"] for row in rows]
    year = max(years) if year is None else year
    if year not in years:
        raise UsageError(f"There is no {survey} survey of {year}; it has {year_ranges(years)}.")
    rows = [row for row in rows if row["year"] == year]
    title = f"The {survey} survey of {year}"
    for column, wanted in (("species", species), ("area", None if area == "all" else area)):
        held = sorted({row[column] for row in rows})
        if wanted and wanted not in held:
            raise UsageError(f"{title} has no {wanted}; it has {listed(held)}.")
        rows = [row for row in rows if wanted in (None, row[column])]
    lines = [title if area == "all" else f"{title}, {area}"]
    for each in dict.fromkeys(row["species"] for row in rows):
        key = {"survey": survey, "year": year, "species": each, "area": area}
        lines += ["", *_species_lines(db, key, limit)]
    return lines


def _amount(biomass_t: float, cv: float | None) -> str:
    tonnes = f"{significant(biomass_t) if biomass_t < 100 else number(biomass_t)} t"
    return tonnes + ("" if cv is None else f", CV {number(cv, 3)}")


def _species_lines(db: Source, key: Key, limit: int) -> Iterator[str]:
    name = words(key["species"])
    derived = db.row(f"FROM survey.acoustic_estimate WHERE {_THIS} AND area = $area", key)
    supplied = db.rows(
        f"FROM survey.estimate WHERE {_WITHIN} AND source = 'supplied' ORDER BY area", key
    )
    for row in supplied:
        vintage = f" (vintage {row['vintage']})" if row["vintage"] else ""
        amount = _amount(row["biomass_t"], row["cv"])
        yield f"{name}, {row['area']}: {amount}, supplied ready-made{vintage} and in use."
    if derived is None:
        yield "  There are no raw records to trace it to."
        return
    fish = db.value(
        f"SELECT fsum(numbers) FROM survey.acoustic_length WHERE {_THIS} AND area = $area", key
    )
    amount = _amount(derived["biomass_t"], derived["cv"])
    yield f"{name}: {amount}, {number(fish or 0)} fish, from the raw records."
    if not derived["biomass_t"]:
        yield f"  None was found on {count_of(derived['transects'], 'transect')}."
        return
    if not db.has("survey.haul_influence"):
        raise UsageError("An earlier agulhas built this database. Run `agulhas build` first.")
    if derived["recruit_biomass_t"] is not None:
        recruits = _amount(derived["recruit_biomass_t"], derived["recruit_cv"])
        yield f"  Recruits in these strata, by Method 2: {recruits}."
    if key["survey"] == "recruit":
        for row in db.rows(_INDEX, {name: key[name] for name in ("species", "year")}):
            yield (
                f"  The recruit index in use ({row['area']}, {row['source']}) is "
                f"{significant(row['numbers_billion'])} billion, CV {number(row['cv'], 3)}."
            )
    strata, transects, hauls = (db.rows(query, key) for query in (_STRATA, _TRANSECTS, _HAULS))
    yield from _driver_lines(strata, transects, hauls, db.rows(_PEAK, key)[0])
    for heading, lines in (
        ("Strata", [_stratum_line(row) for row in strata]),
        ("Transects, the most telling first", [_transect_line(row) for row in transects]),
        ("Hauls", [_haul_line(row) for row in hauls]),
    ):
        yield f"  {heading}:"
        yield from capped([f"    {line}" for line in lines], limit)


def _driver_lines(
    strata: list[Row], transects: list[Row], hauls: list[Row], peak: Row
) -> Iterator[str]:
    def leaders(column: str) -> str:
        stratum, transect = (
            max(rows, key=lambda r: r[column] or 0) for rows in (strata, transects)
        )
        return (
            f"stratum {stratum['stratum']} ({percent(stratum[column])}), transect "
            f"{transect['transect']} of {transect['stratum']} ({percent(transect[column])})"
        )

    yield (
        f"  The estimate rests most on {leaders('share')} and haul {hauls[0]['haul']} "
        f"({percent(hauls[0]['share'])})."
    )
    yield (
        f"  Its largest interval, {peak['name']} on transect {peak['transect']} of "
        f"{peak['stratum']}, holds {percent(peak['share'])} of it."
    )
    if lone := [row["stratum"] for row in strata if row["transects"] == 1]:
        yield f"  It has no CV, because there is only one transect in {listed(lone)}."
    if any(row["variance_share"] for row in strata):
        known = "known " if lone else ""
        yield f"  The {known}variance comes most from {leaders('variance_share')}."
    if not lone:
        yield "  The CV is of transect sampling alone: hauls and target strength add nothing to it."


def _shares(row: Row, prefix: str = "") -> str:
    variance = row[f"{prefix}variance_share"]
    return f"{percent(row[f'{prefix}share'], 1)} of the biomass" + (
        "" if variance is None else f", {percent(variance, 1)} of the variance"
    )


def _stratum_line(row: Row) -> str:
    facts = (
        None if row["area"] == "all" else row["area"],
        f"{number(row['area_nmi2'])} nmi²",
        count_of(row["transects"], "transect"),
    )
    recruits = "" if row["recruit_share"] is None else f". Of recruits: {_shares(row, 'recruit_')}"
    return (
        f"{row['stratum']} ({', '.join(filter(None, facts))}): "
        f"{_amount(row['biomass_t'], row['cv'])}; {_shares(row)}{recruits}"
    )


def _transect_line(row: Row) -> str:
    without = row["without_t"]
    return (
        f"{row['transect']} of {row['stratum']} ({number(row['distance_nmi'], 1)} nmi, "
        f"{significant(row['density_g_m2'])} g/m²): {_shares(row)}"
        + ("" if without is None else f"; without it {_amount(without, row['cv_without'])}")
    )


def _haul_line(row: Row) -> str:
    return (
        f"{row['haul']} ({number(row['fish_measured'])} fish of {number(row['mean_length_cm'], 1)} "
        f"cm and {significant(row['mean_weight_g'])} g, {row['source_file']} row "
        f"{row['source_row']}): {percent(row['share'], 1)} of the biomass, "
        f"{percent(row['number_share'], 1)} of the fish, "
        f"on {count_of(row['transects'], 'transect')}"
    )
