"""The commands. Each module here is imported at start-up, so none imports anything heavy."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

if TYPE_CHECKING:
    from ..project import Project

Command = TypeVar("Command", bound=Callable[..., None])
ProjectOption = Annotated[
    Path, typer.Option("--project", metavar="DIR", help="The project's folder.")
]

# Help lists these first, in the order of the annual cycle, and the rest by name.
_ANNUAL_CYCLE = ("init", "run", "build", "fit", "advise", "report", "sql")
_commands: dict[str, Callable[..., None]] = {}


def command(name: str) -> Callable[[Command], Command]:
    """Register a function as `agulhas NAME`. Its docstring is the help."""

    def register(function: Command) -> Command:
        _commands[name] = function
        return function

    return register


def in_help_order() -> list[tuple[str, Callable[..., None]]]:
    """Every registered command."""
    names = dict.fromkeys([*_ANNUAL_CYCLE, *sorted(_commands)])
    return [(name, _commands[name]) for name in names]


def open_project(folder: Path) -> "Project":
    """The project in a folder. DuckDB is imported only now."""
    from ..project import Project

    return Project(folder)
