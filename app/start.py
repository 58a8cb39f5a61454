"""Starting a project from one of the examples."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from ..store.errors import AgulhasError, UsageError, suggest
from ..store.settings import SETTINGS_NAME
from ..store.settings.reference import commented_defaults
from ..store.version import PACKAGE_ROOT

EXAMPLES = ("published", "simulated", "round-herring", "empty")
_EXAMPLES_FOLDER = PACKAGE_ROOT / "examples"


def start_project(folder: Path, example: str) -> None:
    """Write an example's files into a folder, refusing to overwrite any."""
    if example not in EXAMPLES:
        raise UsageError(f"There is no example {example!r}.{suggest(example, EXAMPLES)}")
    with TemporaryDirectory() as scratch:
        draft = Path(scratch)
        _copy_files(_EXAMPLES_FOLDER / example, draft)
        if example == "simulated":
            from ..examples.simulator import write_example

            write_example(draft)
        if example == "round-herring":
            from ..examples.simulator.invented import write_round_herring

            write_round_herring(draft)
        if example == "empty":
            (draft / SETTINGS_NAME).write_text(commented_defaults(), encoding="utf-8")
        taken = [str(name) for name in _files_in(draft) if (folder / name).exists()]
        if taken:
            raise AgulhasError(
                f"{folder} already holds {taken[0]}; nothing was written. Choose a new folder."
            )
        _copy_files(draft, folder)


def _files_in(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def _copy_files(source: Path, target: Path) -> None:
    # Contents only: the permissions of a read-only installation must not come along.
    for name in _files_in(source):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, target / name)
