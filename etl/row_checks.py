"""Holds a SQL model's rows to its declaration."""

from duckdb import DuckDBPyConnection as Connection

from ..store.contents import hash_of_rows
from ..store.errors import SqlModelError
from ..store.tables import fetch_rows, quote_name, quote_table
from .sql_model import SqlModel


def check_rows(con: Connection, model: SqlModel, types: dict[str, str], is_hashed: bool) -> object:
    """Refuse a repeated grain or a number that is not finite. Returns the rows' hash, if asked."""
    table, grain = quote_table(model.name), ", ".join(map(quote_name, model.grain))
    # DuckDB lets NaN and infinity through silently; no table may hold them.
    numbers = [name for name, sql_type in types.items() if sql_type in ("DOUBLE", "FLOAT")]
    unsound = " OR ".join(f"NOT isfinite({quote_name(name)})" for name in numbers)
    if model.severity:
        grain = unsound = ""
    # One pass finds whether there is anything to look for.
    ((may_repeat, is_unsound, contents),) = con.execute(
        f"""SELECT {f"count(DISTINCT system.main.hash({grain})) < count(*)" if grain else "false"},
            bool_or({unsound or "false"}), {hash_of_rows(types.items()) if is_hashed else "NULL"}
        FROM {table}"""
    ).fetchall()
    repeated = f"SELECT {grain} FROM {table} GROUP BY ALL HAVING count(*) > 1 LIMIT 1"
    if may_repeat and (found := fetch_rows(con, repeated)):
        raise SqlModelError(f"more than one row has the grain {_in_words(found[0])}.")
    if is_unsound:
        (row,) = fetch_rows(con, f"FROM {table} WHERE {unsound} LIMIT 1")
        raise SqlModelError(f"a result is not a finite number, in {_in_words(row)}.")
    return contents


def _in_words(row: dict[str, object]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in row.items())
