"""Which file fills which input. Light on imports, because every command asks what has changed."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from ...store.errors import InputError, Problem, suggest
from ...store.hashing import is_litter
from ...store.settings import SETTINGS_NAME, Settings
from ...store.settings.ices import FILLED_INPUTS
from ...store.settings.inputs import FileMapping
from ..inputs import declared_inputs
from ..schema import Input
from .log import Log, refusal
from .spelling import matches, squash

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
DATABASE_SUFFIXES = (".mdb", ".accdb", ".sqlite", ".sqlite3", ".db", ".duckdb")
_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".parquet", *WORKBOOK_SUFFIXES)
# Notes, and the locks of open databases.
_NEVER_INPUTS = ("*.md", "readme*", "licen[cs]e*", "*.ldb", "*.laccdb", "*.*-shm")
_OR_IGNORE = "or list it under `ignore` in [inputs]"


@dataclass(frozen=True)
class Source:
    """A file, the input that it fills, and how."""

    folder: Path
    file: str
    declared: Input
    mapping: FileMapping


def input_files(folder: Path, settings: Settings) -> list[Path]:
    """Every file on which a build depends, including those that it would only warn about.

    A file that is too large or cannot be opened is refused here, before anyone tries to hash it.
    """
    files, log = listed_files(folder, settings), Log()
    for file in files:
        with log.collecting():
            check_readable(folder, file, settings.inputs.max_file_mb)
    if log.problems:
        raise InputError(log.problems)
    return [folder / file for file in files]


def check_readable(folder: Path, file: str, max_mb: float) -> None:
    """Refuse a file that is over the limit or cannot be opened, without reading it."""
    path = folder / file
    try:
        size_mb = path.stat().st_size / 1e6
        if not path.is_file():
            raise refusal(file, f"an ordinary file. Remove it, {_OR_IGNORE}")
        path.open("rb").close()
    except OSError as error:
        raise refusal(file, f"a file that can be opened ({error.strerror})") from error
    if size_mb > max_mb:
        expected = f"at most {max_mb:,g} MB. Split it, or raise `max_file_mb` in [inputs]"
        raise refusal(file, expected, f"{size_mb:,.1f} MB")


def listed_files(folder: Path, settings: Settings) -> list[str]:
    """The paths within the folder of all files but those that are ignored."""

    def is_wanted(path: Path) -> bool:
        parts = path.relative_to(folder).parts
        if is_litter(path.relative_to(folder)):
            return False
        if any(fnmatchcase(part.lower(), never) for part in parts for never in _NEVER_INPUTS):
            return False
        within = ["/".join(parts[:depth]) for depth in range(1, len(parts) + 1)]
        ignored = settings.inputs.ignore
        return not any(matches(name, pattern.rstrip("/")) for name in within for pattern in ignored)

    wanted = filter(is_wanted, _files_under(folder))
    return sorted(path.relative_to(folder).as_posix() for path in wanted)


def _files_under(folder: Path) -> Iterator[Path]:
    # A broken link is kept, so that it is refused and not taken for an absent input.
    for path in folder.iterdir() if folder.is_dir() else ():
        if not path.is_dir():
            yield path
        elif not folder.resolve().is_relative_to(path.resolve()):
            yield from _files_under(path)


def find_sources(folder: Path, settings: Settings, log: Log) -> list[Source]:
    """Pair files with inputs, by the settings and then by name. No file passes unremarked."""
    files = listed_files(folder, settings)
    mappings = [each for each in settings.inputs.files if _is_sound(each, log)]
    _check_code_columns(settings, log)
    sources = [source for each in mappings for source in _mapped(folder, files, each, log)]
    ices = [name for each in settings.inputs.ices for name in each.patterns]
    named = [part.file for each in settings.inputs.files for part in (each, each.lookup) if part]
    claimed = {file for file in files for name in (*named, *ices) if name and matches(file, name)}
    unknown = []
    for file in files:
        if file not in claimed:
            found = _named(folder, file, mappings, settings.inputs.max_file_mb)
            sources += [source for source in found if _is_first(source, sources, log)]
            unknown += [] if found else [file]
    absent = set(declared_inputs()) - {source.declared.name for source in sources}
    absent -= set(FILLED_INPUTS if ices else ())
    for file in unknown:
        _remark_on(file, absent, log)
    for file in sorted(claimed):
        if (name := _input_named(file)) in absent:
            log.warn(file, f"the settings give it another use, so it is not read as `{name}`.")
    return sources


def _stem(file: str) -> str:
    """The name without its endings, of which Windows often hides a second."""
    path = Path(file)
    while path.suffix.lower() in _SUFFIXES:
        path = path.with_suffix("")
    return path.as_posix()


def _input_called(name: str) -> str | None:
    return next((each for each in declared_inputs() if squash(each) == squash(name)), None)


def _input_named(file: str) -> str | None:
    is_candidate = "/" not in file and file.lower().endswith(_SUFFIXES)
    return _input_called(_stem(file)) if is_candidate else None


def _mapped(folder: Path, files: list[str], mapping: FileMapping, log: Log) -> list[Source]:
    if mapping.file is None:
        return []
    found = [file for file in files if matches(file, mapping.file)]
    if not found:
        expected = f"a file in the inputs folder.{suggest(mapping.file, files)}"
        log.problems.append(Problem(SETTINGS_NAME, None, None, mapping.file, expected))
    return [Source(folder, file, declared_inputs()[mapping.input], mapping) for file in found]


def _sheet_names(folder: Path, file: str, max_mb: float) -> list[str]:
    """No names if the workbook cannot be opened; it is then remarked on as an unknown file."""
    from .workbook import open_workbook

    try:
        check_readable(folder, file, max_mb)
        return open_workbook(file, (folder / file).read_bytes(), max_mb).sheet_names
    except InputError:
        return []


def _named(folder: Path, file: str, mappings: list[FileMapping], max_mb: float) -> list[Source]:
    """The input after which a file is named, or those after which its sheets are."""
    found: list[tuple[str | None, str | None]] = [(_input_named(file), None)]
    if not found[0][0] and "/" not in file and file.lower().endswith(WORKBOOK_SUFFIXES):
        found = [(_input_called(sheet), sheet) for sheet in _sheet_names(folder, file, max_mb)]
    sources = []
    for name, sheet in found:
        if name is not None:
            own = [each for each in mappings if each.input == name and each.file is None]
            for mapping in own or [FileMapping(input=name)]:
                chosen = mapping.model_copy(update={"sheet": mapping.sheet or sheet})
                sources.append(Source(folder, file, declared_inputs()[name], chosen))
    return sources


def _is_first(source: Source, sources: list[Source], log: Log) -> bool:
    name = source.declared.name
    rival = next((s for s in sources if s.declared.name == name and s.file != source.file), None)
    if rival:
        expected = (
            f"one file for `{name}`, but {rival.file} is one too. To read both, give each an "
            f"[[inputs.files]] entry; otherwise remove one, {_OR_IGNORE}"
        )
        log.problems.append(Problem(source.file, None, None, None, expected))
    return rival is None


def _remark_on(file: str, absent: set[str], log: Log) -> None:
    """A file that is probably meant as a missing input is an error; any other is a warning."""
    first_word = file.partition(".")[0]
    readable = file.lower().endswith(_SUFFIXES)
    near = difflib.get_close_matches(first_word.lower(), sorted(declared_inputs()), 1, 0.8)
    is_missed = "/" not in file and near and near[0] in absent
    if file.lower().endswith(DATABASE_SUFFIXES):
        entry = f"an [[inputs.files]] entry with its `file` and `table`, {_OR_IGNORE}"
        if is_missed:
            log.problems.append(Problem(file, None, None, None, f"a database to have {entry}"))
        else:
            log.warn(file, f"this database was not read. Give it {entry}.")
    elif not is_missed:
        log.warn(
            file,
            "no input has this name, so it was not read. Rename it, map it with an "
            f"[[inputs.files]] entry, {_OR_IGNORE}.",
        )
    elif readable:
        expected = f"the name of an input. Did you mean {near[0]}? Rename it, {_OR_IGNORE}"
        log.problems.append(Problem(file, None, None, None, expected))
    else:
        expected = f"a file ending in one of {', '.join(_SUFFIXES)}. Save it so, {_OR_IGNORE}"
        log.problems.append(Problem(file, None, None, None, expected))


def _is_sound(mapping: FileMapping, log: Log) -> bool:
    faults = [Problem(SETTINGS_NAME, None, None, *fault) for fault in _mapping_faults(mapping)]
    log.problems += faults
    return not faults


def _mapping_faults(mapping: FileMapping) -> Iterator[tuple[str, str]]:
    declared = declared_inputs().get(mapping.input)
    if declared is None:
        hint = suggest(mapping.input, declared_inputs())
        yield mapping.input, f"the name of an input in [[inputs.files]].{hint}"
        return
    ours = declared.by_name
    looked_up = mapping.lookup.columns if mapping.lookup else {}
    given = [*mapping.columns, *mapping.constants, *looked_up]
    for name in (*given, *mapping.units, *mapping.codes):
        if name not in ours:
            yield name, f"a column of `{declared.name}` to the left of `=`: {', '.join(ours)}"
    for name in dict.fromkeys(name for name in given if given.count(name) > 1):
        yield (
            name,
            f"only one of `columns`, `constants` and `lookup` to give it for {declared.name}",
        )
    for part in (mapping, mapping.lookup):
        if part and part.table and (part.sheet or not part.file):
            yield part.table, "`table` with the `file` of a database, and without `sheet`"
    if mapping.one_row_per_fish and "count" not in ours:
        yield declared.name, "`one_row_per_fish` only for an input that has a `count`"
    if mapping.fish_mass_column and not (mapping.one_row_per_fish and "sample_mass_g" in ours):
        yield declared.name, "`fish_mass_column` only with `one_row_per_fish` and a sample mass"


def _check_code_columns(settings: Settings, log: Log) -> None:
    known = {column.name for each in declared_inputs().values() for column in each.columns}
    for name in sorted(set(settings.inputs.codes) - known):
        expected = f"a column of some input in [inputs.codes].{suggest(name, known)}"
        log.problems.append(Problem(SETTINGS_NAME, None, None, name, expected))
