"""Checks typed rows against their declaration: values first, then keys, references and rules."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import polars as pl

from ...store.errors import Problem
from ...store.settings import Settings
from ..schema import Column, Input, Rule
from .batch import LISTED_OF_A_KIND, Batch, as_text
from .grid import ROW, ROW_FAULT
from .plausibility import impossible_values
from .values import fault_column

# Which batch a row of a whole input came from, and whether its values have passed their checks.
BATCH, SOUND = "batch", "sound"

Test = tuple[str, pl.Expr, str]
"""A column, what is true of an offending row, and what was expected."""


def value_problems(batch: Batch) -> Iterator[Problem]:
    """Unreadable, blank and out-of-range values. Marks the other rows as `SOUND`."""
    whole = pl.col(ROW_FAULT).is_null() if ROW_FAULT in batch.rows.columns else pl.lit(True)
    for name in batch.fault_columns:
        faults = pl.col(name)
        offenders = batch.rows.filter(faults.is_not_null(), whole | (name == ROW_FAULT))
        text, expected = faults.struct.field("text"), faults.struct.field("expected")
        yield from batch.problems(offenders, name.removeprefix(ROW_FAULT) or None, text, expected)
    tests = [test for column in batch.source.declared.columns for test in _tests(batch, column)]
    failed = _failed(batch.rows, [(name, offends & whole, why) for name, offends, why in tests])
    for name, offends, why in failed:
        text = batch.shown(name).fill_null("")
        yield from batch.problems(batch.rows.filter(offends), name, text, pl.lit(why))
    unsound = [offends.fill_null(False) for _, offends, _ in failed]
    unsound += [pl.col(name).is_not_null() for name in batch.fault_columns]
    batch.rows = batch.rows.with_columns((~pl.any_horizontal(False, *unsound)).alias(SOUND))


def _tests(batch: Batch, column: Column) -> Iterator[Test]:
    name, value = column.name, pl.col(column.name)
    unit = f" {column.unit}" if column.unit else ""
    if column.needs_value and batch.rows.get_column(name).has_nulls():
        was_read = (
            fault_column(name) not in batch.rows.columns or pl.col(fault_column(name)).is_null()
        )
        yield name, value.is_null() & was_read, "a value"
    if column.minimum is not None and column.maximum is not None:
        limits = f"from {column.minimum:g} to {column.maximum:g}{unit}"
        yield name, ~value.is_between(column.minimum, column.maximum), f"a value {limits}"
    elif column.minimum is not None:
        yield name, value < column.minimum, f"at least {column.minimum:g}{unit}"
    elif column.maximum is not None:
        yield name, value > column.maximum, f"at most {column.maximum:g}{unit}"
    if column.above is not None:
        yield name, value <= column.above, f"more than {column.above:g}{unit}"
    if column.choices:
        choices = f"one of {', '.join(column.choices)} (other codes go in [inputs.codes.{name}])"
        yield name, ~value.is_in(column.choices), choices


def _failed(rows: pl.DataFrame, tests: Sequence[Test]) -> list[Test]:
    """The tests that some row fails, found in one pass."""
    if not tests:
        return []
    verdicts = rows.select(test[1].any().alias(str(at)) for at, test in enumerate(tests)).row(0)
    return [test for test, fails in zip(tests, verdicts, strict=True) if fails]


def table_problems(
    declared: Input,
    rows: pl.DataFrame,
    batches: Sequence[Batch],
    tables: Mapping[str, pl.DataFrame],
    settings: Settings,
) -> Iterator[Problem]:
    """Repeated keys, unknown references and broken rules, among rows not already reported."""
    yield from _repeated_keys(declared, rows)
    tests = [*_references(declared, tables), *impossible_values(declared, rows, tables, settings)]
    tests += [
        (rule.column, rule.offends(tables, settings), rule.expected)
        for rule in _rules_to_try(declared, rows)
    ]
    tests = [(name, offends & pl.col(SOUND), why) for name, offends, why in tests]
    for name, offends, why in _failed(rows, tests):
        text = as_text(name, rows.schema[name]).fill_null("")
        for (index,), offenders in rows.filter(offends).group_by(BATCH, maintain_order=True):
            yield from batches[index].problems(offenders, name, text, pl.lit(why))


def _rules_to_try(declared: Input, rows: pl.DataFrame) -> list[Rule]:
    """Without the rules on groups whose columns, taken together, are the same throughout."""
    settled = set()
    for group in {rule.same_within for rule in declared.rules if rule.same_within}:
        columns = {rule.column for rule in declared.rules if rule.same_within == group}
        given = [name for name in columns if rows.get_column(name).count()]
        if _count_distinct(rows, {*group, *given}) == _count_distinct(rows, group):
            settled.add(group)
    return [rule for rule in declared.rules if rule.same_within not in settled]


def _count_distinct(rows: pl.DataFrame, columns: Iterable[str]) -> int:
    """By 64-bit hash, several times quicker than by value."""
    return rows.select(*columns).hash_rows().n_unique()


def _references(declared: Input, tables: Mapping[str, pl.DataFrame]) -> Iterator[Test]:
    for column in declared.columns:
        target, _, name = (column.references or "").partition(".")
        if target not in tables or tables[target].is_empty():
            continue
        known = tables[target].get_column(name).drop_nulls().unique()
        expected = f"a {name} that {tables[target].item(0, 'source_file')} lists"
        if len(known) <= 12:
            expected += f" ({', '.join(known.sort().cast(pl.String))})"
        if not name.endswith("_id"):
            expected += f". Add it there, or say what it stands for in [inputs.codes.{name}]"
        yield column.name, ~pl.col(column.name).is_in(known.implode()), expected


def _repeated_keys(declared: Input, rows: pl.DataFrame) -> Iterator[Problem]:
    key = declared.key
    if not key or _count_distinct(rows, key) == rows.height:
        return
    needed = [name for name in key if declared.by_name[name].needs_value]
    rows = rows.drop_nulls(needed).with_columns(
        first_file=pl.col("source_file").first().over(key), first_row=pl.col(ROW).first().over(key)
    )
    parts = [as_text(name, rows.schema[name]).fill_null("") for name in key]
    repeats = rows.filter(~pl.struct(key).is_first_distinct()).select(
        "source_file", ROW, pl.concat_str(parts, separator=", "), "first_file", "first_row"
    )
    names = ", ".join(key)
    once = f"no duplicate rows: one for each {names}"
    for file, row, value, first_file, first_row in repeats.head(LISTED_OF_A_KIND).iter_rows():
        first = f"row {first_row}" if first_file == file else f"{first_file} row {first_row}"
        yield Problem(file, row, names, f"{value} (as in {first})", once)
    rest = repeats.slice(LISTED_OF_A_KIND).group_by("source_file", maintain_order=True)
    for file, count in rest.len().iter_rows():
        yield Problem(file, None, names, None, once, unlisted=count)
