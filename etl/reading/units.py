"""Units and multipliers that files may use in place of ours, and how they are spelt."""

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


TONNE, GRAM = Unit("t", "mass", Fraction(10**6)), Unit("g", "mass", Fraction(1))
# These two say what is measured, and so give way to any other unit.
FISH, FRACTION = Unit("fish", "number", Fraction(1)), Unit("fraction", "share", Fraction(1))

_NMI = r"(?:n ?mi?|n ?miles?|naut(?:ical)? miles?)"
_KM = r"(?:kms?|kilomet(?:re|er)s?)"
_T = r"(?:(?:metric )?(?:tons?|tonn(?:es?)?|t)|mt|toneladas)"
_KG = r"(?:kg'?s|kg|kilo'?s|kilo|kilogr(?:am(?:me)?s?)?)"
_NMI2, _KM2, _M2 = (rf"(?:{each} ?-?2|sq(?:uare)? ?{each})" for each in (_NMI, _KM, "m"))
_PER = r"(?: ?/ ?| per | )"
# Longer spellings come first, so that "kg/m2" is not taken for "kg".
SPELLINGS = {
    Unit("g/m2", "density", Fraction(1)): rf"g{_PER}{_M2}|{_T}{_PER}{_KM2}",
    Unit("kg/m2", "density", Fraction(1000)): rf"{_KG}{_PER}{_M2}",
    Unit("t/nmi2", "density", Fraction(10**6, 1852**2)): rf"{_T}{_PER}{_NMI2}",
    TONNE: _T,
    Unit("kg", "mass", Fraction(1000)): _KG,
    GRAM: r"g|gr|gms?|gram(?:me)?s?",
    Unit("mg", "mass", Fraction(1, 1000)): r"mg|milligrams?",
    Unit("lb", "mass", Fraction("453.59237")): r"lbs?|pounds?",
    Unit("nmi2", "area", Fraction(1852**2)): _NMI2,
    Unit("km2", "area", Fraction(10**6)): _KM2,
    Unit("m2", "area", Fraction(1)): _M2,
    Unit("mm", "length", Fraction(1, 1000)): r"mm|millimet(?:re|er)s?",
    Unit("cm", "length", Fraction(1, 100)): r"cms?|[cs]entimet(?:re|er)s?",
    Unit("m", "length", Fraction(1)): r"m|met(?:re|er)s?",
    Unit("km", "length", Fraction(1000)): _KM,
    Unit("nmi", "length", Fraction(1852)): _NMI,
    FISH: r"fish|numbers?|counts?|individuals|ind|nos?|n",
    Unit("%", "share", Fraction(1, 100)): r"%|per ?[cs]ent(?:age)?s?|pct|perc",
    FRACTION: r"fraction|proportion|share|cv",
}
# Mill and bill are words too, unless a unit follows or nothing does.
_SHORT = r"(?= ?(?:$|[)\]]|t\b|ton|kg|fish))"
_MULTIPLIER_WORDS = {
    10**2: r"hundreds?",
    10**3: r"thousands?|thous|thou|thsd|ths|tsd|duisende?|tusen|tausend|milliers?|k",
    10**6: rf"millions?|mill{_SHORT}|mln|mio|mn|miljoene?|millione[nr]|millones",
    10**9: rf"billions?|bill{_SHORT}|bn|miljarde?|milliards?",
    10**12: r"trillions?",
}
_MULTIPLIER_NAMES = {10**3: "thousand", 10**6: "million", 10**9: "billion"}
_IN_FIGURES = (
    r"(?:[x*] ?)?(?:10 ?(?:\^|\*\*) ?(?P<power>\d\d?)|1e\+?(?P<exponent>\d\d?))"
    r"|(?P<zeros>(?:[x*] ?)?(?:10{0,2}(?:[ ,.']?000)+|'?000(?:[ ,']?000)*)(?:'?s)?"
    r"|[x*] ?10{1,2}|100'?s)"
)
_TERM = re.compile(
    rf"(?:(?<![a-z0-9])(?<!\d[ ,.'])|(?=[x*] ?1))(?:{_IN_FIGURES})(?![,.]?\d)"
    r"|(?:(?<![a-z])|(?=%))(?:"
    + "|".join(f"(?P<times{size}>{words})" for size, words in _MULTIPLIER_WORDS.items())
    + "|"
    + "|".join(f"(?P<unit{at}>{words})" for at, words in enumerate(SPELLINGS.values()))
    + r")(?:(?![a-z0-9])|(?=x1))"
)
_RESPELLINGS = (
    (r"10([⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"10^\1"),
    (r"\bMt\b", "megaton"),
    # Words that are run together, as in LandedKg and WEIGHTKG.
    (r"(?<=[a-z]{2})(?=[A-Z])|(?i:(?<=[a-z]{2})(?=(?:kgs?|tonnes)\b)|(?<=th|en)(?=[cm]m\b))", " "),
    (r"(?i)(?<![a-z])(?:kt|ktons?|ktonnes?|kilo ?ton(?:ne)?s?)(?![a-z])", "thousand t"),
    (r"(?<=[a-zA-Z])\^(?=-?2)", ""),
    (r"_|(?<!\d)[.,]|[.,](?!\d)", " "),
)


class Term(NamedTuple):
    """A multiplier or a unit, and where it stands in some plain words."""

    times: int | None
    unit: Unit | None
    start: int
    end: int


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """The text in lower case, with one way of writing powers, quotes and spaces."""
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    text = unicodedata.normalize("NFKC", text.translate(str.maketrans("×’‘`´", "x''''")))
    return " ".join(text.lower().replace("−", "-").split())


def terms_in(words: str) -> list[Term]:
    """The multipliers and units in some plain words."""
    terms = []
    for match in _TERM.finditer(words):
        name, text = next(group for group in match.groupdict().items() if group[1])
        if name.startswith("unit"):
            terms.append(Term(None, list(SPELLINGS)[int(name[4:])], *match.span()))
        elif name.startswith("times"):
            terms.append(Term(int(name[5:]), None, *match.span()))
        else:
            power = text.count("0") if name == "zeros" else int(text)
            terms.append(Term(10**power, None, *match.span()))
    return terms


def without(words: str, terms: list[Term]) -> str:
    """What is left of the words, less these terms and the little words that join them."""
    for term in reversed(terms):
        words = f"{words[: term.start]} {words[term.end :]}"
    return " ".join(re.sub(r"\b(?:in|of|de|x)\b|[()\[\]{}'*:;-]", " ", words).split())


def multiple(times: int, unit: Unit) -> Unit:
    """A unit such as a thousand tonnes, under a name that `named_unit` reads."""
    if times == 1:
        return unit
    word = _MULTIPLIER_NAMES.get(times, f"x{times}")
    name = {"thousand t": "kt"}.get(name := f"{word} {unit.name}", name.removesuffix(" fish"))
    return Unit(name, unit.dimension, unit.size * times)


def named_unit(text: str) -> Unit | None:
    """The unit that the whole text names. A multiplier alone counts fish."""
    words = plain_words(text)
    terms = terms_in(words)
    times = {term.times for term in terms if term.times}
    units = {term.unit for term in terms if term.unit}
    if not terms or without(words, terms) or len(times) > 1 or len(units) > 1:
        return None
    return multiple(min(times, default=1), min(units, default=FISH))


def split_unit(heading: str) -> tuple[str, Unit | None]:
    """'Length (mm)' is the squashed stem 'length' and the unit mm."""
    words = plain_words(heading)
    for term in terms_in(words):
        if unit := named_unit(words[term.start :]):
            return squash(words[: term.start]).removesuffix("in"), unit
    return squash(heading), None


def units_mentioned(text: str) -> list[Unit]:
    """Every unit that a text names, with the multiplier that stands just before it."""
    words, units = plain_words(text), []
    terms = terms_in(words)
    while terms:
        first = terms.pop(0)
        both = terms and first.times and named_unit(words[first.start : terms[0].end])
        if both:
            terms.pop(0)
        # In running text a single letter is too likely to be something else.
        if both or first.end - first.start > 1 or words[first.start] == "%":
            units.append(both or first.unit or multiple(first.times or 1, FISH))
    return units


@lru_cache(maxsize=4096)
def split_name(name: str) -> tuple[str, Unit | None]:
    """Our `mean_weight_g` is the stem `mean_weight` and the unit g."""
    parts = name.split("_")
    for at in range(len(parts)):
        unit = named_unit(" ".join(parts[at:]))
        if unit and parts[-1] != "no":
            stem = at + (parts[at] == "numbers" and unit != FISH)
            return "_".join(parts[:stem]), unit
    return name, None


def unit_of_column(column: Column) -> Unit | None:
    """Our unit for a column, which its name carries."""
    return split_name(column.name)[1] if column.type in ("number", "integer") else None


def is_additive(column: Column) -> bool:
    """Whether a column's values are parts of a whole, so that a copy of one counts twice."""
    unit = unit_of_column(column)
    others = ("mass_g", "nasc", "density_g_m2", "area_nmi2", "proportion", "examined", "infected")
    return (
        unit == TONNE or (unit is not None and unit.dimension == "number") or column.name in others
    )


def alternatives(unit: Unit) -> str:
    """The names of the units that can be converted to this one."""
    names = [other.name for other in SPELLINGS if other.dimension == unit.dimension]
    more = {"mass": ["kt"], "number": list(_MULTIPLIER_NAMES.values())}
    return ", ".join(names + more.get(unit.dimension, []))
