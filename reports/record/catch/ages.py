"""Cut-offs, juveniles and adults, and numbers and proportions at age."""

from typing import Any

from ....store.tables import Row
from ...blocks import Column, Table
from ...source import Source, column, grouped
from ...text import percent, words
from .allocation import catch_constants
from .otoliths import numbers_at_age
from .shared import AREAS, by_year, heading, is_divided, month_columns, source_note

_CUTOFFS = """
SELECT species, year + year_offset AS year, month, cutoff_cm,
    CASE WHEN cutoff_cm IS DISTINCT FROM rule_cm THEN 'light' END AS shade
FROM catch.cutoff JOIN catch.calendar USING (month)
WHERE (species, year + year_offset) IN (
    SELECT species, year FROM catch.annual UNION SELECT species, year FROM catch.at_age
    UNION SELECT species, year FROM input.recruit_cutoffs
)
QUALIFY count(*) OVER (PARTITION BY species, year + year_offset) > 2
ORDER BY species, 2, month_of_year"""
_AT_AGE = """
SELECT landed.*, cv, coalesce(note, '') AS note FROM catch.at_age AS landed
LEFT JOIN (SELECT *, 'derived' AS source FROM catch.at_age_cv)
    USING (species, area, year, age, source)
WHERE area = 'all'
    AND (source = 'supplied' OR species IN (SELECT species FROM catch.monthly_at_age))
ORDER BY species, year, age"""
_OPEN_YEAR = """
FROM (
    SELECT fishing_year AS year, month, month_of_year
    FROM catch.monthly_at_age JOIN catch.calendar USING (month)
    ORDER BY fishing_year DESC, month_of_year DESC LIMIT 1
) WHERE month_of_year < 12 AND year IN (SELECT year FROM catch.at_age WHERE source = 'derived')"""
_PROPORTIONS = """
FROM survey.catch_age_proportion
QUALIFY ? OR area = 'all' OR source = 'supplied'
    OR NOT bool_or(area = 'all') OVER (PARTITION BY species, year, quarter)
ORDER BY species, year, quarter, area, age"""
_KEYED = "SELECT count(*) FROM survey.key_estimate WHERE sampled_from = 'catch'"


def context(db: Source) -> dict[str, Any] | None:
    """The cut-off rules, and a table of each kind for each species that has one."""
    months = db.values("SELECT month FROM catch.calendar ORDER BY month_of_year")
    cutoffs = grouped(db.rows(_CUTOFFS), "species")
    is_split = bool(db.value("SELECT count(*) FROM catch.monthly_at_age"))
    is_raised = db.value("SELECT count(*) FROM catch.sample, (FROM catch.landing LIMIT 1)")
    proportions = grouped(db.rows(_PROPORTIONS, [is_divided(db)]), "species")
    at_age = grouped(db.rows(_AT_AGE), "species")
    if not (cutoffs or at_age or proportions or db.value("SELECT count(*) FROM catch.tonnes")):
        return None
    return {
        "is_split": is_split,
        "is_keyed": bool(db.value(_KEYED)),
        # Where landings were raised, that section has printed them.
        "constants": catch_constants(db) if is_split and not is_raised else None,
        "open_year": db.row(_OPEN_YEAR),
        "rule_table": _rules(db, months, list(cutoffs)),
        "cutoffs": [_cutoffs(species, rows, months) for species, rows in cutoffs.items()],
        "at_age": [_at_age(*each) for each in at_age.items()],
        "numbers": numbers_at_age(db),
        "proportions": [_proportions(*each) for each in proportions.items()],
    }


def _kind_of(rule: Row) -> str:
    if not rule["cutoff_cm"]:
        return "survey plus"
    return "fixed, bent to the survey" if rule["follow_recruit_survey"] else "fixed"


