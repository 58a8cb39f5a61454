"""Keys of a project's files, by which work on them is known to be done already."""

import os
from collections.abc import Iterator
from pathlib import Path

from ..etl.load import input_files
from ..store.database import DATABASE_NAME
from ..store.ledger import fingerprint, key_of, unlike_any
from ..store.settings import Settings
from .releases.manifest import list_releases
from .sources import INPUTS_FOLDER, SQL_FOLDER

_NOT_FOR_READING = (
    "assessment",
    "advice",
    "projection",
    "evaluation",
    "sampling",
    "diagnostics",
    "documents",
)


def for_reading(settings: Settings) -> Settings:
    """Without the later stages' sections, so that inputs cannot come to rest on them unseen."""
    return settings.model_copy(update=dict.fromkeys(_NOT_FOR_READING))


def key_of_settings(settings: Settings, *left_out: str) -> str:
    """Of their values, and of which the user gave: a default may give way where those do not."""
    dumps = (settings.model_dump_json(exclude={*left_out}, exclude_unset=x) for x in (False, True))
    return key_of(*dumps)


def key_of_inputs(folder: Path, settings: Settings) -> str:
    """Of all that the reading of a project's inputs depends on."""
    inputs = folder / INPUTS_FOLDER
    read = {path.relative_to(inputs): fingerprint(path) for path in input_files(inputs, settings)}
    # A file that is not read may still leave a mark by being there.
    others = [state for state in states_of_files(inputs) if Path(state[0]) not in read]
    return key_of(read, others, key_of_settings(settings, *_NOT_FOR_READING))


def key_of_computing(folder: Path, settings: Settings, *left_out: str) -> str:
    """Of all the files that a build and the stages read, but for some sections of the settings."""
    last_release = [(r.name, fingerprint(r / DATABASE_NAME)) for r in list_releases(folder)[-1:]]
    return key_of(
        key_of_inputs(folder, settings),
        key_of_settings(settings, *left_out),
        key_of_folder(folder / SQL_FOLDER),
        last_release,
    )


def key_of_folder(folder: Path) -> str:
    """Of the name and bytes of every file under it, and of where any link leads."""
    try:
        files = [
            (path.relative_to(folder), os.path.realpath(path), fingerprint(path))
            for path in _files_under(folder)
        ]
    except OSError:
        return unlike_any()
    return key_of(files)


def states_of_files(folder: Path) -> list[tuple[str, int, int]]:
    """The name, size and time of each file, which tell of an edit but never of its absence."""
    try:
        states = ((path, path.stat()) for path in _files_under(folder) if path.exists())
        return [(str(path.relative_to(folder)), s.st_size, s.st_mtime_ns) for path, s in states]
    except OSError:
        return [(unlike_any(), 0, 0)]


def _files_under(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    if folder.is_dir() and folder.resolve() not in above:
        for path in sorted(folder.iterdir()):
            yield from _files_under(path, (*above, folder.resolve())) if path.is_dir() else [path]
