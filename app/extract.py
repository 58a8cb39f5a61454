"""Taking snapshots of a project's servers, under the project's lock."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

from ..store import database
from ..store.errors import ExtractError
from .protocol import ProjectLike
from .sources import INPUTS_FOLDER

if TYPE_CHECKING:
    from ..etl.extract.stage import Extracted


def extract_snapshots(
    project: ProjectLike, names: Sequence[str], dry_run: bool
) -> list["Extracted"]:
    """Run the queries named, or all. Returns what each gave, and what changed."""
    if not (find_spec("sqlalchemy") and find_spec("pyarrow")):
        raise ExtractError("Extracting needs an optional extra: pip install 'agulhas[extract]'")
    from ..etl.extract.stage import extract

    settings = project.settings
    with database.sole_writer(project.folder) as work_folder:
        return extract(project.folder / INPUTS_FOLDER, work_folder, settings, names, not dry_run)
