"""Remembers what each SQL text reads: parsing them all again would cost every command a second."""

from hashlib import sha256

from ..store.cache import read_cached, write_cached

_FILE = "reads-1.json"
# Beyond this many, texts that the latest command did not use are forgotten.
_MOST_KEPT = 2000


class ParseCache:
    """Tables read, by hash of the SQL. A cache that is absent or unusable only costs time."""

    def __init__(self) -> None:
        self._stored: dict[str, list[str]] = read_cached(_FILE)
        self._used: dict[str, list[str]] = {}

    def tables_read(self, sql: str, file: str) -> tuple[str, ...]:
        """The tables that a file's one SELECT reads."""
        key = sha256(sql.encode()).hexdigest()
        if key in self._stored:
            self._used[key] = self._stored[key]
        else:
            from .parsing import parse_query, tables_read_by

            self._used[key] = list(tables_read_by(parse_query(sql, file)))
        return tuple(self._used[key])

    def save(self) -> None:
        """Keep anything newly parsed."""
        if self._used.keys() <= self._stored.keys():
            return
        kept = self._used | (self._stored if len(self._stored) < _MOST_KEPT else {})
        write_cached(_FILE, kept)
