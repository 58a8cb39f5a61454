"""Opening the database, and replacing it so that a failure never leaves it half written."""

import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from .confinement import CONFIG, confine, connect, scratch_folder
from .database_faults import damaged, is_damage, opening_fault
from .errors import DatabaseError
from .files import own_folder
from .format import check_format, prepare
from .ledger import Ledger, fingerprint
from .tables import fetch_value, quote_text

DATABASE_NAME = "agulhas.duckdb"
WORK_FOLDER_NAME = ".agulhas"
RELEASE_MANIFEST_NAME = "release.json"
WRITER_WAIT_SECONDS = 5
# Each table takes at least a block, and most are small. Below this, DuckDB packs no integers.
BLOCK_BYTES = 32 * 1024

# What changes when a file is written or replaced; None if there is no file.
FileState = tuple[int, int, int] | None


def connect_in_memory() -> Connection:
    """An empty database with every declared table, not confined, for work that is not kept."""
    con = duckdb.connect(config=CONFIG)
    prepare(con)
    return con


@contextmanager
def connect_to_foreign(path: Path) -> Iterator[Connection]:
    """A read-only connection to any DuckDB file, which can reach no other file."""
    with connect() as con:
        _attach(con, path)
        confine(con)
        yield con


@contextmanager
def reading(path: Path, also: Iterable[Path] = ()) -> Iterator[Connection]:
    """A read-only connection to the database as it is now, confined to its folder and `also`."""
    if not path.is_file():
        raise DatabaseError(f"There is no database at {path}. Run `agulhas build` first.")
    with connect() as con, _in_plain_words(path):
        # Attaching sidesteps DuckDB's cache of open files, which may hold one since replaced.
        _attach(con, path)
        confine(con, path.parent, also)
        check_format(con, path)
        yield con


@contextmanager
def beside(con: Connection, path: Path) -> Iterator[str]:
    """Attach another agulhas database to read, and give the name to reach it by."""
    attached = "SELECT path FROM duckdb_databases() WHERE database_name = 'agulhas'"
    if fetch_value(con, attached) == str(path):
        yield "agulhas"
        return
    with reading(path):
        pass  # Refuses a missing, foreign or newer file in the usual words.
    attach = "ATTACH {} AS other (TYPE duckdb, READ_ONLY)"
    try:
        con.execute(attach.format(quote_text(str(path))))
    except duckdb.PermissionException:
        copy = shutil.copyfile(path, scratch_folder(con) / "other.duckdb")
        con.execute(attach.format(quote_text(str(copy))))
    try:
        yield "other"
    finally:
        con.execute("DETACH other")


def _attach(con: Connection, path: Path, draft_of: Path | None = None) -> None:
    # Only drafts are written, and a draft that fails is thrown away: a log would only be slow.
    options = "TYPE duckdb, " + ("RECOVERY_MODE no_wal_writes" if draft_of else "READ_ONLY")
    if draft_of and not path.exists():
        options += f", BLOCK_SIZE {BLOCK_BYTES}"
    try:
        con.execute(f"ATTACH {quote_text(str(path))} AS agulhas ({options}); USE agulhas")
    except duckdb.Error as error:
        raise opening_fault(error, draft_of or path) from error


