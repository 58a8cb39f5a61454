"""How one landing was placed, and where its length frequencies came from."""

from ...store.errors import UsageError, count_of
from ...store.tables import Row
from ..source import Source
from ..text import listed, long_date, words
from .samples import donor_lines, exclusion_lines, in_tonnes

_ALLOCATED = """
SELECT * FROM catch.allocation LEFT JOIN catch.ladder USING (step)
WHERE landing_id = ? ORDER BY tonnes DESC, species"""
_DONORS = """
SELECT sample.*, raised_t FROM catch.landing_donor AS donor
JOIN catch.sample AS sample USING (sample_no)
WHERE donor.landing_id = ? AND donor.species = ? ORDER BY round(raised_t, 9) DESC, sample_no"""
# Those that the ladder could have reached by this step, had they been kept and in the right place.
_EXCLUDED = """
SELECT * FROM catch.sample AS sample
WHERE exclusion IS NOT NULL AND species = $species AND (kind = $kind OR target IS NULL) AND (
    landing_id = $landing_id
    OR month_start BETWEEN $borrowed_month::DATE AND $month_start
    OR EXISTS (
        SELECT 1 FROM catch.ladder WHERE step <= coalesce($step, step) AND (
            abs(sample.week_start - $week_start::DATE) <= 7 * weeks
            OR date_diff('month', $month_start::DATE, sample.month_start) = month_offset)))
ORDER BY abs(landing_date - $landing_date::DATE), sample_no"""


def is_landing(db: Source, landing_id: str) -> bool:
    """Whether there is such a landing."""
    return bool(db.value("SELECT count(*) FROM catch.landing WHERE landing_id = ?", [landing_id]))


def explain_landing(db: Source, landing_id: str, species: str | None, limit: int) -> list[str]:
    """Lines that tell a landing's place, and each species' step, donors and exclusions."""
    landing = db.row("FROM catch.landing WHERE landing_id = ?", [landing_id])
    if landing is None:
        raise UsageError(_no_such_landing(db, landing_id))
    parts = db.rows(_ALLOCATED, [landing_id])
    wanted = [part for part in parts if species in (None, part["species"])]
    if not wanted:
        held = listed(part["species"] for part in parts)
        raise UsageError(f"Landing {landing_id} has no {species}; it has {held}.")
    flags = db.values(
        "SELECT detail FROM catch.flag WHERE landing_id = ? ORDER BY flag, source_row", [landing_id]
    )
    lines = [*_placing(landing), *(f"Flagged: {detail}" for detail in flags)]
    for part in wanted:
        lines += ["", *_species_lines(db, landing, part, limit)]
    return lines


def _no_such_landing(db: Source, landing_id: str) -> str:
    example = db.value("SELECT min(landing_id) FROM catch.landing")
    hint = f"Ids look like {example}" if example else "This project has no landing sheets"
    return f"There is no landing {landing_id!r}. {hint}; a month is written like 2004-05."


def _placing(landing: Row) -> list[str]:
    vessel = f" by vessel {landing['vessel']}" if landing["vessel"] else ""
    area = f"pool area {landing['pool_area']}" if landing["pool_area"] else "no pool area"
    basis = {
        "throw": f"Throw {landing['throw_no']}, "
        + ("its only one," if landing["throws"] == 1 else f"the largest of {landing['throws']},"),
        "landing": "Its landing sheet",
        "inferred": "Inference from other landings",
        "default": "The default",
    }[landing["placed_by"]]
    segment = f" and {landing['segment']}" if landing.get("segment") else ""
    return [
        f"Landing {landing['landing_id']}: {in_tonnes(landing['landed_t'])} landed{vessel} on "
        f"{long_date(landing['landing_date'])}, with target {words(landing['target'])}{segment}.",
        f"{basis} places it in {area}, on the {landing['coast']} coast, in the week of Monday "
        f"{long_date(landing['week_start'])}.",
    ]


def _step_line(db: Source, part: Row) -> str:
    if part["step"] is None:
        if db.value("SELECT count(*) FROM catch.sample"):
            return "  Unallocated: no step found a sample, so it counts in tonnes only."
        return "  Not allocated: the project has no length samples."
    lender = f" ({part['borrowed_month']:%B %Y})" if part["borrowed_month"] else ""
    missed = f" The {count_of(part['step'], 'step')} before it found none." if part["step"] else ""
    return f"  Allocated at step {part['step']}: {part['description']}{lender}.{missed}"


def _species_lines(db: Source, landing: Row, part: Row, limit: int) -> list[str]:
    kind = "" if part["kind"] == "any" else f", matched with {part['kind']} samples only"
    reach = {
        key: landing[key] for key in ("landing_id", "landing_date", "week_start", "month_start")
    }
    reach |= {key: part[key] for key in ("species", "kind", "step", "borrowed_month")}
    return [
        f"{words(part['species'])}: {in_tonnes(part['tonnes'])}, {words(part['fleet'])}{kind}",
        _step_line(db, part),
        *donor_lines(db.rows(_DONORS, [landing["landing_id"], part["species"]]), limit),
        *exclusion_lines(db.rows(_EXCLUDED, reach), "in the period searched", limit),
    ]
