"""Dates in any order, with month names, or as spreadsheet serial numbers."""

import re
from collections.abc import Collection, Mapping
from datetime import date, timedelta

import polars as pl

from ..schema import Column
from .grid import DAY_ZERO_1900
from .numbers import Parsed
from .spelling import BLANKS, MONTH_NUMBERS, tidy

FIRST_YEAR, LAST_YEAR = 1900, 2200
# Two-digit years from here on are in the 1900s.
_CENTURY_PIVOT = 50
_ORDERS = {"day_first": (2, 1, 0), "month_first": (2, 0, 1), "year_first": (0, 1, 2)}
_TIME = (
    r"(?i)(?:T|,? +)\d{1,2}[:h]\d\d(?::\d\d(?:[.,]\d+)?)?"
    r" ?(?:[ap]m)? ?(?:Z|UTC|SAST|[+-][\d:]+)?\s*$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_EXPECTED = f"a real date from {FIRST_YEAR} to {LAST_YEAR}, such as 2024-01-31"
_AMBIGUOUS = (
    "a date that can be read only one way, but day, month and year fit in more than one order. "
    'Set `date_order` in [inputs] to "day_first", "month_first" or "year_first"'
)
_HALF_CONVERTED = (
    "dates all stored alike. This one is text, and the date cells of its column all fall on days "
    "1 to 12, as when Excel has swapped their days and months. Import them again or, if they are "
    "right, set `date_order` in [inputs]"
)

Readings = dict[str, date | None]
"""The date that a text stands for in each order."""


def parse_dates(
    texts: Mapping[Column, pl.Series],
    order: str | None,
    is_spreadsheet: bool,
    day_zero: date | None = DAY_ZERO_1900,
) -> dict[Column, Parsed]:
    """Read a file's date columns together, in the one order that fits most of their dates."""
    quick = {column: _iso_dates(text) for column, text in texts.items()}
    others = {
        column: text.str.replace(_TIME, "")
        for column, text in texts.items()
        if quick[column].null_count() > text.null_count()
    }
    distinct = {each for text in others.values() for each in text.drop_nulls().unique()}
    readings = {text: _readings(tidy(text).lower(), day_zero, order) for text in distinct}
    orders = [order] if order else _likeliest_orders(readings.values())
    values: dict[str, date] = {}
    faults: dict[str, str] = {}
    for text, each in readings.items():
        dates = {each[name] for name in orders}
        if len(dates) > 1:
            faults[text] = _AMBIGUOUS
        elif (value := dates.pop()) is not None:
            values[text] = value
        elif tidy(text).lower() not in BLANKS:
            faults[text] = _EXPECTED + _order_hint(each, orders)
    parsed: dict[Column, Parsed] = {column: (dates, None) for column, dates in quick.items()}
    for column, text in others.items():
        doubts = _half_converted(text.unique(), values) if is_spreadsheet and not order else {}
        expected = text.replace_strict(faults | doubts, default=None, return_dtype=pl.String)
        parsed[column] = (
            text.replace_strict(values, default=None, return_dtype=pl.Date),
            expected if faults or doubts else None,
        )
    return parsed


def _iso_dates(text: pl.Series) -> pl.Series:
    dates = text.str.to_date("%Y-%m-%d", strict=False)
    in_range = dates.is_between(date(FIRST_YEAR, 1, 1), date(LAST_YEAR, 12, 31))
    return dates if in_range.all() else pl.select(pl.when(in_range).then(dates)).to_series()


def _make(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= _CENTURY_PIVOT else 2000
    try:
        made = date(int(year) + century, int(month), int(day))
    except ValueError:
        return None
    return made if FIRST_YEAR <= made.year <= LAST_YEAR else None


def _readings(text: str, day_zero: date | None, order: str | None) -> Readings:
    if day_zero and re.fullmatch(r"[1-9]\d{4}(?:[.,]\d+)?", text):
        return dict.fromkeys(_ORDERS, day_zero + timedelta(days=int(text[:5])))
    if re.fullmatch(r"\d{8}", text):
        return dict.fromkeys(_ORDERS, _make(text[:4], text[4:6], text[6:]))
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b(?: of)?", "", _WEEKDAY.sub("", text))
    parts = re.findall(r"[0-9]+|[^\d\s/.,'-]+", text)
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    months = [str(MONTH_NUMBERS[part]) for part in parts if part in MONTH_NUMBERS]
    if len(parts) != 3 or len(numbers) < 2 or len(numbers) + len(months) != 3:
        return dict.fromkeys(_ORDERS)
    if months:
        day_first = _make(numbers[1], months[0], numbers[0])
        year_first = _make(numbers[0], months[0], numbers[1])
        # 05-Jan-31 is read as Excel writes it, unless the settings put the year first.
        is_set = order == "year_first" and parts[1] in MONTH_NUMBERS and len(numbers[1]) != 4
        return dict.fromkeys(_ORDERS, year_first if len(numbers[0]) == 4 or is_set else day_first)
    if len(numbers[0]) == 4:
        return dict.fromkeys(_ORDERS, _make(*numbers))
    return {name: _make(*(numbers[at] for at in places)) for name, places in _ORDERS.items()}


def _likeliest_orders(readings: Collection[Readings]) -> list[str]:
    fitting = {name: sum(each[name] is not None for each in readings) for name in _ORDERS}
    return [name for name, count in fitting.items() if count == max(fitting.values())]


def _order_hint(readings: Readings, orders: list[str]) -> str:
    if not any(readings.values()):
        return ""
    return f"; this file's dates are read {orders[0].replace('_', ' ')} (see `date_order`)"


def _half_converted(texts: pl.Series, values: Mapping[str, date]) -> dict[str, str]:
    """Excel in the wrong locale converts the dates that it can, wrongly, and leaves the rest."""
    read = [text for text in texts if text in values]
    cells = [text for text in read if re.fullmatch(r"\d{4}-\d\d-\d\d", text)]
    typed = [text for text in read if re.fullmatch(r"\d\d?[/.-]\d\d?[/.-]\d+", text)]
    swappable = any(values[text].day != values[text].month for text in cells)
    split_at_12 = all(values[text].day <= 12 for text in cells) and all(
        values[text].day > 12 for text in typed
    )
    return dict.fromkeys(typed, _HALF_CONVERTED) if swappable and split_at_12 else {}
