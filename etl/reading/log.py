"""Collects what is wrong with the files, and what was done to read them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...store.errors import InputError, Problem

IN_ENTRY = "in an [[inputs.files]] entry"
_ROWS_NAMED = 5


@dataclass
class Log:
    """Problems stop the build; notes (file, severity, message) become audit findings."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[tuple[str, str, str]] = field(default_factory=list)

    def notice(self, file: str, message: str) -> None:
        """Record something that needs no action."""
        self.notes.append((file, "notice", f"{file}: {message}"))

    def warn(self, file: str, message: str) -> None:
        """Record something that may need action."""
        self.notes.append((file, "warning", f"{file}: {message}"))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Abandon the block at an InputError but carry on after it, to report all in one pass."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems


def refusal(
    file: str, expected: str, found: str | None = None, row: int | None = None
) -> InputError:
    """The error for a file that cannot be read any further."""
    return InputError([Problem(file, row, None, found, expected)])


def name_rows(rows: Sequence[int]) -> str:
    """'row 4', or 'rows 4, 7, 9, 12, 15 and 3 more'."""
    named = ", ".join(map(str, rows[:_ROWS_NAMED]))
    more = f" and {len(rows) - _ROWS_NAMED:,} more" if len(rows) > _ROWS_NAMED else ""
    return f"row{'s' if len(rows) > 1 else ''} {named}{more}"
