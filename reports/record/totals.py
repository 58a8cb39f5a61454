"""What the catch and survey sections share: counts of fish, and the constants of a species."""

from collections.abc import Sequence

from ...store.tables import Row
from ..blocks import Column, Table
from ..text import constant, words

_UNITS = (("billions", 1e9), ("millions", 1e6), ("thousands", 1e3))


def numbers_table(id: str, caption: str, rows: Sequence[Row], note: str = "") -> Table | None:
    """`numbers` by `year`, with a column for each `group` and `series`. Captions take {unit}."""
    if not rows:
        return None
    # The unit is one in which even a series of few fish keeps its digits.
    series = dict.fromkeys((row["group"], row["series"]) for row in rows)
    least = min(max(r["numbers"] for r in rows if (r["group"], r["series"]) == s) for s in series)
    unit, size = next((each for each in _UNITS if least >= 10 * each[1]), ("fish", 1))
    years: dict[int, Row] = {year: {"year": year} for year in sorted({r["year"] for r in rows})}
    for row in rows:
        years[row["year"]][repr((row["group"], row["series"]))] = row["numbers"] / size
    columns = [Column(repr(each), each[1], 3 * (size > 1), each[0]) for each in series]
    caption = caption.replace("{unit}", f", in {unit}" * (size > 1), 1)
    return Table(id, caption, [Column("year", "Year"), *columns], list(years.values()), note)


def constants_table(
    id: str, caption: str, rows: Sequence[Row], columns: Sequence[Column]
) -> Table | None:
    """A row for each species, without the columns that none of them has."""
    given = [each for each in columns if any(row[each.key] is not None for row in rows)]
    if not given:
        return None
    named = [row | {"species": words(row["species"]).capitalize()} for row in rows]
    return Table(id, caption, [Column("species", "Species"), *given], named)


def curve_columns(a: str, b: str) -> list[Column]:
    """The width of a length class and the weight curve, which has these keys."""
    group = "Weight (g) = a × length^b"
    return [
        Column("length_step_cm", "Length class (cm)", format=constant),
        Column(a, "a", group=group, format=constant),
        Column(b, "b", group=group, format=constant),
    ]
