"""What differs between two snapshots of one query, whatever the order of their rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection as Connection

from ...store.errors import count_of
from ...store.tables import fetch_value, quote_name

_CONFIG = {"memory_limit": "300MB", "threads": "2", "autoinstall_known_extensions": "false"}
_EXAMPLES = 3


@dataclass
class Changes:
    """Rows that share a key are `changed`; without a key, one is removed and another added."""

    added: int = 0
    removed: int = 0
    changed: int = 0
    columns: list[str] = field(default_factory=list)
    """Columns that came, went or took another type, in words."""
    examples: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed or self.columns)

    def __str__(self) -> str:
        counts = {"added": self.added, "removed": self.removed, "changed": self.changed}
        rows = [f"{count_of(count, 'row')} {verb}" for verb, count in counts.items() if count]
        return ", ".join([*rows, *self.columns]) or "no row changed"


def compare(old: Path, new: Path, key: Sequence[str], scratch: Path) -> Changes:
    """Compares the columns that both have. `key` names those that identify a row, if known."""
    with pq.ParquetFile(old) as before, pq.ParquetFile(new) as after:
        was, now = ({f.name: f.type for f in each.schema_arrow} for each in (before, after))
        old_rows, new_rows = before.metadata.num_rows, after.metadata.num_rows
        shared = [name for name in now if name in was]
        changes = Changes(added=new_rows, removed=old_rows)
        if shared and old_rows and new_rows:
            columns = [_comparable(quote_name(name), was[name], now[name]) for name in shared]
            with duckdb.connect(config={**_CONFIG, "temp_directory": str(scratch)}) as con:
                _find_differing_rows(con, before, after, columns)
                changes = _count(con, shared, key if set(key) <= set(shared) else ())
            changes.columns += [
                f"column {name} is now {_kind(now[name])}, not {_kind(was[name])}"
                for name in shared
                if _kind(was[name]) != _kind(now[name])
            ]
    changes.columns += [f"column {name} added" for name in now if name not in was]
    changes.columns += [f"column {name} removed" for name in was if name not in now]
    return changes


def _find_differing_rows(
    con: Connection, before: pq.ParquetFile, after: pq.ParquetFile, columns: list[str]
) -> None:
    """Makes `net`: each row with its copies gained or lost. Hashes first, as they fit in memory."""
    named = ", ".join(f"{column} AS c{at}" for at, column in enumerate(columns))
    row = f"{named}, hash({', '.join(columns)}) AS digest"
    both = f"(SELECT {row}, -1 AS copies FROM earlier UNION ALL SELECT {row}, 1 FROM later)"
    # DuckDB takes a stream to be tiny, and would build its join table from that.
    con.execute("SET disabled_optimizers = 'build_side_probe_side'")
    con.execute("SET enable_progress_bar = false")
    for statement in (
        f"CREATE TABLE differing AS SELECT digest FROM {both} GROUP BY 1 HAVING sum(copies) <> 0",
        f"""CREATE TABLE net AS SELECT * EXCLUDE (digest, copies), sum(copies) AS copies
        FROM {both} SEMI JOIN differing USING (digest) GROUP BY ALL""",
    ):
        for view, file in (("earlier", before), ("later", after)):
            con.register(
                view, pa.RecordBatchReader.from_batches(file.schema_arrow, file.iter_batches())
            )
        con.execute(statement)


def _kind(arrow_type: pa.DataType) -> str:
    is_number = pa.types.is_decimal(arrow_type) or arrow_type in (pa.int64(), pa.float64())
    return "number" if is_number else str(arrow_type).replace("string", "text").split("32")[0]


def _comparable(column: str, was: pa.DataType, now: pa.DataType) -> str:
    if was == now and not pa.types.is_timestamp(now):
        return column
    if _kind(was) == _kind(now) == "number":
        return f"{column}::DOUBLE"
    return f"{column}::VARCHAR"


def _count(con: Connection, names: list[str], key: Sequence[str]) -> Changes:
    added, removed = (
        int(
            fetch_value(con, f"SELECT coalesce(abs(sum(copies)), 0) FROM net WHERE copies {sign} 0")
        )
        for sign in "><"
    )
    others = [at for at, name in enumerate(names) if name not in key]
    if not (key and others and added and removed):
        return Changes(added, removed)
    keys = ", ".join(f"c{names.index(name)}" for name in key)
    pairs = ", ".join(
        f"any_value(c{at}) FILTER (copies {sign} 0)::VARCHAR" for at in others for sign in "<>"
    )
    paired = f"FROM net GROUP BY {keys} HAVING sum(abs(copies)) = 2 AND sum(copies) = 0"
    changed = int(fetch_value(con, f"SELECT count(*) FROM (SELECT 1 {paired})"))
    examples = []
    for label, *values in con.execute(
        f"SELECT concat_ws(' ', {keys}), {pairs} {paired} ORDER BY {keys} LIMIT {_EXAMPLES}"
    ).fetchall():
        moves = [
            f"{names[at]} from {was or 'blank'} to {now or 'blank'}"
            for at, was, now in zip(others, values[::2], values[1::2], strict=True)
            if was != now
        ]
        examples.append(f"{label}: {', '.join(moves)}")
    return Changes(added - changed, removed - changed, changed, examples=examples)