def _rules(db: Source, months: list[int], species: list[str]) -> Table | None:
    rows = [
        {"rule": f"{heading(rule['name'])}, {_kind_of(rule)}"}
        | {str(m): cm for m, cm in enumerate(rule["cutoff_cm"] or rule["recruit_offset_cm"], 1)}
        for rule in db.rows("FROM setting.catch_species ORDER BY name")
        if rule["name"] in species
    ]
    caption = "Cut-off rules, in cm"
    if any(row["rule"].endswith("survey plus") for row in rows):
        caption += ": fixed, or added to the cut-off of the year's recruit survey"
    columns = [Column("rule", "Rule"), *month_columns(months, 1)]
    return Table("catch-cutoff-rules", f"{caption}.", columns, rows) if rows else None


def _cutoffs(species: str, rows: list[Row], months: list[int]) -> Table:
    """Years with the same cut-offs share a row."""
    merged: list[Row] = []
    for values, shades in zip(
        by_year(rows, "month", "cutoff_cm"), by_year(rows, "month", "shade"), strict=True
    ):
        year = values.pop("year")
        cells = values | {f"shade {month}": shades.get(str(month)) for month in months}
        if merged and merged[-1]["last"] == year - 1 and cells.items() <= merged[-1].items():
            merged[-1] |= {"last": year, "years": f"{merged[-1]['first']}–{year}"}
        else:
            merged.append(cells | {"first": year, "last": year, "years": year})
    columns = [
        Column(each.key, each.heading, 1, shade_key=f"shade {each.key}")
        for each in month_columns(months, 1)
    ]
    return Table(
        f"catch-cutoffs-{species}",
        f"Cut-off lengths of {words(species)}, in cm, by fishing year.",
        [Column("years", "Year"), *columns],
        merged,
        "Shaded cut-offs override the rule." if any(column(rows, "shade")) else "",
    )


def _cv(row: Row) -> str | None:
    if row["cv"] is None:
        return "†" if row["note"] else None
    return percent(row["cv"], 1) + ("*" if row["note"] else "")


def _at_age(species: str, rows: list[Row]) -> Table:
    ages = sorted(set(column(rows, "age")))
    names = {0: "Juveniles", 1: "Adults"} if ages[-1] <= 1 else {a: f"Age {a}" for a in ages}
    cells = [row | {"cv": _cv(row)} for row in rows]
    quantities = [
        ("numbers_billion", "Catch (billions)", 6),
        ("mean_weight_g", "Mean weight (g)", 3),
    ]
    if any(column(cells, "cv")):
        quantities.insert(1, ("cv", "Sampling CV", 0))
    marks = "".join(filter(None, column(cells, "cv")))
    notes = {
        "*": " * Too low, since part rests on samples with none to compare.",
        "†": " † No CV, since it rests on single samples.",
    }
    return Table(
        f"catch-at-age-{species}",
        f"Numbers and mean weights of {words(species)} landed in each fishing year, all areas.",
        [
            Column("year", "Year"),
            *(
                Column(f"{key} {age}", names[age], decimals, group)
                for key, group, decimals in quantities
                for age in ages
            ),
        ],
        [
            {"year": year}
            | {f"{key} {row['age']}": row[key] for row in parts for key, *_ in quantities}
            for year, parts in grouped(cells, "year").items()
        ],
        source_note(rows) + "".join(text for mark, text in notes.items() if mark in marks),
    )


def _proportions(species: str, rows: list[Row]) -> Table:
    ages = sorted(set(column(rows, "age")))
    areas = [area for area in ("all", "west", "south") if area in column(rows, "area")]
    columns = [Column("year", "Year"), Column("quarter", "Quarter")]
    for area in areas:
        group = heading(AREAS[area])
        labels = [*map(str, ages[:-1]), f"{ages[-1]}+"]
        columns += [Column(f"{area} {a}", n, 3, group) for a, n in zip(ages, labels, strict=True)]
        columns.append(Column(f"{area} aged", "Aged", 0, group))
    return Table(
        f"catch-age-proportions-{species}",
        f"Proportions at age, by number, in the quarterly catch of {words(species)}, and the "
        "number of fish aged.",
        columns,
        [
            {"year": year, "quarter": quarter}
            | {f"{row['area']} {row['age']}": row["proportion"] for row in parts}
            | {f"{row['area']} aged": row["fish_aged"] for row in parts}
            for (year, quarter), parts in grouped(rows, "year", "quarter").items()
        ],
        source_note(rows),
    )