@contextmanager
def _in_plain_words(path: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.PermissionException as error:
        raise DatabaseError(f"SQL may reach no file outside {path.parent}. {error}") from error
    except duckdb.Error as error:
        if is_damage(error):
            raise damaged(error, path) from error
        raise


@contextmanager
def writing(
    path: Path, ledger: Ledger | None = None, recall: bool = True, blank: Path | None = None
) -> Iterator[Connection]:
    """A connection to a copy of the database, which replaces it only if the block succeeds.

    If there is no database yet, the copy is of `blank`, if that is given. A ledger is filed for
    the new database, and starts from the old one's if `recall` is set.
    """
    with sole_writer(path.parent) as work_folder:
        draft = work_folder / "draft.duckdb"
        try:
            _remove_draft(draft)
            copied = copy_database(path, draft)
            if blank and not copied:
                with suppress(FileNotFoundError):  # The cache may be cleared at any time.
                    shutil.copyfile(blank, draft)
            if ledger and recall and draft.exists():
                ledger.load(fingerprint(draft))
            with editing(draft, path) as con, ledger.in_use() if ledger else nullcontext():
                yield con
            if ledger:
                ledger.save(fingerprint(draft))
            _swap_in(draft, path, copied)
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
def editing(draft: Path, original: Path) -> Iterator[Connection]:
    """A connection that writes to a copy of a database, confined to the original's folder."""
    is_new = not draft.exists()
    with connect(scratch_in=draft.parent) as con, _in_plain_words(original):
        _attach(con, draft, draft_of=original)
        confine(con, original.parent)
        if not is_new:
            check_format(con, original)
        if trigger := fetch_value(con, "SELECT trigger_name FROM system.main.duckdb_triggers()"):
            raise DatabaseError(
                f"{original} holds the trigger {trigger}, which would run as agulhas wrote. "
                "Drop it, or move the file aside and run `agulhas run`."
            )
        prepare(con)
        yield con
        con.execute("CHECKPOINT agulhas")


@contextmanager
def sole_writer(project_folder: Path) -> Iterator[Path]:
    """Hold the project's lock, which the system releases even if the process is killed."""
    from filelock import FileLock, Timeout

    refuse_release(project_folder)
    work_folder = own_folder(project_folder / WORK_FOLDER_NAME)
    work_folder.mkdir(exist_ok=True)
    try:
        lock = FileLock(own_folder(work_folder / "writer.lock")).acquire(
            timeout=WRITER_WAIT_SECONDS
        )
    except Timeout as error:
        raise DatabaseError(
            f"Another agulhas command is writing to {project_folder}. Try again when it ends."
        ) from error
    with lock:
        yield work_folder


def is_release(project_folder: Path) -> bool:
    """Whether a project is a frozen one."""
    return (project_folder / RELEASE_MANIFEST_NAME).exists()


def refuse_release(project_folder: Path) -> None:
    """A release can be read as a project, and never written to."""
    if is_release(project_folder):
        raise DatabaseError(
            f"{project_folder} is a release, which stays as it is. To work on from it, copy the "
            f"folder and delete {RELEASE_MANIFEST_NAME} from the copy."
        )


def copy_database(path: Path, copy: Path) -> FileState:
    """Copy a database, if there is one, at a moment when no other client is writing to it."""
    with _writers_kept_out(path):
        state = _state_of(path)
        if state:
            shutil.copyfile(path, copy)
        return state


def fingerprint_at_rest(path: Path) -> str:
    """The hash of a database, which is refused just as a command that writes would refuse it."""
    with sole_writer(path.parent), _writers_kept_out(path):
        return fingerprint(path)


@contextmanager
def _writers_kept_out(path: Path) -> Iterator[None]:
    """DuckDB lets no one write to a file that is being read, nor read one that has a writer."""
    with ExitStack() as stack:
        if path.exists():
            _attach(stack.enter_context(duckdb.connect(config=CONFIG)), path)
            _refuse_unsaved_changes(path)
        yield


def _refuse_unsaved_changes(path: Path) -> None:
    # Replayed against the new file, another client's log would corrupt it.
    for log in (Path(f"{path}.wal{stage}") for stage in ("", ".checkpoint", ".recovery")):
        if log.exists() and log.stat().st_size:
            raise DatabaseError(
                f"Another program ended with unsaved changes to {path} (in {log.name}). Open the "
                "database in it once more, and close it."
            )


def _state_of(path: Path) -> FileState:
    # The file is not read: on POSIX, closing it would release this process's lock.
    state = path.stat() if path.exists() else None
    return (state.st_ino, state.st_size, state.st_mtime_ns) if state else None


def _remove_draft(draft: Path) -> None:
    """With its logs and scratch folders, which a killed command leaves behind."""
    for path in (*draft.parent.glob(f"{draft.name}*"), *draft.parent.glob("agulhas-*")):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink(missing_ok=True)


def _swap_in(draft: Path, path: Path, copied: FileState) -> None:
    try:
        with ExitStack() as stack:
            stack.enter_context(_writers_kept_out(path))
            if _state_of(path) != copied:
                raise DatabaseError(f"Another program changed {path} while this command ran.")
            if sys.platform == "win32":
                stack.close()  # Windows replaces no open file, so it keeps writers out itself.
            draft.replace(path)
    except (PermissionError, DatabaseError) as error:
        # Hours of work must not be lost, and nor must the other program's.
        kept = draft.replace(path.with_suffix(".new.duckdb"))
        why = error if isinstance(error, DatabaseError) else f"{path} is in use."
        raise DatabaseError(
            f"{why} It was not replaced, and the result is in {kept}. Once the other program has "
            "closed it, repeat the command; or, if that program changed nothing that you need, "
            "rename the result over it."
        ) from error
