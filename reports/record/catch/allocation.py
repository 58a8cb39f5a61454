"""How the landings found their samples: steps, borrowed months, exclusions and flags."""

from typing import Any

from ....store.tables import Row
from ...blocks import Column, Table
from ...source import Source, grouped
from ...text import number, percent
from ..totals import constants_table, curve_columns
from .coverage import coverage_blocks
from .segments import segment_table
from .shared import heading, main_species

_MOST_BORROWING_YEARS = 70
_FLAGS = {
    "inferred_place": "No trip sheet: place inferred from other landings",
    "no_pool_area": "No pool area, even by inference",
    "many_throws": "Unusually many throws",
    "long_trip": "Unusually long trip",
    "outside_grounds": "A position outside the fishing grounds",
    "throw_after_landing": "A throw dated after the landing",
    "throw_without_landing": "A trip sheet without a landing sheet",
    "far_above_estimate": "Far more landed than the skipper estimated",
    "repeated_landing": "Possibly entered twice",
    "second_entry": "Differs from the second entry",
    "composition": "The sample's composition disagrees with the target",
}
_TOTALS = """
SELECT (SELECT count(*) FROM catch.landing) AS landings,
    (SELECT count(*) FROM catch.sample) AS samples,
    (SELECT count(exclusion) FROM catch.sample) AS excluded,
    fsum(tonnes) AS landed_t,
    coalesce(fsum(tonnes) FILTER (step IS NOT NULL), 0) AS allocated_t,
    coalesce(fsum(tonnes) FILTER (step IS NULL), 0) AS unallocated_t,
    coalesce(fsum(tonnes) FILTER (step = 0), 0) / nullif(fsum(tonnes), 0) AS first_step_share,
    coalesce(fsum(tonnes) FILTER (borrowed_month NOT NULL), 0) / nullif(fsum(tonnes), 0)
        AS borrowed_share
FROM catch.pool_tonnes"""
_USED = """
SELECT (SELECT count(*) > 0 FROM catch.landing WHERE placed_by = 'throw') AS throws,
    (SELECT count(*) > 0 FROM catch.landing WHERE placed_by = 'landing') AS own_places,
    (SELECT count(*) > 0 FROM catch.landing WHERE placed_by = 'inferred') AS inference,
    (SELECT count(*) > 0 FROM catch.sample WHERE landing_id IS NOT NULL) AS links,
    (SELECT count(mass_error) > 0 FROM catch.sample) AS screening,
    (SELECT count(*) > 0 FROM catch.sample WHERE sample_mass_g IS NULL AND exclusion IS NULL)
        AS expected_masses,
    (SELECT count(*) > 0 FROM catch.sample WHERE kind = 'juvenile')
        OR (SELECT count(*) > 0 FROM catch.landed_species WHERE kind = 'juvenile') AS juveniles,
    (SELECT count(*) > 0 FROM catch.pool_tonnes JOIN catch.ladder USING (step)
        WHERE reach = 'former') AS former_for_landings,
    (SELECT count(borrowed_month) > 0 FROM catch.frequency_gap) AS former_for_months"""
_CONSTANTS = """
FROM input.species WHERE species IN (
    SELECT species FROM catch.sample UNION SELECT species FROM catch.model_length
) ORDER BY species"""
_STEPS = """
SELECT step, CASE WHEN species IN ?::VARCHAR[] THEN species ELSE 'other_species' END AS label,
    fsum(tonnes) AS tonnes, fsum(fsum(tonnes)) OVER (PARTITION BY label) AS landed_t,
    fsum(tonnes) / nullif(landed_t, 0) AS share
FROM catch.pool_tonnes GROUP BY step, label ORDER BY label = 'other_species', label, step"""
_BORROWED = """
SELECT species, year, make_date(year, month, 1) AS month_start, borrowed_month,
    fsum(tonnes) AS tonnes
FROM (
    SELECT species, year, month, borrowed_month, tonnes FROM catch.pool_tonnes
    UNION ALL SELECT species, year, month, borrowed_month, tonnes FROM catch.frequency_gap
) WHERE borrowed_month IS NOT NULL AND tonnes > 0
GROUP BY species, year, month, borrowed_month
ORDER BY species NOT IN ?::VARCHAR[], species, month_start, borrowed_month"""
_SCREENING = """
SELECT exclusion, count(*) FILTER (origin = 'field') AS field,
    count(*) FILTER (origin = 'observer') AS observer, sum(fish_measured) AS fish
FROM catch.sample GROUP BY exclusion ORDER BY exclusion NULLS FIRST"""


