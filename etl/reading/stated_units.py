"""What a heading or a title says about units, and what in it is not understood."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..schema import Column
from .spelling import MONTH_NUMBERS
from .units import (
    FISH,
    FRACTION,
    TONNE,
    Term,
    Unit,
    multiple,
    plain_words,
    terms_in,
    unit_of_column,
    without,
)

BRACKET = re.compile(r"[(\[{]([^()\[\]{}]*)(?:[)\]}]|$)")

# Measures that have no one size, or a name that hides one.
_ODD_MEASURE = re.compile(
    r"\b(?:box|boxes|baskets?|crates?|bags|barrels?|bushels?|buckets|cwt|hundredweights?"
    r"|quintals?|stones?|oz|ounces?|hl|hectolit\w+|lit(?:re|er)s|m3|(?:short|long|us) tons?"
    r"|mega ?ton\w*|inch(?:es)?|feet|(?<!n )(?<!naut )(?<!nautical )miles|half|tenths?"
    r"|dozens?|lakhs?|tens|per mille|log ?(?:10|e)|ln|hectares?)\b|‰|/ ?10+\b"
)
# As in catch_100kg, M tonnes and length_in.
_ODD_SCALE = re.compile(r"\b(?:(?:10|50|100|m|mil|e\d) ?(?:kg|t|tons|tonnes|fish)\b|in$)")
# What a bracket may say that has no bearing on the unit.
_ASIDE = re.compile(
    r"(?:19|20)\d\d(?: ?[-–/] ?\d{2,4})?|\d+ ?khz|(?:method|table|note|ages?) ?\d+\+?|^[a-f1-9]$"
    r"|0 ?- ?1$|m ?2 ?/? ?n ?m(?:i|ile)? ?-?2|(?:/ ?|per )(?:fish|ind\w*|year|yr|month|trip|haul)\b"
    r"|(?<=nearest )[\d.,]+|[\d.,]+(?= ?[cm]m (?:class|bin|group|step|interval))|(?<=m )bins?\b"
)
_REMARKS = """
    a actual adjusted adults all anchovy and annual approx at average below bound bycatch calculated
    catch caudal class classes coast combined commercial cont continued corrected count decimal
    directed discards draft east est estimate estimated female females final fl fleets for fork
    fresh from gears green gross groups hake herring incl including juveniles landed landings length
    live lower mackerel male males mass mean measured metric monthly nearest net nett new nominal
    observed official old only or pilchard prelim preliminary provisional raised raw recorded
    recruits redeye reported revised rings round rounded rw sa sample sardine sl south species
    standard steps sum survey the tl to total updated weighed weight weighted west wet whole winter
    wr wt ww y year years yr yrs
