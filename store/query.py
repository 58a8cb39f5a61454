"""Users' own queries, which may read anything and change nothing."""

import glob
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from .confinement import only_reads
from .database_faults import is_damage
from .errors import AgulhasError
from .progress import warn
from .tables import Parameters

_QUOTED = re.compile(r"""(['"])((?:(?!\1).|\1\1)*)\1""", re.DOTALL)


@contextmanager
def user_query(
    con: Connection, sql: str, parameters: Parameters = None
) -> Iterator[duckdb.DuckDBPyRelation]:
    """The answer to a query. Fetch it inside the block, where its errors are caught."""
    try:
        statements = con.extract_statements(sql)
        # A read-only connection still lets COPY and ATTACH write files.
        if not statements or not all(
            only_reads(con, each.query, parameters if each is statements[-1] else None)
            for each in statements
        ):
            raise AgulhasError("Only a query can be run here: the database is read-only.")
        if re.search("assessment|advice", sql, re.IGNORECASE):
            warn_of_stale_results(con)
        yield con.sql(sql, params=parameters)
    except duckdb.Error as error:
        if is_damage(error):
            raise
        raise AgulhasError(f"The query failed. {error}") from error


def files_named_in(sql: str, parameters: Parameters = None) -> list[Path]:
    """The files that users name in a query of their own, and so may read wherever they are."""
    given = parameters.values() if isinstance(parameters, Mapping) else parameters or ()
    texts = [text.replace(mark * 2, mark) for mark, text in _QUOTED.findall(sql)]
    texts += [item for each in given for item in (each if isinstance(each, list) else [each])]
    files = []
    for text in texts:
        if isinstance(text, str) and re.search(r"[./\\]", text) and "\0" not in text:
            pattern = os.path.expanduser(text)  # noqa: PTH111  (Path's raises for an unknown user)
            if found := glob.glob(pattern, recursive=True):  # noqa: PTH207
                files += [Path(name).absolute() for name in (pattern, *found)]
    return files


def warn_of_stale_results(con: Connection) -> None:
    """Name the stored results that are older than their data."""
    stale = con.execute("SELECT kind || ' ' || name FROM meta.result WHERE stale ORDER BY 1")
    if names := [name for (name,) in stale.fetchall()]:
        warn(f"These stored results are stale: {', '.join(names)}.")
