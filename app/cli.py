"""The `agulhas` command."""

import os
import sys
from typing import Annotated

import typer

from .. import __version__
from ..store.discover import modules_of
from ..store.errors import AgulhasError
from . import commands

app = typer.Typer(
    help="South African sardine and anchovy, from landing sheets to catch advice.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # Plain help prints a quarter of a second sooner than Rich's.
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"agulhas {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


modules_of(commands.__name__)
for _name, _function in commands.in_help_order():
    app.command(_name)(_function)


def main() -> None:
    """Run a command. Exit 0 on success, 1 for bad data, 2 for bad usage."""
    try:
        app(prog_name="agulhas")
    except AgulhasError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except BrokenPipeError:
        # The reader has had enough, as `| head` does; Python must not flush to it at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
