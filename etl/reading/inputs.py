"""The whole pass over a folder: read, correct, unify spellings, check."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from ...store import meta
from ...store.errors import InputError
from ...store.progress import track
from ...store.settings import Settings
from ...store.settings.ices import FILLED_INPUTS, IcesSurvey
from ...store.settings.inputs import FileMapping
from ...store.tables import Table
from ..inputs import declared_inputs
from ..inputs.corrections import CORRECTIONS
from .batch import Batch, rows_loaded
from .checks import SOUND, table_problems, value_problems
from .combining import combine
from .corrections import actions_on, apply_corrections
from .discovery import Source, find_sources
from .identifiers import unify_identifiers
from .intervals import arrange_intervals
from .landing_ids import identify_landings
from .log import Log
from .plausibility import doubtful_values
from .reader import SourceReader
from .single_fish import arrange_fish
from .snapshots import remark_on_snapshots
from .spelling import squash
from .subtotals import drop_subtotals
from .values import Parser
from .words import species_synonyms

# These say how to read the others, so they are read whichever inputs are asked for.
_ALWAYS = ("species", CORRECTIONS.name)


@dataclass
class Inputs:
    """What a folder holds, as it passes from files to checked tables."""

    settings: Settings
    names: list[str]
    log: Log = field(default_factory=Log)
    batches: dict[str, list[Batch]] = field(default_factory=dict)
    hashes: dict[tuple[str, str], str] = field(default_factory=dict)
    """By input and file."""
    unreadable: set[str] = field(default_factory=set)
    changes: list[pl.DataFrame] = field(default_factory=list)
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    side_rows: dict[tuple[str, str], int] = field(default_factory=dict)
    """The rows of the side tables of ICES surveys, by input and file."""
    files: list[tuple[str, str, str, int]] = field(default_factory=list)
    """The rows of `meta.input_file`."""

    def synonyms(self) -> dict[str, str]:
        """Our name for each spelling of a species."""
        listed = [
            name for batch in self.batches.get("species", ()) for name in batch.rows["species"]
        ]
        return species_synonyms(self.settings.inputs.species_names, filter(None, listed))

    def read(self, source: Source) -> None:
        """Add the rows of one source."""
        name, known_problems = source.declared.name, len(self.log.problems)
        synonyms = {} if name == "species" else self.synonyms()
        corrections = actions_on(name, self.batches.get(CORRECTIONS.name, []))
        reader = SourceReader(source, self.settings, synonyms, self.log, corrections=corrections)
        with self.log.collecting():
            batches = reader.read()
            if name == "species":
                self._name_species(batches)
            self.batches.setdefault(name, []).extend(batches)
        self.hashes |= {(name, file): digest for file, digest in reader.hashes.items()}
        if len(self.log.problems) > known_problems:
            self.unreadable.add(name)

    def read_ices(self, folder: Path, entry: IcesSurvey) -> None:
        """Add the rows of one survey in ICES files."""
        from .ices.files import SurveyFiles
        from .ices.survey import add_survey

        files, known_problems = SurveyFiles(folder, self.settings, self.log), len(self.log.problems)
        with self.log.collecting():
            add_survey(files, entry, self.synonyms(), self.batches)
        self.hashes |= files.hashes
        self.side_rows |= files.side_rows
        if len(self.log.problems) > known_problems:
            self.unreadable.update(FILLED_INPUTS)

    def _name_species(self, batches: list[Batch]) -> None:
        """Pilchard becomes sardine, unless the table of species has both."""
        usual = species_synonyms(self.settings.inputs.species_names, ())
        for batch in batches:
            listed = set(batch.rows.get_column("species").drop_nulls())
            names = {name: usual.get(squash(name), name) for name in sorted(listed)}
            renamed = {old: new for old, new in names.items() if new not in listed}
            batch.rows = batch.rows.with_columns(pl.col("species").replace(renamed))
            for old, new in renamed.items():
                self.log.notice(batch.file, f"took {old} to be {new}, as `species_names` says.")

    def correct(self) -> None:
        """Apply the corrections that are themselves in order."""
        own = self.batches.get(CORRECTIONS.name, [])
        self.log.problems += [problem for batch in own for problem in value_problems(batch)]
        if own:
            rows = combine(CORRECTIONS, own).filter(SOUND).select(_names(CORRECTIONS.table))
            skipped = self.unreadable | (declared_inputs().keys() - set(self.names))
            parser = Parser(
                self.settings.inputs, FileMapping(input=CORRECTIONS.name), self.synonyms()
            )
            self.changes = apply_corrections(rows, self.batches, skipped, parser, self.log)
        for batch in (batch for each in self.batches.values() for batch in each):
            self.log.problems += [each for asked in batch.unit_questions.values() for each in asked]

    def drop_subtotals(self) -> None:
        """After the corrections, which may exclude such rows themselves or mend their parts."""
        species = set(self.synonyms().values())
        for name in sorted(self.batches.keys() - set(_ALWAYS)):
            for batch in self.batches[name]:
                drop_subtotals(batch, species, self.log)

    def count_rows(self) -> None:
        """Count each file's rows as it has them, before layers or fish are added together."""
        self.files = [
            (
                name,
                file,
                digest,
                self.side_rows.get((name, file)) or rows_loaded(self.batches.get(name, []), file),
            )
            for (name, file), digest in sorted(self.hashes.items())
        ]

    def check(self) -> None:
        """Gather each input into one table, and log whatever its declaration forbids."""
        arrange_intervals(self.batches, self.log)
        arrange_fish(self.batches, self.log)
        data = [b for name, each in self.batches.items() if name != CORRECTIONS.name for b in each]
        unify_identifiers(data, self.log)
        self.log.problems += [problem for batch in data for problem in value_problems(batch)]
        for name, declared in declared_inputs().items():
            self.tables[name] = combine(declared, self.batches.get(name, []))
        identify_landings(self.tables, self.log)
        # A file that could not be read would make every reference to it look wrong.
        usable = self.tables | {name: self.tables[name].clear() for name in self.unreadable}
        for name, batches in self.batches.items():
            if batches:
                declared, rows = declared_inputs()[name], self.tables[name]
                self.log.problems += table_problems(declared, rows, batches, usable, self.settings)

    def contents(self) -> Iterator[tuple[Table, list[pl.DataFrame]]]:
        """Each table to be written, and its rows."""
        notes = list(dict.fromkeys(self.log.notes))
        for table, rows in ((meta.INPUT_FILE, self.files), (meta.INPUT_NOTE, notes)):
            yield table, [pl.DataFrame(rows, schema=_names(table), orient="row")]
        yield meta.CORRECTED_VALUE, self.changes
        given = (declared_inputs()[name] for name in self.names if self.batches.get(name))
        doubts = (doubtful_values(each, self.tables, self.settings) for each in given)
        yield meta.DOUBTFUL_VALUE, [rows for each in doubts for rows in each]
        for name in self.names:
            table = declared_inputs()[name].table
            yield table, [self.tables[name].select(_names(table))] if self.batches.get(name) else []


def _names(table: Table) -> list[str]:
    return [column.name for column in table.columns]


def read_inputs(folder: Path, settings: Settings, only: Collection[str] | None) -> Inputs:
    """Every input, typed, corrected and checked; or one error that lists all the problems."""
    names = [name for name in declared_inputs() if only is None or name in (*only, *_ALWAYS)]
    inputs = Inputs(settings, names)
    sources = [s for s in find_sources(folder, settings, inputs.log) if s.declared.name in names]
    sources.sort(key=lambda source: [source.declared.name != name for name in _ALWAYS])
    for source in track(sources, "Reading inputs"):
        inputs.read(source)
    for entry in settings.inputs.ices if {*FILLED_INPUTS} & {*(only or names)} else ():
        inputs.read_ices(folder, entry)
    inputs.correct()
    inputs.drop_subtotals()
    inputs.count_rows()
    inputs.check()
    remark_on_snapshots(folder, settings, inputs.tables, inputs.log)
    if problems := list(dict.fromkeys(inputs.log.problems)):
        raise InputError(sorted(problems, key=lambda problem: (problem.file, problem.row or 0)))
    return inputs
