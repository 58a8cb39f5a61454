"""A read-only transaction on a server, and a query's rows in batches."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import NoSuchModuleError

from ...store.errors import ExtractError
from .address import Address, password_variable

CELLS_IN_A_BATCH = 200_000
# One transaction for all of a server's queries, so that they see the same moment.
_BEGIN_READING = {
    "postgresql": "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY",
    "mysql": "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY",
    "mariadb": "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
    "sqlite": "BEGIN",
}
_LIBPQ_DEFAULTS = {
    "client_encoding": "utf8",
    "connect_timeout": "30",
    "application_name": "agulhas",
}
# Drivers send these to whichever host they are given.
_UNBOUND_PASSWORDS = ("PGPASSWORD", "MYSQL_PWD")

Batch = dict[str, Sequence[Any]]


@contextmanager
def _reported(address: Address, doing: str, hint: str = "") -> Iterator[None]:
    """A driver may raise anything, and may repeat the password in it."""
    try:
        yield
    except ExtractError:
        raise
    except Exception as error:
        words = address.redacted(str(getattr(error, "orig", None) or error)).strip()
        raise ExtractError(f"Could not {doing}: {words}{hint}") from None


@contextmanager
def _withholding(variables: Sequence[str]) -> Iterator[None]:
    withheld = {name: os.environ.pop(name) for name in variables if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(withheld)


def _engine(address: Address) -> Engine:
    url = address.url
    if address.backend == "sqlite":
        path = Path(url.database or "")
        if not path.is_file():
            raise ExtractError(f"The server {address.name} is {path}, but there is no such file.")
        uri = f"{path.resolve().as_uri()}?mode=ro"
        return create_engine(
            "sqlite://", creator=lambda: sqlite3.connect(uri, uri=True), poolclass=NullPool
        )
    try:
        if url.get_driver_name().startswith("psycopg"):
            url = url.set(query={**_LIBPQ_DEFAULTS, **url.query})
        return create_engine(url, poolclass=NullPool)
    except NoSuchModuleError:
        raise ExtractError(
            f"SQLAlchemy has no dialect {url.drivername} for {address.name}. It has postgresql, "
            "mssql, mysql, oracle and sqlite; for sybase, `pip install sqlalchemy-sybase pyodbc`."
        ) from None
    except ModuleNotFoundError as error:
        raise ExtractError(
            f"{address.name} needs the Python driver {error.name}, which is not installed."
        ) from None


@contextmanager
def reading_from(address: Address) -> Iterator[Connection]:
    """A connection whose transaction is never committed."""
    hint = ""
    if address.backend != "sqlite" and address.url.password is None:
        variable = password_variable(address.url.host)
        hint = f"\nIf it needs a password, put that in the environment variable {variable}."
    with (
        _reported(address, f"connect to {address.name} ({address.shown})", hint),
        _withholding(() if address.is_users_own else _UNBOUND_PASSWORDS),
    ):
        connection = _engine(address).connect()
    try:
        if begin := _BEGIN_READING.get(address.backend):
            with _reported(address, f"begin a read-only transaction on {address.name}"):
                connection.exec_driver_sql(begin)
        yield connection
    finally:
        # Closing rolls back. On a lost connection it fails, and would hide the first error.
        with suppress(Exception):
            connection.close()


def batches(connection: Connection, address: Address, name: str, query: str) -> Iterator[Batch]:
    """The answer by column, a batch at a time. The last batch is empty, so there is always one."""
    options = {"stream_results": True, "no_parameters": True}
    with _reported(address, f"read {name} from {address.name}"):
        result = connection.exec_driver_sql(query, execution_options=options)
        columns = list(result.keys())
        _check_columns(name, columns)
        while rows := result.fetchmany(max(1, CELLS_IN_A_BATCH // len(columns))):
            yield dict(zip(columns, zip(*rows, strict=True), strict=True))
        yield dict.fromkeys(columns, ())


def _check_columns(name: str, columns: list[str]) -> None:
    folded = [column.lower() for column in columns]
    for position, column in enumerate(folded, 1):
        if not column or folded.count(column) > 1:
            found = f"two columns named {column}" if column else f"no name for column {position}"
            raise ExtractError(f"The query {name} has {found}. Give each its own name with AS.")
