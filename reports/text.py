"""Numbers, dates and lists in words. Rounding happens here and nowhere earlier."""

import calendar
import datetime
import math
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from itertools import groupby
from typing import Any

from ..store.errors import ReportError, count_of

MISSING = "–"


def number(value: float | None, decimals: int = 0) -> str:
    """1,234.5, with a true minus sign and halves rounded up, as a reader would round them."""
    if value is None:
        return MISSING
    if not math.isfinite(value):
        raise ReportError(f"A document was about to print {value}, which is not a number.")
    rounded = Decimal(f"{value:.15g}").quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)
    return f"{rounded:z,.{decimals}f}".replace("-", "−")


def significant(value: float | None, digits: int = 3) -> str:
    """A number of unknown size, to so many significant digits."""
    if not value or not math.isfinite(value):
        return number(value)
    exponent = math.floor(math.log10(abs(value)))
    if -4 <= exponent < 12:
        return number(value, max(digits - 1 - exponent, 0))
    mantissa, power = f"{value:.{digits - 1}e}".replace("-", "−", value < 0).split("e")
    return (
        f"{mantissa} × 10{str(int(power)).translate(str.maketrans('-0123456789', '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'))}"
    )


def constant(value: float) -> str:
    """A constant with the digits that it was given, or six if it was computed."""
    return format(Decimal(f"{value:.6g}"), "f").replace("-", "−")


def tonnes(value: float | None, decimals: int = 0) -> str:
    """90,776 t, kept on one line."""
    return MISSING if value is None else f"{number(value, decimals)}\N{NO-BREAK SPACE}t"


def limit_tonnes(value: float, kind: str) -> str:
    """A limit as it is stated: a TAC in whole tonnes, a TAB to a tenth if it has one."""
    return tonnes(value, int(kind == "tab" and round(value, 1) % 1 != 0))


def at_most(value: float | None) -> str:
    """An upper limit in whole tonnes, never rounded up."""
    return tonnes(None if value is None else math.floor(value))


def percent(share: float | None, decimals: int = 0) -> str:
    """A share of one as a percentage."""
    return MISSING if share is None else f"{number(100 * share, decimals)}%"


def long_date(date: datetime.date) -> str:
    """5 June 1996."""
    return f"{date.day} {month_name(date.month)} {date.year}"


def month_name(month: int) -> str:
    """June."""
    return calendar.month_name[month]


def words(name: str) -> str:
    """`round_herring` as round herring."""
    return name.replace("_", " ")


def listed(items: Iterable[Any]) -> str:
    """a, b and c."""
    texts = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def year_ranges(years: Iterable[int]) -> str:
    """1984–1987, 1990 and 1992."""
    runs = (
        [year for _, year in run]
        for _, run in groupby(enumerate(sorted(set(years))), lambda pair: pair[1] - pair[0])
    )
    return listed(f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs)


FILTERS = {
    function.__name__: function
    for function in (
        number,
        significant,
        constant,
        tonnes,
        limit_tonnes,
        at_most,
        percent,
        long_date,
        month_name,
        words,
        listed,
        year_ranges,
        count_of,
    )
}
