"""Faults that a user can put right. The command line shows their message and no traceback."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

# Beyond this many of one kind, a fault is systematic and more lines would bury the others.
SHOWN_OF_A_KIND = 20


class AgulhasError(Exception):
    """Base of every error that agulhas raises on purpose."""

    exit_code = 1


class UsageError(AgulhasError):
    """A command was asked for something that makes no sense."""

    exit_code = 2


class SettingsError(AgulhasError):
    """`agulhas.toml` cannot be used as it stands."""


class ExtractError(AgulhasError):
    """A server cannot be read, or its snapshots cannot be saved."""


class DatabaseError(AgulhasError):
    """The database is missing, busy, damaged or too new."""


class SqlModelError(AgulhasError):
    """A SQL model cannot be ordered or run, or broke its own declaration."""


class AuditError(AgulhasError):
    """A blocking audit found offending rows."""


class ModelError(AgulhasError):
    """A fit, rule or projection cannot give a sound result."""


class Incomplete(ModelError):
    """Some results could not be given. The others are stored all the same."""

    documents: Sequence[object] = ()
    """The files that `Project.run` wrote before it raised this."""


class LimitsWithheld(Incomplete):
    """Limits that rest on a model were not given. Those of the rule are stored all the same."""


class ReportError(AgulhasError):
    """A document cannot be rendered."""


@dataclass(frozen=True)
class Problem:
    """One fault in an input file. `row` counts as a spreadsheet does, from 1 at the top."""

    file: str
    row: int | None
    column: str | None
    value: str | None
    expected: str
    unlisted: int = 0
    """If not 0, it stands for this many more like those that are listed."""

    @property
    def kind(self) -> str:
        """What it shares with others like it."""
        return f"{self.file}: {self.expected}"

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        found = "" if self.value is None else f"found {self.value!r}, "
        found = f"in {count_of(self.unlisted, 'further row')}, " if self.unlisted else found
        return f"{', '.join(place)}: {found}expected {self.expected}"


class InputError(AgulhasError):
    """Every problem found in the input files."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problems = list(problems)
        counts: Counter[str] = Counter()
        for problem in problems:
            counts[problem.kind] += problem.unlisted or 1
        lines = abridge(((each.kind, str(each)) for each in problems if not each.unlisted), counts)
        heading = f"{count_of(counts.total(), 'problem')} in the inputs; nothing was changed."
        super().__init__("\n".join([heading, *lines]))


def abridge(lines: Iterable[tuple[str, str]], counts: Counter[str] | None = None) -> list[str]:
    """Indent (kind, line) pairs, keeping the first of each kind and counting the rest.

    `counts` is how many there are of each kind, where that is more than the lines.
    """
    seen: Counter[str] = Counter()
    kept = []
    for kind, line in lines:
        seen[kind] += 1
        if seen[kind] <= SHOWN_OF_A_KIND:
            kept.append(f"  {line}")
    return kept + [
        f"  ... and {rest:,} more like this ({kind})"
        for kind, count in (counts or seen).items()
        if (rest := count - min(seen[kind], SHOWN_OF_A_KIND))
    ]


def count_of(number: int, noun: str) -> str:
    """'1 problem', '2 problems'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing if none is near."""
    nearest = get_close_matches(word.lower(), sorted(known), n=1)
    return f" Did you mean {nearest[0]}?" if nearest else ""
