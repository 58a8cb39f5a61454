"""Tables and figures, ready for a template to place."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, takewhile
from typing import Any

from .text import MISSING, number
from .widths import LONGEST_WORD_EM, NORMAL, SIZES, TIGHT, divide, width_em, word_em

_MOST_COLUMNS_AT_FULL_SIZE = 10
_NARROWEST_PROSE_EM = 7.0
_GROUP_INDENT_EM = 0.7
# A number, and what follows its whole part: decimals, a per cent sign, a footnote's mark.
_NUMBER = re.compile(r"\*?−?[\d,]+((?:\.\d+)?%?\*?)")
_WIDTH_EM = {".": 0.25, "%": 0.75}  # Digits and the asterisk take half an em.


@dataclass(frozen=True)
class Column:
    """A column of a printed table. Giving `decimals` or `format` aligns it as numbers."""

    key: str
    heading: str
    decimals: int | None = None
    group: str = ""
    """A heading that spans this column and its neighbours of the same group."""
    format: Callable[[Any], str] | None = None
    shade_key: str | None = None
    """Key in each row whose value, 'light' or 'dark', shades this cell."""

    @property
    def is_numeric(self) -> bool:
        """Whether cells align on the right."""
        return self.decimals is not None or self.format is not None

    def text(self, row: Mapping[str, Any]) -> str:
        """A row's cell as it is printed. Text passes through, even in a column of numbers."""
        value = row.get(self.key)
        if value is None:
            return MISSING
        if isinstance(value, str):
            return value
        if self.format:
            return self.format(value)
        return str(value) if self.decimals is None else number(value, self.decimals)


@dataclass(frozen=True)
class Table:
    """A numbered table. A row with a true `summary` key is set off, as a total or a mean is."""

    id: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    note: str = ""

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each spanning heading and its width; empty if there are none."""
        spans = [(name, len(list(run))) for name, run in groupby(c.group for c in self.columns)]
        return spans if any(name for name, _ in spans) else []

    @cached_property
    def cells(self) -> list[list[tuple[str, float]]]:
        """Each cell's text, and the space in ems after it that lines up its decimal point."""
        columns = []
        for column in self.columns:
            texts = [column.text(row) for row in self.rows]
            columns.append(_aligned(texts) if column.is_numeric else [(t, 0.0) for t in texts])
        return [list(row) for row in zip(*columns, strict=True)]

    @cached_property
    def _needed_em(self) -> list[float]:
        """The width of each column with all its lines broken that may be."""
        needed = []
        for place, column in enumerate(self.columns):
            widths = [word_em(column.heading, bold=True)]
            for row, cells in zip(self.rows, self.cells, strict=True):
                (text, space_em), bold = cells[place], bool(row.get("summary"))
                line_em = width_em(text, bold) + space_em
                if not column.is_numeric:
                    line_em = max(word_em(text, bold), min(line_em, _NARROWEST_PROSE_EM))
                widths.append(line_em)
            needed.append(max(widths))
        return needed

    @cached_property
    def loose(self) -> list[bool]:
        """Which columns hold a word so long that it may be broken anywhere."""
        return [width > LONGEST_WORD_EM for width in self._needed_em]

    @cached_property
    def _widths_em(self) -> list[float]:
        """As needed, but with long words broken, and with room for each spanning heading."""
        widths = [min(width, LONGEST_WORD_EM) for width in self._needed_em]
        start = 0
        for name, span in self.groups:
            own = widths[start : start + span]
            heading_em = min(word_em(name, bold=True), LONGEST_WORD_EM) + _GROUP_INDENT_EM
            widths[start : start + span] = [w + max(heading_em - sum(own), 0) / span for w in own]
            start += span
        return widths

    @cached_property
    def parts(self) -> list["Table"]:
        """The table itself or, if it is too wide for the page, its columns in several tables."""
        if TIGHT.share(self._widths_em) <= 1:
            return [self]
        labels = len(list(takewhile(lambda column: not column.is_numeric, self.columns[:-1])))
        places = divide(self._widths_em, [c.group for c in self.columns], max(labels, 1))
        return [replace(self, columns=[self.columns[place] for place in own]) for own in places]

    @property
    def classes(self) -> str:
        """The largest type in which the table fits the page."""
        crowded = len(self.columns) > _MOST_COLUMNS_AT_FULL_SIZE
        sizes = (size for size in SIZES if not (crowded and size is NORMAL))
        return next((size for size in sizes if size.share(self._widths_em) <= 1), TIGHT).name

    @staticmethod
    def is_loose(heading: str) -> bool:
        """Whether a spanning heading holds a word so long that it may be broken anywhere."""
        return word_em(heading, bold=True) > LONGEST_WORD_EM


def _aligned(texts: Sequence[str]) -> list[tuple[str, float]]:
    tails = [
        sum(_WIDTH_EM.get(sign, 0.5) for sign in match[1]) if match else None
        for match in map(_NUMBER.fullmatch, texts)
    ]
    widest = max((tail for tail in tails if tail is not None), default=0.0)
    return [
        (text, 0.0 if tail is None else widest - tail)
        for text, tail in zip(texts, tails, strict=True)
    ]


@dataclass(frozen=True)
class Figure:
    """A numbered figure; `reports.figures.finish` makes one."""

    id: str
    caption: str
    alt: str
    """What the figure shows, for a reader who cannot see it."""
    svg: str
