"""One spelling for each identifier across files, despite letter case and lost leading zeros."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import polars as pl

from ..schema import Column
from .batch import Batch
from .log import Log
from .words import folded, respell, thinned

Use = tuple[Batch, Column]


def unify_identifiers(batches: Iterable[Batch], log: Log) -> None:
    """Respell V006 and v006, or 08 and 8, as the file that defines the identifier does."""
    uses: dict[str, list[Use]] = defaultdict(list)
    for batch in batches:
        for column in batch.source.declared.columns:
            if column.type == "text" and not column.choices and column.domain != "species":
                uses[column.domain].append((batch, column))
    for each in uses.values():
        _unify(sorted(each, key=_authority), log)


def _authority(use: Use) -> tuple[bool, int]:
    """The input with the shortest key that includes an identifier is the one that defines it."""
    key = use[0].source.declared.key
    return use[1].name not in key, len(key)


def _spellings(use: Use) -> pl.Series:
    values = use[0].rows.get_column(use[1].name).drop_nulls()
    return (values.str.split(" ").explode() if use[1].list_of else values).alias("spelling")


def _unify(uses: list[Use], log: Log) -> None:
    seen = pl.concat([thinned(_spellings(use)) for use in uses]).to_frame()
    if seen.is_empty():
        return
    seen = seen.with_columns(key=folded(pl.col("spelling")))
    spellings, keys = seen.select(pl.all().hash().n_unique()).row(0)
    if spellings == keys:
        return
    rivals = seen.unique().filter(pl.col("key").is_duplicated())
    counts = pl.concat(
        _spellings(use).value_counts().with_columns(rank=rank).join(rivals, on="spelling")
        for rank, use in enumerate(uses)
    )
    home = counts.filter(pl.col("rank") == pl.col("rank").min().over("key"))
    # 007 and 7 side by side in the defining file are taken to be two things.
    apart = home.filter(pl.col("spelling").str.to_lowercase().n_unique().over("key") > 1)
    if not apart.is_empty():
        batch, column = uses[apart.get_column("rank")[0]]
        pair = apart.filter(pl.col("key") == pl.col("key").min()).get_column("spelling").sort()
        log.warn(batch.file, f"took {column.name} {' and '.join(pair)} to be different.")
    chosen = (
        home.join(apart, on="key", how="anti")
        .sort("count", "spelling", descending=[True, False])
        .unique("key", keep="first")
        .select("key", chosen="spelling")
    )
    changes = rivals.join(chosen, on="key").filter(pl.col("spelling") != pl.col("chosen"))
    for use in uses:
        _respell(use, dict(changes.select("spelling", "chosen").iter_rows()), log)


def _respell(use: Use, changes: Mapping[str, str], log: Log) -> None:
    batch, column = use
    changed = sorted(changes.keys() & set(_spellings(use).unique()))
    if not changed:
        return

    def spell(cell: str) -> str:
        items = cell.split(" ") if column.list_of else [cell]
        return " ".join(changes.get(item, item) for item in items)

    values = batch.rows.get_column(column.name)
    distinct = values.drop_nulls().unique() if column.list_of else changed
    batch.rows = batch.rows.with_columns(respell(values, distinct, spell))
    more = f", and {len(changed) - 1:,} more likewise" if len(changed) > 1 else ""
    log.notice(batch.file, f"took {column.name} {changed[0]} to be {changes[changed[0]]}{more}.")
