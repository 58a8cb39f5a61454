"""Holds each amount to its plausible range: the impossible is refused, and the doubtful listed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from ...store import meta
from ...store.settings import Settings
from ..schema import Column, Input, Plausible
from .grid import ROW

PLUS_GROUP = "is_plus_group"
"""Marks the rows whose age was written as 3+."""

# Values within this share of a code show how often chance alone would give it.
_NEAR = 0.1
_MANY = 20
_SPECIES = pl.col("species")


@dataclass(frozen=True)
class Amount:
    """One column of an input, judged by the range that it names."""

    declared: Input
    column: Column
    plausible: Plausible
    settings: Settings
    species: pl.DataFrame

    @property
    def value(self) -> pl.Expr:
        """Its values, on the rows where they describe some fish."""
        value = pl.col(self.column.name).cast(pl.Float64)
        return pl.when(pl.col(self.plausible.of) != 0).then(value) if self.plausible.of else value

    def limit(self, end: int) -> pl.Expr:
        """The lower (0) or upper (1) limit for each row's species."""
        checks, name = self.settings.checks, self.plausible.range
        general = getattr(checks.ranges, name)[end]
        limit = pl.lit(general, pl.Float64)
        if "species" in self.declared.by_name:
            for species, ranges in checks.species.items():
                if (own := getattr(ranges, name)[end]) != general:
                    limit = pl.when(_SPECIES.eq(species)).then(own).otherwise(limit)
        return limit

    @property
    def is_small(self) -> pl.Expr:
        """A length class is too small only if all of it is."""
        small = self.value < self.limit(0)
        if self.plausible.is_class and not self.species.is_empty():
            steps = self.species.drop_nulls("species").unique("species", keep="first")
            step_cm = _SPECIES.replace_strict(
                steps["species"], steps["length_step_cm"], default=None, return_dtype=pl.Float64
            )
            small &= self.value + step_cm.fill_null(0) <= self.limit(0)
        return small & (self.value != 0) if self.plausible.zero == "real" else small

    def may_offend(self, rows: pl.DataFrame) -> bool:
        """Whether any value is outside the narrowest range; most columns need no closer look."""
        checks, values = self.settings.checks, rows.get_column(self.column.name)
        ranges = [
            getattr(each, self.plausible.range)
            for each in (checks.ranges, *checks.species.values())
        ]
        outside = ~values.is_between(max(r[0] for r in ranges), min(r[1] for r in ranges))
        return (outside & (values != 0) if self.plausible.zero == "real" else outside).any()


def _amounts(
    declared: Input, tables: Mapping[str, pl.DataFrame], settings: Settings
) -> Iterator[Amount]:
    for column in declared.columns:
        if column.plausible:
            yield Amount(declared, column, column.plausible, settings, tables["species"])


def impossible_values(
    declared: Input, rows: pl.DataFrame, tables: Mapping[str, pl.DataFrame], settings: Settings
) -> Iterator[tuple[str, pl.Expr, str]]:
    """Each column that may hold a placeholder, what is true of one, and what was expected."""
    for amount in _amounts(declared, tables, settings):
        if not amount.may_offend(rows):
            continue
        name = amount.plausible.range
        largest = pl.max_horizontal(amount.limit(0).abs(), amount.limit(1).abs())
        offends = pl.col(amount.column.name).abs() > settings.checks.impossible_factor * largest
        if amount.plausible.zero == "impossible":
            offends |= (amount.value == 0) & amount.is_small
        expected = (
            "a measurement, but this cannot be one and looks like a placeholder. Correct or "
            f"exclude the row; if it is real, widen {name} under [checks.species.NAME]"
        )
        yield amount.column.name, offends, expected


