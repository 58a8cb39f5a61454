"""What keeps SQL from a project, or stored in a database, from doing more than asking."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from duckdb import DuckDBPyConnection as Connection
from duckdb import StatementType

from .tables import Parameters, fetch_value, quote_text

CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_persistent_secrets": False,
    # Lets DuckDB 1.x clients (R, DBeaver, older notebooks) read the file.
    "storage_compatibility_version": "v1.0.0",
    # A table name in SQL must never resolve to a Python variable.
    "python_enable_replacements": False,
}
# These name no file, so whoever holds a connection may still set them.
_FREE_SETTINGS = (
    "threads",
    "memory_limit",
    "preserve_insertion_order",
    "enable_progress_bar",
    "TimeZone",
)
_MACRO_HEAD = re.compile(
    r"\s*CREATE\s+(OR\s+REPLACE\s+)?(TEMP(ORARY)?\s+)?(MACRO|FUNCTION)\b\s*(IF\s+NOT\s+EXISTS\s+)?",
    re.IGNORECASE,
)


@contextmanager
def connect(scratch_in: Path | None = None) -> Iterator[Connection]:
    """An empty connection with a scratch folder of its own, to attach a file to and `confine`."""
    with (
        TemporaryDirectory(prefix="agulhas-", dir=scratch_in) as scratch,
        duckdb.connect(config={**CONFIG, "temp_directory": scratch}) as con,
    ):
        yield con


def confine(con: Connection, folder: Path | None = None, files: Iterable[Path] = ()) -> None:
    """From now on, let it reach only its databases, its scratch, this folder and these files."""
    # A connection with no scratch folder gives the current one, which is not to be allowed.
    folders = [each for each in (scratch_folder(con), folder) if each and each != Path()]
    # The lock also stops enable_logging and enable_profiling, by which a SELECT can write.
    con.execute(
        f"""SET allowed_directories = {_list(folders)}; SET allowed_paths = {_list(files)};
        SET allowed_configs = {_list(_FREE_SETTINGS)};
        SET enable_external_access = false; SET lock_configuration = true"""
    )


def _list(items: Iterable[object]) -> str:
    return f"[{', '.join(quote_text(str(item)) for item in items)}]"


def scratch_folder(con: Connection) -> Path:
    """Where a confined connection may keep files, until it is closed."""
    # In full, since a database may hold a macro of the same name.
    return Path(fetch_value(con, "SELECT system.main.current_setting('temp_directory')"))


def as_subquery(con: Connection, sql: str) -> str | None:
    """One query in brackets, or None if the text is anything else.

    Run only what this returns. `WITH a AS (COPY ...) SELECT 1` counts as a SELECT, and DuckDB
    refuses it only in brackets.
    """
    statements = con.extract_statements(sql)
    if len(statements) != 1:
        return None
    (statement,) = statements
    text = statement.query
    if ";" in text:
        text = "".join(token for token in _tokens(text) if token.strip() != ";")
    if statement.type == StatementType.MULTI:
        # Anything holding a PIVOT is a MULTI; of those, only a query can stand in brackets.
        try:
            con.extract_statements(f"FROM ({text}\n)")
        except duckdb.ParserException:
            return None
    elif statement.type != StatementType.SELECT:
        return None
    return f"({text}\n)"


def only_reads(con: Connection, sql: str, parameters: Parameters = None) -> bool:
    """Whether a text is one query, which changes nothing even when run as it stands."""
    subquery = as_subquery(con, sql)
    if subquery is None:
        return False
    if "with" in sql.lower():
        try:
            con.execute(f"DESCRIBE FROM {subquery}", parameters).fetchall()
        except duckdb.Error as error:
            if "must be at the top level" in str(error):
                return False
            raise
    return True


def macro_definition(statement: duckdb.Statement) -> str | None:
    """What follows CREATE MACRO, from the name on, or None if the statement is anything else."""
    text = "".join(_tokens(statement.query))
    head = _MACRO_HEAD.match(text)
    return text[head.end() :] if head else None


def _tokens(sql: str) -> Iterator[str]:
    """Each token as DuckDB reads it, with the space after it. A comment is only a space."""
    data = sql.encode()
    for (start, kind), (end, _) in pairwise([*duckdb.tokenize(sql), (len(data), None)]):
        yield " " if kind == duckdb.token_type.comment else data[start:end].decode()
