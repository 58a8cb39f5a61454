"""Refuses a query that would write, before it is sent."""

import re

import sqlglot
from sqlglot.errors import TokenError
from sqlglot.tokens import Token, TokenType

from ...store.errors import ExtractError

# Servers on which we can open a read-only transaction, and sqlglot's name for their SQL.
_GUARDED = {
    "postgresql": "postgres",
    "sqlite": "sqlite",
    "mysql": "mysql",
    "mariadb": "mysql",
    "oracle": "oracle",
}
_WRITING = {"INSERT", "UPDATE", "DELETE", "MERGE", "INTO"}
# Sybase and SQL Server need no semicolon between statements, so any of these could start another.
_WRITING_IN_A_BATCH = _WRITING | set(
    """ALTER BACKUP BEGIN CALL CHECKPOINT COMMIT CREATE DBCC DECLARE DENY DISABLE DISK DROP DUMP
    ENABLE EXEC EXECUTE GRANT KILL LOAD OPENDATASOURCE OPENQUERY OPENROWSET QUIESCE RECONFIGURE
    REORG RESTORE REVOKE ROLLBACK SET SETUSER SHUTDOWN TRUNCATE UNMOUNT UPDATETEXT USE
    WRITETEXT""".split()  # noqa: SIM905
)


def checked_select(name: str, query: str, backend: str) -> str:
    """The query without a final semicolon.

    It is judged by its words and not parsed, so that any server's own syntax passes.
    """
    try:
        tokens = sqlglot.tokenize(query, read=_GUARDED.get(backend, "tsql"))
    except TokenError:
        raise ExtractError(f"The query {name} has a quote or comment that never ends.") from None
    while tokens and tokens[-1].token_type == TokenType.SEMICOLON:
        query = query[: tokens.pop().start]
    words = [word for token in tokens for word in _bare_words(token)]
    forbidden = _WRITING if backend in _GUARDED else _WRITING_IN_A_BATCH
    if words[:1] not in (["SELECT"], ["WITH"]):
        found = f"starts with {words[0]}" if words else "is empty"
    elif any(token.token_type == TokenType.SEMICOLON for token in tokens):
        found = "has several statements"
    elif word := next((word for word in words if word in forbidden), None):
        found = f"has the word {word} (if that is a column's name, quote it)"
    elif re.search(r"/\*M?!", query):
        found = "has a comment that MySQL would run"
    else:
        return query.strip()
    raise ExtractError(f"The query {name} {found}. An extract only reads: give it one SELECT.")


def _bare_words(token: Token) -> list[str]:
    if token.token_type == TokenType.IDENTIFIER or token.token_type.name.endswith("STRING"):
        return []
    return re.findall(r"[^\W\d]\w*", token.text.upper())
