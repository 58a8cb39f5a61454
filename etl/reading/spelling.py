"""Comparing words that people spell in more than one way."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from fnmatch import fnmatchcase
from functools import lru_cache

# Marks that spreadsheets, R, pandas and databases write for a missing value.
BLANKS = frozenset({"", "na", "n/a", "nan", "null", "-", "–", "—"})

_MONTHS = (
    "january januarie",
    "february februarie",
    "march maart mrt",
    "april",
    "may mei",
    "june junie",
    "july julie",
    "august augustus",
    "september sept",
    "october oktober",
    "november",
    "december desember",
)
MONTH_NUMBERS = {
    spelling: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for spelling in (name, name[:3])
}

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u2060\ufeff]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# The two ways in which a spreadsheet is told to keep leading zeros, and quotes after a space.
_WRAPPED = re.compile(r"""=?"([^"]*)"|'(\d+)""")
_PADDED_NUMBER = re.compile(r"0*(\d+?)(?:\.0+)?")


def tidy(text: str) -> str:
    """The text as it looks on screen: composed accents, single spaces, nothing invisible."""
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).translate(_FULL_WIDTH)
    text = " ".join(text.split())
    wrapped = _WRAPPED.fullmatch(text)
    return (wrapped[1] or wrapped[2] or "").strip() if wrapped else text


@lru_cache(maxsize=4096)
def squash(text: str) -> str:
    """Letters and digits alone, in lower case: 'Landing ID' and 'landing_id' agree."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def snake_case(text: str) -> str:
    """'Round herring.' becomes 'round_herring'."""
    return re.sub(r"[\W_]+", "_", text.lower()).strip("_")


def fold(identifier: str) -> str:
    """An identifier without what spreadsheets and typists change: letter case, leading zeros."""
    padded = _PADDED_NUMBER.fullmatch(identifier)
    return padded[1] if padded else identifier.lower()


def matches(name: str, pattern: str) -> bool:
    """Whether a name fits a pattern in which only `*` is special, in any letter case."""
    pattern = pattern.replace("\\", "/").lower().replace("[", "[[]").replace("?", "[?]")
    return fnmatchcase(name.lower(), pattern)


def _differs_by_a_word(short: str, name: str) -> bool:
    """LandingSite is no misspelling of landing_id, however many letters they share."""
    first, _, last = name.rpartition("_")
    rest = short.removeprefix(squash(first))
    if rest == short or sorted(rest) == sorted(last):
        return False
    return len(rest) > 2 and SequenceMatcher(None, rest, last).ratio() < 0.6


def resembling(word: str, known: Iterable[str]) -> str | None:
    """The known name of which the word looks like a misspelling or an abbreviation."""
    short = squash(word)

    def likeness(name: str) -> float:
        ratio = SequenceMatcher(None, short, squash(name)).ratio() * (
            not _differs_by_a_word(short, name)
        )
        is_abbreviation = len(short) >= 3 and squash(name).startswith(short)
        return max(ratio, 0.8 if is_abbreviation else 0)

    nearest = max(known, key=likeness, default=None)
    return nearest if nearest is not None and likeness(nearest) >= 0.8 else None
