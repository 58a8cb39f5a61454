"""Making a release."""

import os
import shutil
from pathlib import Path, PurePath
from typing import cast

from ...etl.load import input_files
from ...store import database
from ...store.errors import AgulhasError
from ...store.files import own_folder
from ...store.hashing import is_litter
from ...store.progress import warn
from ...store.settings import SETTINGS_NAME
from ...store.tables import fetch_rows
from ..protocol import ProjectLike
from ..sources import INPUTS_FOLDER, SQL_FOLDER, Sources
from .manifest import release_folder, write_manifest

SOURCE_NAMES = (SETTINGS_NAME, INPUTS_FOLDER, SQL_FOLDER, "templates", "prose", "SOURCE.md")


def copy_sources(source: Path, target: Path) -> None:
    """Copy all that people put in a project, and nothing that commands make."""
    for name in SOURCE_NAMES:
        if (source / name).is_dir():
            shutil.copytree(
                source / name, target / name, ignore=_unwanted, copy_function=shutil.copyfile
            )
        elif (source / name).is_file():
            shutil.copyfile(source / name, target / name)


def _unwanted(folder: str, names: list[str]) -> list[str]:
    """Litter, and links that lead back up, which would be copied for ever."""
    here = Path(folder).resolve()
    return [
        name
        for name in names
        if is_litter(PurePath(name)) or here.is_relative_to((here / name).resolve())
    ]


def _warn_of_links(folder: Path) -> None:
    for path in (
        each for name in SOURCE_NAMES for each in (folder / name, *(folder / name).rglob("*"))
    ):
        if path.is_symlink() and not path.resolve().is_relative_to(folder):
            warn(f"The release holds a copy of {path.resolve()}, to which {path} is a link.")


def freeze(project: ProjectLike, name: str) -> Path:
    """Copy the project, with up-to-date documents, to `releases/NAME`, or leave no trace."""
    folder = release_folder(project.folder, name)
    own_folder(folder.parent)
    if folder.exists():
        raise AgulhasError(f"Release {name} already exists, and is never overwritten.")
    with database.sole_writer(project.folder) as work_folder:
        _require_up_to_date(project)
        draft = own_folder(work_folder / "release")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        try:
            _warn_of_links(project.folder)
            copy_sources(project.folder, draft)
            database.copy_database(project.database_path, draft / database.DATABASE_NAME)
            _add_documents(project, type(project)(draft))
            write_manifest(draft, name)
            folder.parent.mkdir(exist_ok=True)
            draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folder


def _add_documents(project: ProjectLike, release: ProjectLike) -> None:
    """The project's own PDFs are offered, and are kept only if rendering would give the same."""
    release.reports_folder.mkdir()
    offered = {
        Path(shutil.copyfile(path, release.reports_folder / path.name))
        for path in project.reports_folder.glob("*.pdf")
        if path.is_file() and not path.is_symlink() and os.access(path, os.R_OK)
    }
    for path in offered - set(cast(list[Path], release.report())):
        path.unlink()


def _require_up_to_date(project: ProjectLike) -> None:
    settings = project.settings
    files = input_files(project.folder / INPUTS_FOLDER, settings)
    with database.reading(project.database_path) as con:
        built = bool(files) and Sources.of(project.folder, settings).built(con)
        stale = fetch_rows(con, "SELECT kind, name FROM meta.result WHERE stale ORDER BY ALL")
    if not built:
        raise AgulhasError(
            "The database was not built from the inputs and settings as they are now. "
            "Run `agulhas run` first."
        )
    if stale:
        results = ", ".join(f"{result['kind']} {result['name']}" for result in stale)
        raise AgulhasError(f"A release cannot hold stale results. Compute these again: {results}.")
