"""Progress bars and messages, all on standard error so that results can be piped."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress

Item = TypeVar("Item")

# Rich allows one live display, so nested bars join the outermost one.
_open_displays: list["Progress"] = []
_transcripts: list[list[str]] = []
_is_silent = ContextVar("is_silent", default=False)


def notice(text: str) -> None:
    """Tell the user something that needs no action."""
    for transcript in () if _is_silent.get() else _transcripts:
        transcript.append(text)
    announce(text)


def tell_again(transcript: Iterable[str]) -> None:
    """Repeat the messages of work that is skipped."""
    for text in transcript:
        notice(text)


def announce(text: str) -> None:
    """Tell of something that has just happened, and so is not told again when work is skipped."""
    if not _is_silent.get():
        print(text, file=sys.stderr)


@contextmanager
def silenced() -> Iterator[None]:
    """For work whose messages are told already, or concern no project of the user's."""
    token = _is_silent.set(True)
    try:
        yield
    finally:
        _is_silent.reset(token)


@contextmanager
def transcribing() -> Iterator[list[str]]:
    """The notices and warnings of the block, so that skipping it need lose none."""
    _transcripts.append([])
    try:
        yield _transcripts[-1]
    finally:
        _transcripts.pop()


def warn(text: str) -> None:
    """Tell the user something that may need action."""
    notice(f"Warning: {text}")


@contextmanager
def _display() -> Iterator["Progress"]:
    from rich import progress
    from rich.console import Console

    if _open_displays:
        yield _open_displays[0]
        return
    console = Console(stderr=True)
    display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not (console.is_terminal or console.is_jupyter),
    )
    _open_displays.append(display)
    try:
        with display:
            yield display
    finally:
        _open_displays.clear()


@contextmanager
def progress_bar(description: str, total: float | None) -> Iterator[Callable[..., None]]:
    """Show a bar while the block runs, and give it `advance(n=1)`."""
    if not (sys.stderr.isatty() or "IPython" in sys.modules):
        yield lambda n=1: None  # Nothing would show, and Rich is slow to load.
        return
    with _display() as display:
        task = display.add_task(description, total=total)
        try:
            yield lambda n=1: display.advance(task, n)
        finally:
            display.remove_task(task)


def track(items: Iterable[Item], description: str, total: float | None = None) -> Iterator[Item]:
    """Yield the items under a progress bar."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    with progress_bar(description, total) as advance:
        for item in items:
            yield item
            advance()
