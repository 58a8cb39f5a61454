"""Making a release."""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from ...etl.load import input_files
from ...store import database
from ...store.errors import AgulhasError
from ...store.settings import SETTINGS_NAME
from ...store.tables import fetch_rows
from ..build import INPUTS_FOLDER, SQL_FOLDER, Sources
from .manifest import release_folder, write_manifest

if TYPE_CHECKING:
    from ..project import Project

SOURCE_NAMES = (SETTINGS_NAME, INPUTS_FOLDER, SQL_FOLDER, "templates", "prose", "SOURCE.md")


def copy_sources(source: Path, target: Path) -> None:
    """Copy all that people put in a project, and nothing that commands make."""
    for name in SOURCE_NAMES:
        if (source / name).is_dir():
            shutil.copytree(source / name, target / name, copy_function=shutil.copyfile)
        elif (source / name).is_file():
            shutil.copyfile(source / name, target / name)


def freeze(project: "Project", name: str) -> Path:
    """Copy the project, with documents rendered afresh, to `releases/NAME`, or leave no trace."""
    folder = release_folder(project.folder, name)
    if folder.exists():
        raise AgulhasError(f"Release {name} already exists, and is never overwritten.")
    with database.sole_writer(project.folder) as work_folder:
        _require_up_to_date(project)
        draft = work_folder / "release"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        try:
            copy_sources(project.folder, draft)
            shutil.copyfile(project.database_path, draft / database.DATABASE_NAME)
            type(project)(draft).report()
            write_manifest(draft, name)
            folder.parent.mkdir(exist_ok=True)
            draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folder


def _require_up_to_date(project: "Project") -> None:
    settings, inputs = project.settings, project.folder / INPUTS_FOLDER
    files = input_files(inputs, settings)
    for path in files:
        if ".." in path.parts or not path.is_relative_to(inputs):
            raise AgulhasError(f"{path} is outside {inputs}, so no release could hold it. Move it.")
    with project.reading() as con:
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
