"""Opening the database, and replacing it so that a failure never leaves it half written."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from .errors import DatabaseError
from .format import check_format, prepare
from .tables import quote_text

DATABASE_NAME = "agulhas.duckdb"
WORK_FOLDER_NAME = ".agulhas"
RELEASE_MANIFEST_NAME = "release.json"
WRITER_WAIT_SECONDS = 5

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    # Lets DuckDB 1.x clients (R, DBeaver, older notebooks) read the file.
    "storage_compatibility_version": "v1.0.0",
    # A table name in SQL must never resolve to a Python variable.
    "python_enable_replacements": False,
}


def connect_in_memory() -> Connection:
    """An empty database with every declared table, for work that is not kept."""
    con = duckdb.connect(config=_CONFIG)
    prepare(con)
    return con


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A read-only connection to the database as it is now."""
    if not path.is_file():
        raise DatabaseError(f"There is no database at {path}. Run `agulhas build` first.")
    with duckdb.connect(config=_CONFIG) as con:
        # Attaching sidesteps DuckDB's cache of open files, which may hold one since replaced.
        _attach(con, path, read_only=True)
        check_format(con, path)
        yield con


def _attach(con: Connection, path: Path, read_only: bool, shown_as: Path | None = None) -> None:
    # Only drafts are written, and a draft that fails is thrown away: a log would only be slow.
    options = "TYPE duckdb, " + ("READ_ONLY" if read_only else "RECOVERY_MODE no_wal_writes")
    try:
        con.execute(f"ATTACH {quote_text(str(path))} AS agulhas ({options}); USE agulhas")
    except duckdb.Error as error:
        if "lock" in str(error) or "file handle conflict" in str(error):
            raise DatabaseError(
                f"Another connection has {path} open for writing. Close it, or open it with "
                "read_only=True."
            ) from error
        raise DatabaseError(
            f"{shown_as or path} cannot be opened as a database ({error}). Restore it from a "
            "release, or move it aside and run `agulhas run`."
        ) from error


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """A connection to a copy of the database, which replaces it only if the block succeeds."""
    with sole_writer(path.parent) as work_folder:
        draft = work_folder / "draft.duckdb"
        try:
            _copy_to_draft(path, draft)
            with duckdb.connect(config={**_CONFIG, "temp_directory": f"{draft}.tmp"}) as con:
                _attach(con, draft, read_only=False, shown_as=path)
                if path.exists():
                    check_format(con, path)
                prepare(con)
                yield con
                con.execute("CHECKPOINT agulhas")
            _swap_in(draft, path)
        except (
            OSError,
            duckdb.IOException,
            duckdb.FatalException,
            duckdb.TransactionException,
        ) as error:
            raise DatabaseError(
                f"{path} could not be written, and is unchanged: {error}"
            ) from error
        finally:
            _remove_draft(draft)


@contextmanager
def sole_writer(project_folder: Path) -> Iterator[Path]:
    """Hold the project's lock, which the system releases even if the process is killed."""
    from filelock import FileLock, Timeout

    refuse_release(project_folder)
    work_folder = project_folder / WORK_FOLDER_NAME
    work_folder.mkdir(exist_ok=True)
    try:
        lock = FileLock(work_folder / "writer.lock").acquire(timeout=WRITER_WAIT_SECONDS)
    except Timeout as error:
        raise DatabaseError(
            f"Another agulhas command is writing to {project_folder}. Try again when it ends."
        ) from error
    with lock:
        yield work_folder


def refuse_release(project_folder: Path) -> None:
    """A release can be read as a project, and never written to."""
    if (project_folder / RELEASE_MANIFEST_NAME).exists():
        raise DatabaseError(
            f"{project_folder} is a release, which stays as it is. To work on from it, copy the "
            f"folder and delete {RELEASE_MANIFEST_NAME} from the copy."
        )


def _log_of(path: Path) -> Path:
    return path.with_name(path.name + ".wal")


def _remove_draft(draft: Path) -> None:
    draft.unlink(missing_ok=True)
    _log_of(draft).unlink(missing_ok=True)
    shutil.rmtree(f"{draft}.tmp", ignore_errors=True)


def _refuse_unsaved_changes(path: Path) -> None:
    # Replayed against the new file, another client's log would corrupt it.
    if _log_of(path).exists() and _log_of(path).stat().st_size:
        raise DatabaseError(
            f"Another program has unsaved changes to {path} (in {_log_of(path).name}). Close it or "
            "run CHECKPOINT there; if it crashed, open the database in it once more and close it."
        )


def _copy_to_draft(path: Path, draft: Path) -> None:
    _remove_draft(draft)
    if path.exists():
        _refuse_unsaved_changes(path)
        shutil.copyfile(path, draft)


def _swap_in(draft: Path, path: Path) -> None:
    try:
        _refuse_unsaved_changes(path)
        draft.replace(path)
    except (PermissionError, DatabaseError) as error:
        # Windows cannot replace a file that is open elsewhere; hours of work must not be lost.
        kept = draft.replace(path.with_suffix(".new.duckdb"))
        raise DatabaseError(
            f"{path} is in use and could not be replaced. The result is in {kept}: close the "
            "other program, then rename that file over the old one."
        ) from error
