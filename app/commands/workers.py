"""Options of the commands that run many independent jobs."""

from typing import Annotated

import typer

SchedulerOption = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler, as tcp://HOST:PORT."),
]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="Use this many cores here; by default all.")
]
