"""Running chosen audits on edited inputs."""

from pathlib import Path

import polars as pl
from support import PUBLISHED, build_tables

FAULTS = Path(__file__).parent / "faults"


def inputs_in(folder):
    """Each CSV file of a folder as text, by input."""
    return {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.csv")}


def published():
    """The published inputs as frames, to be edited."""
    return {p.stem: pl.read_csv(p, infer_schema_length=None) for p in PUBLISHED.glob("*.csv")}


def scale(inputs, name, column, factor, **where):
    """Multiply a column of an input on the rows that have these values."""
    chosen = pl.all_horizontal(True, *(pl.col(key) == value for key, value in where.items()))
    assert inputs[name].select(chosen.any()).item()
    scaled = pl.when(chosen).then(pl.col(column) * factor).otherwise(pl.col(column))
    inputs[name] = inputs[name].with_columns(scaled.alias(column))


def drop(inputs, name, *conditions, **where):
    """Remove the rows of an input that meet these conditions."""
    kept = inputs[name].remove(*conditions, **where)
    assert kept.height < inputs[name].height
    inputs[name] = kept


def warnings_of(con):
    found = con.sql("SELECT message FROM audit.finding WHERE severity = 'warning' ORDER BY ALL")
    return [message for (message,) in found.fetchall()]


def warnings(inputs, *audits, settings=""):
    """The warnings that some audits raise."""
    return warnings_of(build_tables(inputs, settings, [f"audit.{name}" for name in audits]))


def assert_each_once(found, *parts):
    """Each part is in one warning, and there is no other warning."""
    assert [sum(part in message for message in found) for part in parts] == [1] * len(parts), found
    assert all(any(part in message for part in parts) for message in found), found
