"""What a snapshot says of its own origin, and what a build tells of that."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import polars as pl

from ...store.errors import Problem, count_of
from ...store.settings import Settings
from .conditions import input_named
from .grid import ROW
from .log import Log

UNFINISHED_MARK = ".extract_unfinished"
_METADATA_KEY = "agulhas.extract"


@dataclass(frozen=True)
class Snapshot:
    """Where a file of `agulhas extract` came from. It is kept in the file's Parquet metadata."""

    server: str
    address: str
    query: str
    extracted_at: str
    """In UTC, as 2024-01-31 08:15:00."""
    rows: int

    @property
    def metadata(self) -> dict[str, str]:
        """As it is stored."""
        return {_METADATA_KEY: json.dumps(asdict(self), ensure_ascii=False)}

    def answers(self, query: str) -> bool:
        """Whether it was made by this query, however that is laid out."""
        return self.query.split() == query.split()


def snapshot_file(name: str) -> str:
    """The file in the inputs folder that a query fills."""
    return f"{name}.parquet"


def read_snapshot(path: Path) -> Snapshot | None:
    """None for any other file, and for one that is absent or damaged."""
    try:
        with path.open("rb") as file:
            stored = json.loads(pl.read_parquet_metadata(file)[_METADATA_KEY])
        texts = {key: str(stored[key]) for key in ("server", "address", "query", "extracted_at")}
        return Snapshot(**texts, rows=int(stored["rows"]))
    except (OSError, LookupError, TypeError, ValueError, pl.exceptions.PolarsError):
        return None


def remark_on_snapshots(
    folder: Path, settings: Settings, tables: Mapping[str, pl.DataFrame], log: Log
) -> None:
    """Record when each query was extracted, and warn where its snapshot is absent or outdated."""
    if (folder / UNFINISHED_MARK).exists():
        expected = (
            "snapshots of one moment, but an extract was stopped while it replaced them. Run "
            "`agulhas extract` for all the queries"
        )
        log.problems.append(Problem(UNFINISHED_MARK, None, None, None, expected))
    for server in settings.extract.servers.values():
        for name, query in server.queries.items():
            file = snapshot_file(name)
            snapshot = read_snapshot(folder / file)
            if snapshot is None:
                log.warn(file, f"the query {name} has no snapshot. Run `agulhas extract`.")
                continue
            log.notice(
                file,
                f"{count_of(snapshot.rows, 'row')} extracted from {snapshot.server} "
                f"({snapshot.address}) at {snapshot.extracted_at} UTC.",
            )
            if not snapshot.answers(query):
                log.warn(file, "its query has been edited since. Run `agulhas extract`.")
            _warn_of_corrections_by_row(file, tables, log)


def _warn_of_corrections_by_row(file: str, tables: Mapping[str, pl.DataFrame], log: Log) -> None:
    by_row = tables["corrections"].filter(pl.col("condition").str.contains(f"(?i){ROW}"))
    for name, own_file, row in by_row.select("input", "source_file", ROW).drop_nulls().rows():
        rows = tables.get(input_named(name))
        if rows is not None and file in rows.get_column("source_file"):
            log.warn(
                own_file,
                f"row {row} picks rows of a snapshot by {ROW}, which another extract may give to "
                "other rows. Pick them by their values.",
            )