def context(db: Source) -> dict[str, Any] | None:
    """The steps of the method that were taken, with their constants and their outcome."""
    totals, used = db.rows(_TOTALS)[0], db.rows(_USED)[0]
    if not (totals["landings"] or used["former_for_months"]):
        return None
    species = main_species(db, "catch.pool_tonnes")
    raised = bool(totals["landings"] and totals["samples"])
    return {
        "rules": db.row("FROM setting.catch"),
        "totals": totals,
        "raised": raised,
        "used": used,
        "constants": catch_constants(db) if raised else None,
        "steps": _steps(db, species) if raised else None,
        "segments": segment_table(db) if raised else None,
        "borrowed": _borrowed(db.rows(_BORROWED, [species])),
        "screening": _screening(db.rows(_SCREENING)),
        "flags": _flags(db),
        "coverage": coverage_blocks(db, species) if raised else None,
    }


def catch_constants(db: Source) -> Table | None:
    """The length classes and weight curves of the species whose catch has lengths."""
    columns = curve_columns("catch_weight_a", "catch_weight_b")
    caption = "The constants used for the catch. Length is that of a class's midpoint, in cm."
    return constants_table("catch-constants", caption, db.rows(_CONSTANTS), columns)


def _steps(db: Source, species: list[str]) -> Table:
    ladder = db.rows("SELECT step, description FROM catch.ladder ORDER BY step")
    rows = {row["step"]: row | {"description": heading(row["description"])} for row in ladder}
    columns = [Column("step", "Step"), Column("description", "Samples from")]
    rows[None] = {"step": "", "description": "Unallocated"}
    total: Row = {"step": "", "description": "Landed", "summary": True}
    for label, parts in grouped(db.rows(_STEPS, [species]), "label").items():
        columns += [
            Column(f"{label} t", "t", 0, heading(label)),
            Column(f"{label} share", "Share", group=heading(label), format=lambda s: percent(s, 1)),
        ]
        total |= {f"{label} t": parts[0]["landed_t"], f"{label} share": ""}
        for part in parts:
            rows[part["step"]] |= {f"{label} t": part["tonnes"], f"{label} share": part["share"]}
    caption = "The allocation ladder, and the tonnage allocated at each step."
    return Table("catch-steps", caption, columns, [*rows.values(), total])


def _loan(row: Row) -> str:
    lender = row["borrowed_month"]
    year = "" if lender.year == row["year"] else f" {lender.year}"
    amount = number(row["tonnes"], int(row["tonnes"] < 10))
    return _unbroken(f"{row['month_start']:%b} from {lender:%b}{year} ({amount})")


def _unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def _borrowed(loans: list[Row]) -> Table | None:
    rows = [
        {
            "species": _unbroken(heading(species)),
            "year": year,
            "loans": ", ".join(map(_loan, parts)),
        }
        for (species, year), parts in grouped(loans, "species", "year").items()
    ]
    if not rows:
        return None
    rest = len(rows) - _MOST_BORROWING_YEARS
    return Table(
        "catch-borrowed",
        "Months in which some of the catch took its length frequency from another month.",
        [Column("species", "Species"), Column("year", "Year"), Column("loans", "Month (tonnes)")],
        rows[:_MOST_BORROWING_YEARS],
        f"{rest} more rows are in catch.allocation and catch.frequency_gap." if rest > 0 else "",
    )


def _screening(rows: list[Row]) -> Table | None:
    if not rows:
        return None
    origins = {"field": "Field stations", "observer": "Observers"}
    samples = [Column(key, name, 0, "Samples") for key, name in origins.items()]
    if not any(row["observer"] for row in rows):
        samples = [Column("field", "Samples", 0)]
    return Table(
        "catch-screening",
        "Samples kept and excluded. The table catch.sample lists each one.",
        [Column("outcome", "Outcome"), *samples, Column("fish", "Fish measured", 0)],
        [
            row | {"outcome": f"Excluded: {row['exclusion']}" if row["exclusion"] else "Kept"}
            for row in rows
        ],
    )


def _flags(db: Source) -> Table | None:
    rows = db.rows(
        """SELECT flag, count(DISTINCT landing_id) AS landings FROM catch.flag
        GROUP BY flag ORDER BY landings DESC, flag"""
    )
    if not rows:
        return None
    return Table(
        "catch-flags",
        "Landings that are flagged and kept. The table catch.flag lists each one.",
        [Column("doubt", "Doubt"), Column("landings", "Landings", 0)],
        [row | {"doubt": _FLAGS[row["flag"]]} for row in rows],
    )
