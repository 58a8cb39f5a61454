"""Where a table or column comes from, back to the input files.

A model's SQL says what it reads. A numerical stage left the queries through which it read, so
whatever it wrote is taken to rest on all that those queries select.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import sqlglot
from duckdb import DuckDBPyConnection as Connection
from sqlglot import exp
from sqlglot.lineage import lineage
from sqlglot.schema import MappingSchema

from ..store.catalogue import find_table
from ..store.errors import UsageError, suggest
from ..store.format import table_columns
from ..store.tables import fetch_rows, quote_table
from .parsing import tables_read_by


@dataclass(frozen=True, order=True)
class Node:
    """A table, a column of one, a stored result or a file."""

    kind: str
    name: str
    column: str = ""

    def __str__(self) -> str:
        return f"{self.name}.{self.column}" if self.column else self.name


class Lineage:
    """The sources of everything in one database."""

    def __init__(self, con: Connection, with_empty: bool = False) -> None:
        self._con = con
        self._with_empty = with_empty
        self._columns = table_columns(con)
        self._models = {row["name"]: row for row in fetch_rows(con, "FROM meta.model")}
        self._has_rows: dict[str, bool] = {}
        self._column_sources: dict[str, dict[str, set[Node]] | None] = {}

    def find(self, name: str) -> Node:
        """The node for `schema.table` or `schema.table.column`."""
        if name.count(".") < 2:
            return Node("table", find_table(self._con, name))
        table, column = name.lower().rsplit(".", 1)
        table = find_table(self._con, table)
        if column not in self._columns[table]:
            raise UsageError(
                f"{table} has no column {column}.{suggest(column, self._columns[table])}"
            )
        return Node("column", table, column)

    def walk(self, start: Node) -> Iterator[tuple[int, Node, bool]]:
        """Each source with its depth, and whether it was met before and so is not followed."""
        seen: set[Node] = set()
        pending = [(0, start)]
        while pending:
            depth, node = pending.pop()
            yield depth, node, node in seen
            if node not in seen:
                seen.add(node)
                sources = self._sources(node, by_column=bool(start.column))
                pending += [(depth + 1, each) for each in sorted(sources, reverse=True)]

    def _sources(self, node: Node, by_column: bool) -> set[Node]:
        if node.kind == "file":
            return set()
        if node.kind == "result":
            return self._read_by_result(node, by_column)
        if node.name in self._models:
            model = self._models[node.name]
            columns = self._traced(model["sql"]) if node.column else None
            if columns is None or node.column not in columns:
                return self._worth_showing({Node("table", name) for name in model["reads"]})
            return self._worth_showing(columns[node.column])
        if node.name.startswith("input."):
            files = self._con.execute(
                "SELECT file FROM meta.input_file WHERE 'input.' || input = ?", [node.name]
            )
            return {Node("file", f"inputs/{file}") for (file,) in files.fetchall()}
        if node.name.startswith("setting.") or node.name == "meta.setting":
            return {Node("file", "agulhas.toml")}
        writers = self._con.execute(
            "SELECT kind || ' ' || name FROM meta.result WHERE ? IN writes", [node.name]
        )
        return {Node("result", name) for (name,) in writers.fetchall()}

    def _read_by_result(self, result: Node, by_column: bool) -> set[Node]:
        sources: set[Node] = set()
        for sql, parameters in self._con.execute(
            """SELECT sql, try_cast(parameters::JSON AS VARCHAR[]) FROM meta.result_query
            WHERE kind || ' ' || name = ?""",
            [result.name],
        ).fetchall():
            tables = tables_read_by(sqlglot.parse_one(sql, dialect="duckdb"))
            columns = self._traced(sql) if by_column else None
            if tables == ("meta.result",) and parameters:
                sources.add(Node("result", " ".join(parameters)))
            elif columns is None or tables == ("meta.setting",):
                sources |= self._worth_showing({Node("table", name) for name in tables})
            else:
                sources |= self._worth_showing(set().union(*columns.values()))
        return sources

    def _worth_showing(self, nodes: set[Node]) -> set[Node]:
        """An empty table gave nothing, and most projects leave most inputs empty."""
        for name in {node.name for node in nodes}.difference(self._has_rows):
            self._has_rows[name] = name in self._columns and bool(
                self._con.execute(f"FROM {quote_table(name)} LIMIT 1").fetchall()
            )
        return {node for node in nodes if self._with_empty or self._has_rows[node.name]}

    @cached_property
    def _schema(self) -> MappingSchema:
        nested: dict[str, dict[str, dict[str, str]]] = {}
        for name, columns in self._columns.items():
            schema, table = name.split(".", 1)
            nested.setdefault(schema, {})[table] = columns
        return MappingSchema(dict(nested), dialect="duckdb")

    def _traced(self, sql: str) -> dict[str, set[Node]] | None:
        """The columns behind each column of a query; None where sqlglot cannot follow it."""
        if sql not in self._column_sources:
            try:
                trees = lineage(None, sql, self._schema, dialect="duckdb")
                traced = {name: self._leaves(tree) for name, tree in trees.items()}
            except (sqlglot.errors.SqlglotError, ValueError, RecursionError):
                traced = None
            self._column_sources[sql] = traced
        return self._column_sources[sql]

    def _leaves(self, tree: sqlglot.lineage.Node) -> set[Node]:
        leaves = set()
        for leaf in tree.walk():
            if isinstance(leaf.source, exp.Placeholder):
                raise ValueError("a column of unknown origin")
            if isinstance(leaf.source, exp.Table) and leaf.source.db and not leaf.downstream:
                table = f"{leaf.source.db}.{leaf.source.name}"
                leaves.add(Node("column", table, leaf.name.rsplit(".", 1)[-1].strip('"')))
        return leaves
