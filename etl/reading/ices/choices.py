"""Records that one survey would keep and another drop, so that the settings must say which."""

import polars as pl

from ....store.errors import count_of
from ....store.settings.ices import IcesSurvey
from ..log import Log
from .records import FILE, refuse, some_of

IN_ENTRY = "in the [[inputs.ices]] entry"


def kept(
    rows: pl.DataFrame,
    is_doubtful: pl.Expr,
    name: pl.Expr,
    fault: str,
    setting: str,
    entry: IcesSurvey,
    log: Log,
) -> pl.DataFrame:
    """The rows, with or without the doubtful ones. `fault` completes 'This one ...'."""
    is_doubtful = is_doubtful.fill_null(False)
    doubtful, choice = rows.filter(is_doubtful), getattr(entry, setting)
    if doubtful.is_empty():
        return rows
    if choice is None:
        expected = f'a choice, since this {fault}. Set `{setting} = "keep"` or `"drop"` {IN_ENTRY}'
        refuse(doubtful.filter(name.is_first_distinct()), expected, name)
    names = doubtful.select(name).to_series().unique(maintain_order=True)
    log.notice(
        doubtful.item(0, FILE),
        f"{'kept' if choice == 'keep' else 'dropped'} {count_of(len(names), 'record')}, "
        f"as `{setting}` says: {some_of(names, 3)}.",
    )
    return rows if choice == "keep" else rows.filter(~is_doubtful)
