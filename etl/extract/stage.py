"""An extract: every query into a draft, then a comparison, then all the drafts into place."""

import shutil
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
from pyarrow import ArrowException

from ...store.errors import ExtractError, UsageError, count_of, suggest
from ...store.progress import notice, progress_bar, warn
from ...store.settings import SETTINGS_NAME, Settings
from ...store.trace import utc_now
from ..inputs import declared_inputs
from ..reading.snapshots import UNFINISHED_MARK, Snapshot, read_snapshot, snapshot_file
from ..reading.spelling import matches, squash
from .address import Address, find_address
from .changes import Changes, compare
from .parquet import Spool
from .server import batches, reading_from
from .statements import checked_select
from .swap import swap_in


@dataclass(frozen=True)
class Extracted:
    """What one query gave, and how that differs from its last snapshot."""

    name: str
    snapshot: Snapshot
    previous: Snapshot | None
    changes: Changes | None

    @property
    def is_news(self) -> bool:
        """If not, the old file stays, so that the build and its releases still hold."""
        old, new = self.previous, self.snapshot
        return bool(
            old is None
            or self.changes
            or not old.answers(new.query)
            or (old.server, old.address) != (new.server, new.address)
        )

    def __str__(self) -> str:
        rows = f"{self.name}: {count_of(self.snapshot.rows, 'row')}"
        if self.previous is None or self.changes is None:
            return f"{rows}, the first snapshot."
        edited = "" if self.previous.answers(self.snapshot.query) else ", with an edited query"
        lines = [f"{rows}. Since {self.previous.extracted_at} UTC{edited}: {self.changes}."]
        return "\n  ".join([*lines, *self.changes.examples])


def extract(
    folder: Path, work_folder: Path, settings: Settings, names: Collection[str], save: bool
) -> list[Extracted]:
    """Run the queries named, or all, and with `save` put their snapshots in the inputs folder."""
    drafts = work_folder / "extract"
    shutil.rmtree(drafts, ignore_errors=True)
    drafts.mkdir()
    try:
        plan = list(_plan(folder, settings, names))
        taken = dict(each for address, queries in plan for each in _take(address, queries, drafts))
        results = [_compared(*each, folder, drafts, settings) for each in taken.items()]
        if save and (news := [drafts / snapshot_file(r.name) for r in results if r.is_news]):
            swap_in(news, folder)
        if save and not names:
            (folder / UNFINISHED_MARK).unlink(missing_ok=True)
        return results
    except ExtractError as error:
        raise ExtractError(f"{error}\nNo snapshot was changed.") from None
    finally:
        shutil.rmtree(drafts, ignore_errors=True)


Queries = dict[str, tuple[str, str]]
"""By name, each query as it is written and as it is sent."""


def _plan(
    folder: Path, settings: Settings, names: Collection[str]
) -> Iterator[tuple[Address, Queries]]:
    """Finds all that can be found wrong without connecting."""
    servers = settings.extract.servers
    known = [name for server in servers.values() for name in server.queries]
    if not known:
        raise UsageError(
            f"There is nothing to extract. In {SETTINGS_NAME}, add [extract.servers.NAME] with "
            'url = "postgresql://user@host/database" and queries.catch = "SELECT ...".'
        )
    if unknown := [name for name in names if name not in known]:
        hint = suggest(unknown[0], known) or f" There are: {', '.join(known)}."
        raise UsageError(f"There is no query {unknown[0]!r}.{hint}")
    for server_name, server in servers.items():
        wanted = {name: sql for name, sql in server.queries.items() if name in (names or known)}
        if not wanted:
            continue
        address = find_address(server_name, server, folder.parent)
        for name in wanted:
            path = folder / snapshot_file(name)
            if path.exists() and read_snapshot(path) is None:
                raise ExtractError(
                    f"{path} is damaged or is not a snapshot, and is not overwritten. Move it "
                    "aside, or rename the query."
                )
        yield address, {n: (q, checked_select(n, q, address.backend)) for n, q in wanted.items()}


def _take(address: Address, queries: Queries, drafts: Path) -> list[tuple[str, Snapshot]]:
    notice(f"Reading {', '.join(queries)} from {address.name} ({address.shown}).")
    taken = []
    with reading_from(address) as connection:
        started = f"{utc_now():%Y-%m-%d %H:%M:%S}"
        for name, (written, sent) in queries.items():
            spool = Spool(drafts / name)
            with progress_bar(f"Rows of {name}", None) as advance:
                for batch in batches(connection, address, name, sent):
                    advance(spool.add(batch))
                snapshot = Snapshot(address.name, address.shown, written, started, spool.rows)
                spool.write(drafts / snapshot_file(name), snapshot.metadata)
            taken.append((name, snapshot))
    return taken


def _compared(
    name: str, snapshot: Snapshot, folder: Path, drafts: Path, settings: Settings
) -> Extracted:
    old, new = folder / snapshot_file(name), drafts / snapshot_file(name)
    if not snapshot.rows:
        warn(f"The query {name} gave no rows, so a build will take that input to be absent.")
    previous = read_snapshot(old)
    if previous is None:
        return Extracted(name, snapshot, None, None)
    with progress_bar(f"Comparing {name} with its last snapshot", None):
        key = _key_of(name, pq.read_schema(new).names, settings)
        try:
            return Extracted(name, snapshot, previous, compare(old, new, key, drafts / name))
        except (duckdb.Error, ArrowException, OSError) as error:
            raise ExtractError(
                f"{old} could not be compared with the new rows ({error}). If it is damaged, move "
                "it aside."
            ) from error


def _key_of(name: str, headings: list[str], settings: Settings) -> list[str]:
    """The headings that identify a row of the input that a snapshot fills, if it has them all."""
    file = snapshot_file(name)
    mapping = next(
        (m for m in settings.inputs.files if matches(file, m.file or snapshot_file(m.input))), None
    )
    declared = declared_inputs().get(mapping.input if mapping else name.lower())
    renamed, constants = (mapping.columns, mapping.constants) if mapping else ({}, {})
    ours = [column for column in (declared.key if declared else ()) if column not in constants]
    found = {squash(heading): heading for heading in headings}
    key = [found.get(squash(renamed.get(column, column))) for column in ours]
    return [heading for heading in key if heading] if all(key) else []
