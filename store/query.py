"""Users' own queries, which may read anything and change nothing."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb
from duckdb import DuckDBPyConnection as Connection
from duckdb import StatementType

from .errors import AgulhasError
from .progress import warn
from .tables import Parameters


@contextmanager
def user_query(
    con: Connection, sql: str, parameters: Parameters = None
) -> Iterator[duckdb.DuckDBPyRelation]:
    """The answer to a query. Fetch it inside the block, where its errors are caught."""
    try:
        statements = con.extract_statements(sql)
        if not statements or not all(_only_reads(con, each) for each in statements):
            raise AgulhasError("Only a query can be run here: the database is read-only.")
        if re.search("assessment|advice", sql, re.IGNORECASE):
            warn_of_stale_results(con)
        yield con.sql(sql, params=parameters)
    except duckdb.Error as error:
        raise AgulhasError(f"The query failed. {error}") from error


def warn_of_stale_results(con: Connection) -> None:
    """Name the stored results that are older than their data."""
    stale = con.execute("SELECT kind || ' ' || name FROM meta.result WHERE stale ORDER BY 1")
    if names := [name for (name,) in stale.fetchall()]:
        warn(f"These stored results are stale: {', '.join(names)}.")


def _only_reads(con: Connection, statement: duckdb.Statement) -> bool:
    """A read-only connection still lets COPY and ATTACH write files, so allow only SELECT."""
    if statement.type != StatementType.MULTI:
        return bool(statement.type == StatementType.SELECT)
    # Anything holding a PIVOT is a MULTI; of those, only a query can stand in brackets.
    try:
        con.extract_statements(f"FROM ({statement.query.strip().removesuffix(';')}\n)")
    except duckdb.ParserException:
        return False
    return True
