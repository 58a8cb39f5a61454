"""Landings and samples by the further strata, such as gear."""

from ...blocks import Column, Table
from ...source import Source
from ...text import listed, percent, words
from .shared import heading

_MOST_SEGMENTS = 40
_SEGMENTS = """
WITH landed AS (
    SELECT species, segment, sum(landings) AS landings, fsum(tonnes) AS landed_t,
        coalesce(fsum(tonnes) FILTER (step = 0), 0) / nullif(fsum(tonnes), 0) AS first_step_share,
        coalesce(fsum(tonnes) FILTER (same_strata = ?), 0) / nullif(fsum(tonnes), 0) AS own_share
    FROM catch.pool_tonnes LEFT JOIN catch.ladder USING (step) GROUP BY species, segment
), sampled AS (SELECT species, segment, sum(samples) AS samples FROM catch.cell GROUP BY ALL)
SELECT species, segment, landings, landed_t, first_step_share, own_share,
    coalesce(samples, 0) AS samples
FROM landed LEFT JOIN sampled USING (species, segment)
ORDER BY round(landed_t, 6) DESC, species, segment"""


def segment_table(db: Source) -> Table | None:
    """Each segment's tonnage, and how much of it found samples of its own."""
    strata = db.setting("catch.strata")
    rows = db.rows(_SEGMENTS, [" ".join(strata)]) if strata else []
    if not rows:
        return None
    rest = len(rows) - _MOST_SEGMENTS
    return Table(
        "catch-segments",
        f"Landings and kept samples by {listed(map(words, strata))}.",
        [
            Column("species", "Species"),
            Column("segment", "Segment"),
            Column("landings", "Landings", 0),
            Column("landed_t", "t", 0),
            Column("samples", "Samples", 0),
            Column("first_step_share", "At step 0", group="Tonnage allocated", format=percent),
            Column("own_share", "Within the segment", group="Tonnage allocated", format=percent),
        ],
        [
            row | {"species": heading(row["species"])}
            for row in sorted(rows[:_MOST_SEGMENTS], key=lambda row: row["species"])
        ],
        f"{rest} smaller segments are in catch.pool_tonnes." if rest > 0 else "",
    )