"""
_PLAIN_WORDS = {*_REMARKS.split(), *MONTH_NUMBERS}


class Stated(NamedTuple):
    """What a heading says about the unit of one of our columns."""

    unit: Unit | None = None
    is_bracketed: bool = False
    puzzle: str | None = None
    """What may be a unit or a multiplier, but cannot be applied."""
    aside: str | None = None
    """A bracket that is not understood, but reads as a remark."""


class Mention(NamedTuple):
    """A unit in running text, a multiplier, or the two together."""

    times: int
    unit: Unit | None


def is_amount(column: Column) -> bool:
    """Whether a column holds measurements, and not dates, places or serial numbers."""
    labels = ("year", "month", "quarter", "vintage", "longitude", "latitude", "_no", "row_count")
    return column.type in ("number", "integer") and not column.name.endswith(labels)


@lru_cache(maxsize=4096)
def stated_in(heading: str, column: Column) -> Stated:
    """A bracket outranks the words outside it, so that `tonnes (kg)` is in kilograms."""
    ours, words = unit_of_column(column), plain_words(heading)
    brackets, outside = BRACKET.findall(words), BRACKET.sub(" ", words).strip()
    own_words = frozenset(plain_words(f"{column.name} {column.unit} {column.description}").split())
    if odd := _ODD_MEASURE.search(words) or _ODD_SCALE.search(outside):
        return Stated(puzzle=odd[0])
    inner: list[Term] = []
    aside = None
    for bracket in brackets:
        text = _ASIDE.sub(" ", bracket)
        if ours is None:
            text = " ".join(word for word in re.split(r"[ /]", text) if word not in own_words)
        terms = terms_in(text)
        unknown = _unknown_words(text, terms, own_words)
        if bracket.strip() == "in" or _is_foreign(terms, ours) or _may_be_unit(unknown, text):
            return Stated(puzzle=bracket)
        aside = bracket if unknown else aside
        inner += terms
    outer = [term for term in terms_in(outside) if _counts_outside(term, outside)]
    last = [term for term in outer[-1:] if term.end == len(outside) and term.end - term.start > 1]
    if (
        ours
        and not inner
        and _is_foreign([t for t in last if t.unit not in (FISH, FRACTION)], ours)
    ):
        return Stated(puzzle=outside[last[0].start :])
    return _combined(inner, outer, ours, words)._replace(aside=aside)


def _unknown_words(text: str, terms: list[Term], own_words: frozenset[str]) -> list[str]:
    rest = re.findall(r"[^\s/&+=]+", without(text, terms))
    return [word for word in rest if word not in _PLAIN_WORDS and word not in own_words]


def _may_be_unit(unknown: list[str], text: str) -> bool:
    """A unit is a word or two, or has figures or signs. Anything longer reads as a remark."""
    is_short = len(unknown) == 1 and len(text.split()) <= 2 and not re.search(r"^\w+ \w{6,}", text)
    return is_short or not all(word.isalpha() and word != "per" for word in unknown)


def _is_foreign(terms: list[Term], ours: Unit | None) -> bool:
    """Whether the terms measure something else, as (numbers) does above tonnes."""
    units = {term.unit for term in terms if term.unit}
    others = {unit for unit in units if not ours or unit.dimension != ours.dimension}
    return bool(others - {FISH, FRACTION} or (ours and others and others == units))


def _counts_outside(term: Term, words: str) -> bool:
    """A single letter is a unit only at the end, or beside a multiplier."""
    if term.end - term.start > 1 or words[term.start] == "%" or term.end == len(words):
        return True
    return any(each.times for each in terms_in(words))


def _combined(inner: list[Term], outer: list[Term], ours: Unit | None, words: str) -> Stated:
    def units(terms: list[Term]) -> list[Unit]:
        found = [t.unit for t in terms if ours and t.unit and t.unit.dimension == ours.dimension]
        return [unit for unit in found if unit not in (FISH, FRACTION)]

    times = {t.times for t in inner if t.times} or {t.times for t in outer if t.times}
    named = set(units(inner) or units(outer)[-1:])
    if not named and ours and any(term.unit == FRACTION == ours for term in inner):
        named = {FRACTION}
    if times and ours and ours.dimension == "number":
        named = {FISH}
    # "CV x 100" may mean either way round, and "Landed ('000)" does not say of what.
    can_multiply = ours and named and ours.dimension in ("number", "mass", "area")
    if len(times) > 1 or len(named) > 1 or (times and not can_multiply):
        return Stated(puzzle=words)
    unit = multiple(min(times, default=1), named.pop()) if named else None
    return Stated(unit, is_bracketed=bool(units(inner)) or any(term.times for term in inner))


def mentions_in(caption: str) -> list[Mention]:
    """The units in running text. A quantity, such as "over 100 kg", names none."""
    words = plain_words(caption)
    groups: list[list[Term]] = []
    for term in terms_in(words):
        before = groups[-1] if groups else []
        is_joined = len(before) == 1 and not without(words[before[0].end : term.start], [])
        if is_joined and bool(before[0].times) != bool(term.times):
            before.append(term)
        else:
            groups.append([term])
    return [
        Mention(
            max(term.times or 1 for term in group),
            next((term.unit for term in group if term.unit), None),
        )
        for group in groups
        if _is_mention(words[: group[0].start], words[group[0].start : group[-1].end])
    ]


def _is_mention(before: str, text: str) -> bool:
    is_set_off = re.search(r"(?:[(\[{] ?|\bin )$", before) is not None
    if re.search(r"(?<!\d{3})(?<!table )(?<!table \d)\d ?$", before) and text[0] not in "x*'":
        return False
    if re.search(r"\b(?:over|under|than|least|most|above|below|from|nearest) $", before):
        return False
    return is_set_off or text == "%" or (len(text) > 1 and not re.fullmatch(r"1[\d ,.]*", text))


def odd_brackets(caption: str) -> list[str]:
    """The brackets of a title that name a measure which cannot be converted."""
    words = plain_words(caption)
    found = [*BRACKET.findall(words), *re.findall(r"\bin ((?:\d+ ?)?\w+(?: tons)?)", words)]

    def is_odd(text: str) -> bool:
        rest = without(plain := _ODD_MEASURE.sub(" ", text), terms_in(plain))
        has_size = plain != text or (rest and (terms_in(text) or re.match(r" ?[x*] ?\d", text)))
        return bool(has_size) and re.fullmatch(r"(?!19|20)[\d ,./^x]*", rest) is not None

    return list(filter(is_odd, found))


def concerns(mention: Mention, ours: Unit) -> bool:
    """Whether a title's unit could be that of a column. Only totals come in thousands."""
    if mention.unit is None:
        return ours.dimension == "number" or ours == TONNE
    is_vague = mention.times == 1 and mention.unit in (FISH, FRACTION)
    return mention.unit.dimension == ours.dimension and not is_vague