def doubtful_values(
    declared: Input, tables: Mapping[str, pl.DataFrame], settings: Settings
) -> Iterator[pl.DataFrame]:
    """Rows for `meta.doubtful_value`."""
    rows = tables[declared.name]
    for amount in _amounts(declared, tables, settings):
        name = amount.column.name
        doubts = [(amount.value.is_in(_unlikely_codes(amount, rows)), "placeholder")]
        if amount.may_offend(rows):
            doubts += [(amount.is_small, "small"), (amount.value > amount.limit(1), "large")]
        if name == "age" and PLUS_GROUP in rows.columns:
            doubts.append((_is_early_plus_group(declared, settings), "plus_group"))
        doubt = pl.coalesce(pl.when(offends).then(pl.lit(why)) for offends, why in doubts)
        found = rows.with_columns(doubt=doubt).drop_nulls("doubt")
        if not found.is_empty():
            yield _described(amount, _once_each(amount, found))


def _once_each(amount: Amount, rows: pl.DataFrame) -> pl.DataFrame:
    """A value that every row of a sample repeats counts once."""
    for rule in amount.declared.rules:
        if rule.column == amount.column.name and rule.same_within:
            return rows.unique([*rule.same_within, rule.column], keep="first", maintain_order=True)
    return rows


def _unlikely_codes(amount: Amount, rows: pl.DataFrame) -> list[float]:
    """The codes that occur more often than equally round values near them can explain."""
    checks, name = amount.settings.checks, amount.column.name
    values = rows.get_column(name).cast(pl.Float64)
    unlikely = []
    for code in values.filter(values.is_in([*map(float, checks.placeholders)])).unique():
        places = len(f"{code:.10g}".partition(".")[2])
        is_as_round = values.round(places) == values
        near = _once_each(amount, rows.filter(is_as_round, (values / code - 1).abs() <= _NEAR))
        found = int((near.get_column(name) == code).sum())
        # With none near, one is supposed, as likely to be that round as the column's others are.
        others = values.filter(values != code)
        supposed = (int(is_as_round.filter(values != code).sum()) + 1) / (len(others) + 1)
        # Beyond all of many values, that one could as well be anywhere up to twice the code.
        is_beyond = len(others) >= _MANY and (others < (1 - _NEAR) * code).all()
        width = code * (1 if is_beyond else 2 * _NEAR)
        expected = (near.height - found + supposed) / max(width * 10**places, 1)
        # Among thousands of values a few repeats, or a slight excess, prove nothing.
        chance = checks.placeholder_chance ** min(found, 2)
        if found > 3 * expected and _chance_of_at_least(found, expected) < chance:
            unlikely.append(code)
    return unlikely


def _chance_of_at_least(count: int, expected: float) -> float:
    """The tail of a Poisson distribution."""
    logs = (n * math.log(expected) - expected - math.lgamma(n + 1) for n in range(count))
    return 1 - sum(map(math.exp, logs))


def _is_early_plus_group(declared: Input, settings: Settings) -> pl.Expr:
    """3+ is read as 3, which is right only if 3 is the plus group."""
    oldest = pl.col("age").max().over("species")
    if declared.name == "otoliths":
        for species, rules in settings.survey.species.items():
            if rules.plus_age:
                oldest = pl.when(_SPECIES.eq(species)).then(rules.plus_age).otherwise(oldest)
    return pl.col(PLUS_GROUP) & (pl.col("age") < oldest)


def _described(amount: Amount, rows: pl.DataFrame) -> pl.DataFrame:
    columns = amount.declared.by_name
    years = [pl.col(name).dt.year() for name, each in columns.items() if each.type == "date"]
    year = pl.col("year") if "year" in columns else pl.coalesce(*years, None)
    return rows.select(
        input=pl.lit(amount.declared.name),
        column_name=pl.lit(amount.column.name),
        source_file="source_file",
        source_row=ROW,
        species=_SPECIES if "species" in columns else pl.lit(None, pl.String),
        year=year.cast(pl.Int32),
        value=pl.col(amount.column.name).cast(pl.Float64),
        doubt="doubt",
        range_name=pl.lit(amount.plausible.range),
        lowest=amount.limit(0),
        highest=amount.limit(1),
    ).select(field.name for field in meta.DOUBTFUL_VALUE.columns)
