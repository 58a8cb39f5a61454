"""Writing files for people: whole or not at all, and never through a link to somewhere else."""

import errno
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from .errors import AgulhasError, ReportError

Writer = Callable[[Path], object]


class WriteError(ReportError):
    """A file could not be written, and any earlier one of its name is as it was."""


def file_name(text: str) -> str:
    """Users' text as part of a file's name, without what a system forbids or takes for a folder."""
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text)


def own_folder(folder: Path) -> Path:
    """A folder that commands write in, unless it is a link out of the folder that holds it."""
    target = Path(os.path.realpath(folder))
    if folder.parent.resolve() not in target.parents:
        raise AgulhasError(
            f"{folder} is a link to {target}, and agulhas writes nothing outside a project. "
            "Remove the link."
        )
    return folder


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` if the block succeeds."""
    # Nobody can have left a link under a name that is new each time.
    draft = path.with_name(f".{os.urandom(8).hex()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        # Windows denies access to an open file; a network share calls it busy.
        denied = isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)
        if denied and os.path.isfile(path):  # noqa: PTH113  (Path.is_file can itself be denied)
            raise WriteError(
                f"{path} is open in another program, such as Excel or a PDF viewer, or is "
                "read-only. Close it and run the command again."
            ) from error
        raise WriteError(f"{path} could not be written: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_each(writers: Mapping[Path, Writer]) -> list[Path]:
    """Have each writer fill a draft of its file."""

    def write(path: Path) -> Path:
        with replacing(path) as draft:
            writers[path](draft)
        return path

    return attempt_all(partial(write, path) for path in writers)


def attempt_all(writes: Iterable[Callable[[], Path | None]]) -> list[Path]:
    """The files written. One that cannot be is reported only once the others have been."""
    paths, faults = [], []
    for write in writes:
        try:
            paths.append(write())
        except WriteError as error:
            faults.append(error)
    if faults:
        raise WriteError("\n".join(map(str, faults))) from faults[0]
    return [path for path in paths if path]


def refuse_numba_settings() -> None:
    """Numba obeys a file in the current folder, and so would load a project's pickles."""
    path, marks = Path(".numba_config.yaml"), ("agulhas.toml", "agulhas.duckdb", "inputs")
    if path.exists() and any((up / m).exists() for up in path.absolute().parents for m in marks):
        raise AgulhasError(
            f"Numba would obey {path.absolute()}, and a project may not configure it. Remove the "
            "file, and set NUMBA_ variables in the environment instead."
        )
