"""The tables that a query reads, as sqlglot finds them."""

import sqlglot
from sqlglot import exp

from ..store.errors import SqlModelError


def tables_read_by(query: exp.Expr) -> tuple[str, ...]:
    """The tables that a query names, leaving out its own CTEs and table functions."""
    own = {cte.alias.lower() for cte in query.find_all(exp.CTE)}
    names = (
        f"{table.db}.{table.name}".lstrip(".").lower()
        for table in query.find_all(exp.Table)
        if isinstance(table.this, exp.Identifier)
    )
    return tuple(dict.fromkeys(name for name in names if name not in own))


def parse_query(sql: str, file: str) -> exp.Expr:
    """The one SELECT in a file's text."""
    try:
        parsed = sqlglot.parse(sql, dialect="duckdb")
    except sqlglot.ParseError as error:
        fault = error.errors[0]
        raise SqlModelError(
            f"{file}, line {fault['line']}: cannot read the SQL near {fault['highlight']!r}: "
            f"{fault['description']}"
        ) from error
    except sqlglot.TokenError as error:
        raise SqlModelError(f"{file}: cannot read the SQL: {error}") from error
    except RecursionError as error:
        raise SqlModelError(f"{file}: the SQL is nested too deeply to read.") from error
    statements = [each for each in parsed if each and not isinstance(each, exp.Semicolon)]
    if len(statements) != 1 or not isinstance(statements[0], exp.Query | exp.Pivot):
        raise SqlModelError(f"{file}: expected exactly one SELECT.")
    return statements[0]
