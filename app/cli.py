"""The `agulhas` command."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from .. import __version__
from ..store.discover import modules_of
from ..store.errors import AgulhasError
from . import commands


def _show_version(asked: bool) -> None:
    if asked:
        print(f"agulhas {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


def _command_line(first_argument: str) -> typer.Typer:
    app = typer.Typer(
        help="South African sardine and anchovy, from landing sheets to catch advice.",
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        # Plain help prints sooner than Rich's.
        rich_markup_mode=None,
    )
    modules_of(commands.__name__)
    known = dict(commands.in_help_order())
    # Typer builds a validator for every option that it is given, which a quick query would feel.
    for name in [first_argument] if first_argument in known else known:
        app.command(name)(known[name])
    return app


def _use_utf8() -> None:
    """Windows would give a pipe or a file its code page, which lacks σ and ≥."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def main() -> None:
    """Run a command. Exit 0 on success, 1 for bad data, 2 for bad usage."""
    # Imports make many objects that stay in use; searching them for garbage slows start and exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # The models use one BLAS thread, and those started on import would spin for nothing.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _use_utf8()
    try:
        _command_line("".join(sys.argv[1:2]))(prog_name="agulhas")
    except AgulhasError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except BrokenPipeError:
        # The reader has had enough, as `| head` does; Python must not flush to it at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        # A stored view can fail wherever it is read. DuckDB is imported only by what needs it.
        duckdb = sys.modules.get("duckdb")
        if not isinstance(error, (OSError, duckdb.Error) if duckdb else OSError):
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
