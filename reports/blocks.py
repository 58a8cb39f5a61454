"""Tables and figures, ready for a template to place."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from .text import MISSING, number

_CHARACTERS_IN_A_LINE = 100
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

    @property
    def classes(self) -> str:
        """Short tables stay on one page, and wide ones take smaller type."""
        lines = sum(
            1 + sum(len(text) for text, _ in row) // _CHARACTERS_IN_A_LINE for row in self.cells
        )
        kinds = {"whole": lines <= 16, "wide": len(self.columns) > 10}
        return " ".join(name for name, applies in kinds.items() if applies)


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
