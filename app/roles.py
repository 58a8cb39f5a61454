"""What each table is for, so that a list of them can lead with those that an analyst needs."""

from collections.abc import Iterable
from pathlib import Path

from ..etl.sql_model import main_models
from ..store import meta
from ..store.results import result_tables

MAIN, WORKING_STEP = "main", "working step"
_BY_SCHEMA = {"input": "input", "setting": "setting", "meta": "provenance", "audit": "audit"}
_ORDER = (MAIN, *_BY_SCHEMA.values(), WORKING_STEP)


def table_roles(names: Iterable[str], project_folder: Path) -> dict[str, str]:
    """The role of each table, the main ones first. They are marked where they are declared."""
    declared = (*meta.TABLES, *result_tables().values())
    main = main_models(project_folder / "sql") | {table.name for table in declared if table.is_main}
    roles = {
        name: MAIN if name in main else _BY_SCHEMA.get(name.split(".")[0], WORKING_STEP)
        for name in names
    }
    return dict(sorted(roles.items(), key=lambda item: (_ORDER.index(item[1]), item[0])))
