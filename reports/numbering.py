"""Numbers for sections, tables, figures and equations, and the references to them."""

import re
from collections import Counter
from dataclasses import dataclass

from markupsafe import Markup

from ..store.errors import ReportError
from .blocks import Table

# Users' text has its < escaped, so none of it can be mistaken for these.
_REFERENCE = re.compile(r'<a class="ref" href="#([^"]*)"></a>')
_HEADING = re.compile(r'<h([23])(?: id="([^"]*)")?>(.*?)</h\1>', re.DOTALL)


@dataclass(frozen=True)
class Heading:
    """An entry in the table of contents."""

    level: int
    id: str
    number: str
    title: Markup


class Numbering:
    """The numbers of one document, given out in the order in which things are placed."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._labels: dict[str, str] = {}
        self.headings: list[Heading] = []
        self.tables: list[Table] = []

    def next(self, kind: str, id: str) -> int:
        """Number a Table, Figure or Equation."""
        key = str(Markup.escape(id))
        if key in self._labels:
            raise ReportError(f"Two things in one document have the id {id!r}.")
        self._counts[kind] += 1
        self._labels[key] = f"{kind}\N{NO-BREAK SPACE}{self._counts[kind]}"
        return self._counts[kind]

    @staticmethod
    def reference(id: str) -> Markup:
        """A link that `resolve` fills in, as its target may not have been placed yet."""
        return Markup('<a class="ref" href="#{}"></a>').format(id)

    def number_headings(self, html: str) -> str:
        """Number each plain <h2> and <h3>. One with a class stays unnumbered."""

        def numbered(match: re.Match[str]) -> str:
            level = int(match[1])
            self._counts[f"h{level}"] += 1
            if level == 2:
                self._counts["h3"] = 0
            number = ".".join(str(self._counts[f"h{each}"]) for each in range(2, level + 1))
            heading = Heading(level, match[2] or f"section-{number}", number, Markup(match[3]))
            self.headings.append(heading)
            self._labels[heading.id] = f"Section\N{NO-BREAK SPACE}{number}"
            return (
                f'<h{level} id="{heading.id}"><span class="number">{number}</span> '
                f"{heading.title}</h{level}>"
            )

        return _HEADING.sub(numbered, html)

    def resolve(self, html: str) -> str:
        """Fill in every reference."""

        def filled(match: re.Match[str]) -> str:
            if match[1] not in self._labels:
                raise ReportError(f"A template refers to {match[1]!r}, which is not placed.")
            return f'<a class="ref" href="#{match[1]}">{self._labels[match[1]]}</a>'

        return _REFERENCE.sub(filled, html)
