"""Where a month's length frequencies came from."""

from collections.abc import Iterator
from typing import Any

from ...store.errors import UsageError, count_of
from ...store.tables import Row
from ..source import Source
from ..text import listed, month_name, number, percent, words
from .samples import capped, donor_lines, exclusion_lines, in_tonnes

Key = dict[str, Any]
_THIS = "species = $species AND year = $year AND month = $month"
_SPECIES = """
SELECT species FROM catch.tonnes WHERE year = $year AND month = $month
UNION SELECT species FROM catch.monthly_length WHERE year = $year AND month = $month
UNION SELECT species FROM catch.sample WHERE month_start = make_date($year, $month, 1) ORDER BY 1"""
_STEPS = f"""
SELECT step, description, borrowed_month, sum(landings) AS landings, fsum(tonnes) AS tonnes
FROM catch.pool_tonnes LEFT JOIN catch.ladder USING (step) WHERE {_THIS}
GROUP BY ALL ORDER BY step, borrowed_month"""
_SEGMENTS = f"""
SELECT segment, sum(landings) AS landings, fsum(tonnes) AS tonnes,
    list(DISTINCT step ORDER BY step) FILTER (step IS NOT NULL) AS steps
FROM catch.pool_tonnes WHERE {_THIS} GROUP BY segment ORDER BY round(fsum(tonnes), 6) DESC, 1"""
_DONORS = f"""
SELECT sample.*, raised_t FROM catch.sample AS sample JOIN (
    SELECT sample_no, fsum(raised_t) AS raised_t FROM catch.frequency_donor WHERE {_THIS} GROUP BY 1
) USING (sample_no) ORDER BY round(raised_t, 9) DESC, sample_no"""
_EXCLUDED = """
FROM catch.sample WHERE exclusion IS NOT NULL AND species = $species
AND month_start = make_date($year, $month, 1) ORDER BY landing_date, sample_no"""
_AGES = f"""
SELECT age, fsum(landed.numbers) AS numbers, min(cutoff_cm) AS cutoff_cm, min(cv) AS cv,
    min(note) AS note
FROM catch.monthly_at_age AS landed JOIN catch.cutoff USING (species, year, month)
LEFT JOIN (
    SELECT species, year, month, age, cv, note, 'derived' AS source
    FROM catch.monthly_age_cv WHERE area = 'all'
) USING (species, year, month, age, source)
WHERE {_THIS} GROUP BY age ORDER BY age"""


def explain_month(db: Source, year: int, month: int, species: str | None, limit: int) -> list[str]:
    """Lines that tell each species' steps, donors, exclusions and numbers in a calendar month."""
    name = f"{month_name(month)} {year}"
    found = db.values(_SPECIES, {"year": year, "month": month}) if year else []
    if species and found and species not in found:
        raise UsageError(f"{name} has no {species}; it has {listed(found)}.")
    lines = [name if found else f"{name} has no catch and no samples."]
    for each in found:
        if species in (None, each):
            lines += [
                "",
                *_species_lines(db, {"species": each, "year": year, "month": month}, limit),
            ]
    return lines


def _species_lines(db: Source, key: Key, limit: int) -> Iterator[str]:
    used = db.row(
        f"SELECT fsum(tonnes) AS tonnes, min(source) AS source FROM catch.tonnes WHERE {_THIS}", key
    )
    assert used is not None
    basis = {"supplied": ", supplied ready-made", "derived": " on the landing sheets", None: ""}
    landed = "no tonnage" if used["tonnes"] is None else in_tonnes(used["tonnes"])
    yield f"{words(key['species'])}: {landed}{basis[used['source']]}"
    yield from _supplied_lines(db, key)
    yield from map(_step_line, db.rows(_STEPS, key))
    if db.setting("catch.strata") and (segments := db.rows(_SEGMENTS, key)):
        yield "  By segment:"
        yield from capped([_segment_line(row) for row in segments], limit)
    if db.value("SELECT count(*) FROM catch.sample"):
        yield from donor_lines(db.rows(_DONORS, key), limit)
        yield from exclusion_lines(db.rows(_EXCLUDED, key), "in this month", limit)
    yield from map(_age_line, db.rows(_AGES, key))


def _supplied_lines(db: Source, key: Key) -> Iterator[str]:
    source = db.value(
        f"SELECT min(source) FROM catch.candidate_length WHERE chosen AND {_THIS}", key
    )
    gaps = db.rows(f"FROM catch.frequency_gap WHERE {_THIS} ORDER BY area, fleet", key)
    if source == "supplied":
        yield "  The length frequency in use is supplied ready-made."
    elif source is None and not gaps:
        yield "  It has no length frequency."
    for gap in gaps:
        outcome = (
            f"that of {gap['borrowed_month']:%B %Y} is scaled from "
            f"{in_tonnes(gap['borrowed_month_t'])} to {in_tonnes(gap['tonnes'])}"
            if gap["borrowed_month"]
            else "no former month is near enough to stand in"
        )
        yield f"  The {words(gap['fleet'])} catch ({gap['area']}) has no frequency: {outcome}."


def _amount(row: Row) -> str:
    return f"{in_tonnes(row['tonnes'])} in {count_of(row['landings'], 'landing')}"


def _segment_line(row: Row) -> str:
    steps = f"at step {listed(map(str, row['steps']))}" if row["steps"] else "unallocated"
    return f"    {row['segment']}: {_amount(row)}, {steps}"


def _step_line(row: Row) -> str:
    amount = _amount(row)
    if row["step"] is None:
        return f"  Unallocated: {amount}."
    lender = f" ({row['borrowed_month']:%B %Y})" if row["borrowed_month"] else ""
    return f"  Step {row['step']}: {amount}, from {row['description']}{lender}."


def _age_line(row: Row) -> str:
    name = f"Adults (from {row['cutoff_cm']:g} cm)"
    if row["age"] == 0:
        name = f"Juveniles (below {row['cutoff_cm']:g} cm)"
    doubts = ["" if row["cv"] is None else f"CV {percent(row['cv'], 1)}", row["note"]]
    return ", ".join(filter(None, [f"  {name}: {number(row['numbers'])} fish", *doubts])) + "."
