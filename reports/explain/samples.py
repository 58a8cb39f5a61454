"""Lists of samples: those used, and those excluded."""

from collections.abc import Sequence

from ...store.errors import count_of
from ...store.tables import Row
from ..text import number, percent


def in_tonnes(value: float) -> str:
    """To the kilogram, with a plain space so that a terminal can search for it."""
    return f"{number(value, 3)} t"


def capped(lines: Sequence[str], limit: int) -> list[str]:
    """The first `limit` lines, and how to see the rest."""
    if not limit or len(lines) <= limit:
        return list(lines)
    return [*lines[:limit], f"    ... and {len(lines) - limit:,} more; --limit 0 lists all."]


def _sample(row: Row) -> str:
    facts = (
        f"{row['origin']} sample",
        row["landing_date"] and str(row["landing_date"]),
        row["pool_area"] and f"pool area {row['pool_area']}",
        row.get("segment"),
        f"{row['fish_measured']:,} fish",
        f"{row['source_file']} row {row['source_row']}",
    )
    return f"{row['sample_id']} ({', '.join(filter(None, facts))})"


def donor_lines(donors: Sequence[Row], limit: int) -> list[str]:
    """Rows of catch.sample with `raised_t`, largest first."""
    if not donors:
        return []
    fish = sum(row["fish_measured"] for row in donors)
    return [
        f"  It rests on {count_of(len(donors), 'sample')} with {fish:,} fish:",
        *capped([f"    {_sample(d)} raises {in_tonnes(d['raised_t'])}" for d in donors], limit),
    ]


def _reason(row: Row) -> str:
    if not row["exclusion"].endswith("expected mass"):
        return str(row["exclusion"])
    return (
        f"{row['exclusion']} ({number(row['sample_mass_g'])} g against "
        f"{number(row['expected_mass_g'])} g, off by {percent(abs(row['mass_error']))})"
    )


def exclusion_lines(excluded: Sequence[Row], period: str, limit: int) -> list[str]:
    """Excluded rows of catch.sample, each with its reason."""
    if not excluded:
        return [f"  No sample of this species {period} was excluded."]
    return [
        f"  Excluded {period}:",
        *capped([f"    {_sample(row)}: {_reason(row)}" for row in excluded], limit),
    ]
