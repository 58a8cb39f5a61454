"""Units that files may use in place of ours."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..schema import Column
from .spelling import squash


class Unit(NamedTuple):
    """A unit, by its size relative to the others of its dimension."""

    name: str
    dimension: str
    size: Fraction


_THOUSAND_TONNES = r"(?:thousands?(?: of)?|x? ?1 ?000|'?000'?s?) ?(?:metric )?(?:t|tons?|tonnes?)"
# Longer spellings come first, so that "thousand tons" is not taken for "tons".
_SPELLINGS = {
    Unit("g/m2", "density", Fraction(1)): r"g[/ ]m\^?2|t[/ ]km\^?2",
    Unit("kg/m2", "density", Fraction(1000)): r"kg[/ ]m\^?2",
    Unit("kt", "mass", Fraction(10**9)): rf"kt|kilotonnes?|{_THOUSAND_TONNES}",
    Unit("t", "mass", Fraction(10**6)): r"t|tons?|tonnes?",
    Unit("kg", "mass", Fraction(1000)): r"kgs?|kilograms?",
    Unit("g", "mass", Fraction(1)): r"g|grams?",
    Unit("lb", "mass", Fraction("453.59237")): r"lbs?|pounds?",
    Unit("nmi2", "area", Fraction(1852**2)): r"(?:nmi|nm)\^?2",
    Unit("km2", "area", Fraction(10**6)): r"km\^?2",
    Unit("mm", "length", Fraction(1, 1000)): r"mm|millimet(?:re|er)s?",
    Unit("cm", "length", Fraction(1, 100)): r"cm|centimet(?:re|er)s?",
    Unit("m", "length", Fraction(1)): r"m|met(?:re|er)s?",
    Unit("km", "length", Fraction(1000)): r"km|kilomet(?:re|er)s?",
    Unit("nmi", "length", Fraction(1852)): r"nmi|nm|nautical miles?",
    Unit("billion", "number", Fraction(10**9)): r"billions?",
    Unit("million", "number", Fraction(10**6)): r"millions?",
    Unit("thousand", "number", Fraction(1000)): r"thousands?|'000s?",
    Unit("fish", "number", Fraction(1)): r"fish|numbers|count",
    Unit("%", "share", Fraction(1, 100)): r"%|percent(?:age)?s?|pct",
    Unit("fraction", "share", Fraction(1)): r"fraction|proportion|share|cv",
}
_UNITS = list(_SPELLINGS)
_ANY_UNIT = re.compile(
    "(?:(?<![a-z0-9])|(?=%))(?:"
    + "|".join(f"({spelling})" for spelling in _SPELLINGS.values())
    + ")(?![a-z0-9])"
)


def _words(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower().replace("’", "'")
    return " ".join(re.sub(r"[_()\[\].,]", " ", text).split())


def _unit_of(match: re.Match[str]) -> Unit:
    return _UNITS[(match.lastindex or 1) - 1]


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, Unit | None]:
    """'Length (mm)' is the squashed stem 'length' and the unit mm."""
    words = _words(heading)
    for match in _ANY_UNIT.finditer(words):
        if match.end() == len(words):
            return squash(words[: match.start()]).removesuffix("in"), _unit_of(match)
    return squash(heading), None


def named_unit(text: str) -> Unit | None:
    """The unit that the whole text names."""
    stem, unit = split_unit(text)
    return None if stem else unit


def units_mentioned(text: str) -> list[Unit]:
    """Units in running text, where a single letter is too likely to be something else."""
    return [
        _unit_of(match)
        for match in _ANY_UNIT.finditer(_words(text))
        if match[0] == "%" or len(match[0]) > 1
    ]


def unit_of_column(column: Column) -> Unit | None:
    """Our unit for a column, which its name carries."""
    return split_unit(column.name)[1] if column.type in ("number", "integer") else None


def alternatives(unit: Unit) -> str:
    """The names of the units that can be converted to this one."""
    return ", ".join(other.name for other in _UNITS if other.dimension == unit.dimension)
