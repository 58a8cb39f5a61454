"""How every stage opens the database: as an up-to-date copy, swapped in if the stage succeeds."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from ..etl.runner import SqlRunner
from ..store import database
from ..store.cache import cache_path, keep_latest
from ..store.errors import AgulhasError
from ..store.files import replacing
from ..store.ledger import Ledger, fingerprint, key_of_code
from ..store.progress import silenced
from ..store.settings import Settings
from .build import bring_up_to_date, build, settle, sql_runner
from .protocol import ProjectLike
from .releases.changes import store_changes
from .sources import INPUTS_FOLDER

_BLANKS_KEPT = 5


class Draft(NamedTuple):
    """The copy that a stage writes."""

    con: Connection
    runner: SqlRunner
    settings: Settings
    """Those that it holds. A stage uses no others: the file may be edited while it runs."""


@contextmanager
def updating(
    project: ProjectLike, *, rebuild: bool = False, from_scratch: bool = False, settles: bool = True
) -> Iterator[Draft]:
    """A block that stores no results, or that calls `settle` itself, turns `settles` off."""
    path, folder, settings = project.database_path, project.folder, project.settings
    blank = None if from_scratch or path.exists() else blank_database()
    with database.writing(path, Ledger(), recall=not from_scratch, blank=blank) as con:
        runner = sql_runner(con, folder)
        (build if rebuild or blank else bring_up_to_date)(runner, con, folder, settings)
        yield Draft(con, runner, settings)
        if settles:
            settle(runner, con)
        store_changes(con, folder)


def blank_database() -> Path | None:
    """A build with no inputs, kept in the user's cache, for new databases to start from.

    They then skip the tables that they leave empty, which in most projects are half of them.
    """
    try:
        path = cache_path(f"blanks/{key_of_code()}.duckdb")
        if Ledger().load(fingerprint(path)).latest("inputs"):
            os.utime(path)
        else:
            with replacing(path) as draft:
                _build_blank(draft)
            keep_latest(path.parent.glob("*.duckdb"), _BLANKS_KEPT)
    except (AgulhasError, OSError, RuntimeError):
        return None
    return path


def _build_blank(path: Path) -> None:
    with TemporaryDirectory() as scratch, silenced():
        folder = Path(scratch).resolve()
        (folder / INPUTS_FOLDER).mkdir()
        with database.writing(built := folder / database.DATABASE_NAME, Ledger()) as con:
            build(sql_runner(con, folder), con, folder, Settings())
        shutil.copyfile(built, path)
