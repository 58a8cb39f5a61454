"""Tables and figures, ready for a template to place."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from .text import MISSING, number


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

    @property
    def classes(self) -> str:
        """Short tables stay on one page, and wide ones take smaller type."""
        kinds = {"whole": len(self.rows) <= 16, "wide": len(self.columns) > 10}
        return " ".join(name for name, applies in kinds.items() if applies)


@dataclass(frozen=True)
class Figure:
    """A numbered figure; `reports.figures.finish` makes one."""

    id: str
    caption: str
    alt: str
    """What the figure shows, for a reader who cannot see it."""
    svg: str
