"""DuckDB's faults with a database file, in words that say what to do."""

import re
from pathlib import Path

import duckdb

from .errors import DatabaseError

# On POSIX; on Windows, in English and then in any language; and within one process.
_IN_USE = re.compile(
    "Could not set lock on file|being used by another process|File is already open in"
    "|Unique file handle conflict"
)
_HOLDER = re.compile(r"(?:lock is held in|already open in)\s+(.+?\(PID \d+\))")
_DAMAGED = re.compile("Corrupt database file|Could not read enough bytes|Failed to deserialize")


def opening_fault(error: duckdb.Error, path: Path) -> DatabaseError:
    """Why a file could not be attached."""
    # A folder's name may hold any words.
    text = str(error).replace(str(path), "")
    if not _IN_USE.search(text):
        return damaged(error, path)
    if found := _HOLDER.search(text):
        holder = found[1]
    else:
        holder = "A connection in this process" if "handle conflict" in text else "Another program"
    return DatabaseError(
        f"{holder} has {path} open for writing, and may have unsaved changes. Close it there, or "
        "open it with read_only=True."
    )


def is_damage(error: duckdb.Error) -> bool:
    """Whether a query met a damaged part of a file that had opened."""
    return bool(_DAMAGED.search(str(error).partition("\n")[0]))


def damaged(error: duckdb.Error, path: Path) -> DatabaseError:
    """The remedy for a file that cannot be read."""
    reason = str(error).partition("\n")[0]
    return DatabaseError(
        f"{path} cannot be opened as a database, and may be damaged ({reason}). Restore it from a "
        "release, or move it aside and run `agulhas run`."
    )
