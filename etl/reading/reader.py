"""Reads one source: finds its table, matches its headings, and types its values."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import polars as pl

from ...store.settings import SETTINGS_NAME, Settings
from ...store.settings.inputs import Lookup
from ..schema import Column
from .batch import LOOKUP_ROW, Batch, Origin, listed
from .conversion import note_unit_columns, unit_factors
from .discovery import Source, listed_files
from .formats import read_grids
from .grid import ROW, ROW_FAULT, Grid, with_row_fault
from .headings import check_headings, heading_scorer, match_headings
from .log import Log, name_rows, refusal
from .margins import complete_headings, keep_data_rows, warn_of_hidden
from .merges import count_once, rows_repeating
from .spelling import fold, matches, squash, tidy
from .time_zones import local_dates
from .units import is_additive
from .values import POLARS_TYPES, Parser
from .wide import HEADING, Wide, check_wide, find_wide, lengthen, months_of_year_before
from .words import folded

_KEY = "lookup_key"


@dataclass
class SourceReader:
    """Turns a source into batches, one for each sheet."""

    source: Source
    settings: Settings
    synonyms: Mapping[str, str]
    log: Log
    hashes: dict[str, str] = field(default_factory=dict)
    """The hash of each file that was read."""
    corrections: Sequence[tuple[str, str]] = ()
    """The action and column of each correction to its input."""

    def __post_init__(self) -> None:
        self.mapping, self.declared = self.source.mapping, self.source.declared
        self.parser = Parser(self.settings.inputs, self.mapping, self.synonyms)
        self.named = dict(self.mapping.columns)
        self.constants = dict(self.mapping.constants)
        if self.mapping.one_row_per_fish:
            self.constants["count"] = "1"
        if self.mapping.fish_mass_column:
            self.named["sample_mass_g"] = self.mapping.fish_mass_column

    def read(self) -> list[Batch]:
        """Every batch that has rows."""
        keys = self.mapping.lookup.key if self.mapping.lookup else ()
        own = [*self.named.values(), *self.mapping.only_rows, *keys]
        batches = []
        for grid in self._grids(self.source, self.mapping.table or self.mapping.sheet, own):
            with self.log.collecting():
                batches.append(self._batch(grid))
        return [batch for batch in batches if batch]

    def _grids(self, source: Source, part: str | None, own: Iterable[str]) -> list[Grid]:
        score = heading_scorer(self.declared, own)
        grids, digest = read_grids(source, part, score, self.settings.inputs, self.log)
        self.hashes[source.file] = digest
        for grid in grids:
            complete_headings(grid, score)
            keep_data_rows(grid, self.log)
        return grids

    def _batch(self, grid: Grid) -> Batch | None:
        ignored = self._ignored(grid)
        if grid.cells.is_empty() and heading_scorer(self.declared, self.named.values())(
            grid.headings
        ):
            return None
        lookup = self.mapping.lookup
        elsewhere = {*self.constants, *(lookup.columns if lookup else ())}
        wanted = [column for column in self.declared.columns if column.name not in elsewhere]
        positions = match_headings(grid, wanted, self.named, ignored)
        positions = self._sought(positions)
        self._refuse_overruled(grid, {*ignored, *positions.values()})
        keys = [grid.position_of(heading) for heading in lookup.key] if lookup else []
        selecting = self._select_rows(grid)
        used = {*ignored, *positions.values(), *keys, *selecting}
        unused = [position for position in range(len(grid.headings)) if position not in used]
        note_unit_columns(grid, [*unused, *(at for at in selecting if at not in ignored)])
        batch = Batch(self.source, grid.file, pl.DataFrame())
        looked_up = self._looked_up(lookup, batch, self._absent(positions)) if lookup else None
        early_months = self._arrange(grid, positions, unused, keys, batch)
        batch.unit_questions = {name: [] for does, name in self.corrections if does == "multiply"}
        batch.rows = self._typed(grid, positions, batch)
        if early_months:
            batch.rows = batch.rows.with_columns(
                pl.col("year") - pl.col("month").is_in(early_months).cast(pl.Int32)
            )
        if lookup and looked_up is not None:
            self._join(lookup, batch, _key_of(grid, keys), looked_up)
        self._fill_absent(batch)
        if self.corrections:
            self._keep_as_written(grid, positions, batch)
        return batch

    def _keep_as_written(self, grid: Grid, positions: dict[str, int], batch: Batch) -> None:
        """What a correction needs if it speaks of merged cells or of rows that were skipped."""
        batch.merged = {name: rows_repeating(grid, at) for name, at in positions.items()}
        if grid.skipped is not None:
            texts = {
                self.declared.by_name[name]: grid.skipped.get_column(str(at))
                for name, at in positions.items()
                if str(at) in grid.skipped.columns
            }
            typed = self.parser.parse(texts, grid.separator, {}, grid.day_zero)
            skipped = replace(batch, rows=grid.skipped.select(ROW).hstack(typed.get_columns()))
            self._fill_absent(skipped)
            batch.skipped = skipped.rows

    def _is_sought(self, column: Column, found: Collection[str]) -> bool:
        return column.sought_if is None or column.sought_if(self.settings, found)

    def _sought(self, positions: dict[str, int]) -> dict[str, int]:
        return {
            name: position
            for name, position in positions.items()
            if name in self.named or self._is_sought(self.declared.by_name[name], positions)
        }

    def _absent(self, *given: Iterable[str]) -> list[Column]:
        names = {*self.constants}.union(*given)
        absent = [column for column in self.declared.columns if column.name not in names]
        return [column for column in absent if self._is_sought(column, names)]

    def _ignored(self, grid: Grid) -> set[int]:
        ignored = {squash(heading) for heading in self.mapping.ignore_columns}
        return {at for at, heading in enumerate(grid.headings) if squash(heading) in ignored}

    def _refuse_overruled(self, grid: Grid, used: set[int]) -> None:
        constants = [self.declared.by_name[name] for name in self.constants]
        for name, position in match_headings(grid, constants, {}, used).items():
            heading = grid.headings[position]
            expected = (
                f"no such column, since the settings give {name} one value on every row. "
                "Drop that setting, or list the heading under `ignore_columns`"
            )
            raise refusal(grid.file, expected, heading, grid.heading_row)

    def _select_rows(self, grid: Grid) -> list[int]:
        positions, before = [], grid.cells.height
        for heading, values in self.mapping.only_rows.items():
            positions.append(grid.position_of(heading))
            wanted = {fold(value) for value in values}
            cells = grid.column(positions[-1]).fill_null("")
            self._refuse_errors(grid, positions[-1])
            kept = [cell for cell in cells.unique() if fold(tidy(cell)) in wanted]
            if not kept:
                raise refusal(
                    grid.file, f"some row whose {heading} is one of {values}, as `only_rows` says"
                )
            is_shifted = pl.col(ROW).is_in(_shifted_rows(grid, wanted))
            grid.cells = grid.cells.filter(cells.is_in(kept) | is_shifted)
        if positions:
            self.log.notice(
                grid.file,
                f"`only_rows` kept {grid.cells.height:,} of {before:,} rows.",
            )
        return positions

    def _refuse_errors(self, grid: Grid, position: int) -> None:
        """A row must not be left out because the cell that would select it has no value."""
        cell = pl.col(str(position))
        errors = grid.cells.filter(cell.str.contains(r"^(?:#(?:N/A|[A-Z/0]+[!?])$|=[^\"])"))
        for row, text in errors.select(ROW, cell).head(1).rows():
            expected = f"a value under {grid.headings[position]}, for `only_rows` to choose by"
            raise refusal(grid.file, expected, text, row)

    def _arrange(
        self,
        grid: Grid,
        positions: dict[str, int],
        unused: list[int],
        keys: list[int],
        batch: Batch,
    ) -> list[int]:
        """Check the headings and lengthen a wide table. Returns months of the year before."""
        absent = self._absent(positions, batch.origins)
        wide = find_wide(grid, unused, absent)
        amounts = [
            at for name, at in positions.items() if self._adds_up(self.declared.by_name[name])
        ]
        across = wide.labels if wide else {}
        count_once(grid, [*amounts, *(across if wide and is_additive(wide.amount) else ())])
        warn_of_hidden(grid, [*positions.values(), *across], self.log)
        self._warn_of_idle_wide_year(grid, wide, positions)
        if wide is None:
            check_headings(grid, unused, absent, self.log)
            return []
        absent = [column for column in absent if column not in (wide.across, wide.amount)]
        check_headings(grid, check_wide(grid, wide, unused), absent, self.log)
        first_month = self.settings.project.first_month
        early_months = months_of_year_before(grid, wide, self.mapping.wide_year, first_month)
        if wide.across.name == "year" and "month" in positions:
            early_months = self._early_months_down(grid, wide, positions["month"])
        lengthen(grid, wide, [*positions.values(), *keys])
        for column, position in ((wide.across, -2), (wide.amount, -1)):
            positions[column.name] = len(grid.headings) + position
            batch.origins[column.name] = Origin(grid.file, None)
        return early_months

    def _warn_of_idle_wide_year(self, grid: Grid, wide: Wide | None, down: Iterable[str]) -> None:
        is_year_by_month = wide and (
            wide.across.name == "month" or (wide.across.name == "year" and "month" in down)
        )
        if self.mapping.wide_year and not is_year_by_month:
            self.log.warn(
                grid.file,
                "`wide_year` is ignored, as this is not a table of years by months. Its years "
                "are read as written, and a year beside a month is the calendar year.",
            )

    def _early_months_down(self, grid: Grid, wide: Wide, position: int) -> list[int]:
        """As for months across the top, where they run down the side and the years across."""
        month = self.declared.by_name["month"]
        read = self.parser.parse({month: grid.column(position)}, grid.separator)
        months = read.get_column("month").drop_nulls().unique(maintain_order=True)
        turned = Wide(month, wide.amount, dict(enumerate(map(str, months))))
        first_month = self.settings.project.first_month
        return months_of_year_before(grid, turned, self.mapping.wide_year, first_month)

    def _adds_up(self, column: Column) -> bool:
        is_one_fish = column.name == "sample_mass_g" and self.mapping.fish_mass_column
        return bool(is_one_fish) or is_additive(column)

    def _typed(
        self, grid: Grid, positions: dict[str, int], batch: Batch, row_column: str = ROW
    ) -> pl.DataFrame:
        columns = {self.declared.by_name[name]: position for name, position in positions.items()}
        factors = unit_factors(grid, columns, self.mapping, self.log, batch.unit_questions)
        batch.converted |= {name: factors[name] for name in factors.keys() - self.mapping.units}
        for name, position in positions.items():
            batch.origins.setdefault(name, Origin(grid.file, grid.headings[position], row_column))
        texts = {column: grid.column(position) for column, position in columns.items()}
        for column, text in texts.items():
            # A cell that shows 12% holds 0.12, so a heading's "%" is not applied to it.
            is_in_percent = factors.get(column.name) == Fraction(1, 100) and not grid.separator
            if is_in_percent and text.str.ends_with("%").all():
                batch.converted[column.name] = Fraction(100)
        typed = self.parser.parse(texts, grid.separator, factors, grid.day_zero)
        zone = self.mapping.time_zone or self.settings.inputs.time_zone
        typed = typed.with_columns(
            local_dates(typed[column.name], text, grid.cells[ROW], zone, grid.file, self.log)
            for column, text in texts.items()
            if column.type == "date"
        )
        extras = grid.cells.select(
            pl.col(ROW).alias(row_column), pl.col(f"^({ROW_FAULT}|{HEADING})$")
        )
        return extras.hstack(typed.get_columns())

    def _looked_up(self, lookup: Lookup, batch: Batch, absent: list[Column]) -> pl.DataFrame:
        """The second file's typed columns, with their key."""
        folder = self.source.folder
        found = [file for file in listed_files(folder, self.settings) if matches(file, lookup.file)]
        if len(found) != 1:
            raise refusal(SETTINGS_NAME, "one file in the inputs folder as `lookup`", lookup.file)
        own = [*lookup.columns.values(), *lookup.key.values()]
        part, mapping = lookup.table or lookup.sheet, {"table": lookup.table}
        source = replace(
            self.source, file=found[0], mapping=self.mapping.model_copy(update=mapping)
        )
        grid, *others = self._grids(source, part, own)
        if others:
            raise refusal(SETTINGS_NAME, "one sheet or table as `lookup`", part)
        positions = match_headings(grid, absent, lookup.columns, self._ignored(grid))
        keys = [grid.position_of(heading) for heading in lookup.key.values()]
        used = {*self._ignored(grid), *positions.values(), *keys}
        note_unit_columns(grid, (at for at in range(len(grid.headings)) if at not in used))
        key = _key_of(grid, keys)
        rows = self._typed(grid, positions, batch, LOOKUP_ROW).with_columns(key.alias(_KEY))
        once = pl.lit(
            f"each {', '.join(lookup.key.values())} on one row, since it is the lookup's key"
        )
        rows = with_row_fault(rows, ~pl.col(_KEY).is_first_distinct(), pl.col(_KEY), once)
        bad = rows.select(LOOKUP_ROW, ROW_FAULT).drop_nulls().unnest(ROW_FAULT)
        bad = bad.select(LOOKUP_ROW, pl.lit(None).alias("column"), "text", "expected")
        self.log.problems += listed(grid.file, bad)
        batch.looked_up = (found[0], grid.file)
        return rows.drop(ROW_FAULT).unique(_KEY, keep="first", maintain_order=True)

    def _join(self, lookup: Lookup, batch: Batch, key: pl.Series, looked_up: pl.DataFrame) -> None:
        rows = batch.rows.with_columns(key.alias(_KEY))
        # Match loosely only where that cannot confuse two keys, such as 07 and 7.
        loose = looked_up.with_columns(folded(pl.col(_KEY)))
        if loose.get_column(_KEY).is_unique().all():
            rows, looked_up = rows.with_columns(folded(pl.col(_KEY))), loose
        if unused := looked_up.join(rows, on=_KEY, how="anti").get_column(LOOKUP_ROW).to_list():
            self.log.warn(
                lookup.file, f"no row of {batch.file} belongs to {name_rows(sorted(unused))}."
            )
        rows = rows.join(looked_up, on=_KEY, how="left", maintain_order="left")
        shared = rows.get_column(LOOKUP_ROW).drop_nulls()
        for column in filter(is_additive, self.declared.columns):
            if column.name in looked_up.columns and shared.is_duplicated().any():
                where = name_rows(shared.filter(shared.is_duplicated()).unique().sort().to_list())
                self.log.warn(
                    lookup.file,
                    f"the {column.name} of {where} went to several rows of {batch.file}, and "
                    "counts once for each. If it is their total, add to the lookup's `key`.",
                )
        expected = pl.lit(f"a {', '.join(lookup.key)} that {lookup.file} has")
        is_unmatched = pl.col(LOOKUP_ROW).is_null()
        batch.rows = with_row_fault(rows, is_unmatched, pl.col(_KEY), expected).drop(_KEY)

    def _fill_absent(self, batch: Batch) -> None:
        """Add the constants, and a blank column for each optional one that the file lacks."""
        filled = []
        for column in self.declared.columns:
            if column.name in batch.rows.columns:
                continue
            value = None
            if (text := self.constants.get(column.name)) is not None:
                value, expected = self.parser.parse_one(column, text)
                batch.origins[column.name] = Origin(SETTINGS_NAME, column.name, None)
                if expected:
                    raise refusal(SETTINGS_NAME, f"as the constant {column.name} {expected}", text)
            filled.append(pl.lit(value, POLARS_TYPES[column.type]).alias(column.name))
        batch.rows = batch.rows.with_columns(filled)


def _shifted_rows(grid: Grid, wanted: Collection[str]) -> list[int]:
    """Rows with too many fields, in which a wanted value may have moved to another column."""
    if ROW_FAULT not in grid.cells.columns:
        return []
    faulty = grid.cells.drop_nulls(ROW_FAULT).select(ROW, ROW_FAULT, pl.col(pl.String))
    return [
        row
        for row, fault, *cells in faulty.iter_rows()
        for cell in (*cells, *fault["text"].split(grid.separator))
        if cell and fold(tidy(cell)) in wanted
    ]


def _key_of(grid: Grid, positions: list[int]) -> pl.Series:
    parts = [pl.col(str(position)).str.strip_chars() for position in positions]
    return grid.cells.select(pl.concat_str(parts, separator=", ")).to_series()
