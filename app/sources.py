"""Whether a database still matches the files that it was built from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from ..etl.load import input_files
from ..etl.sql_model import sql_files
from ..store.hashing import LINE_ENDS, LineEnds, hash_of_file, in_order
from ..store.progress import warn
from ..store.settings import SETTINGS_NAME, Settings
from ..store.tables import fetch_rows
from ..store.version import code_version

INPUTS_FOLDER = "inputs"
SQL_FOLDER = "sql"


@dataclass(frozen=True)
class Sources:
    """Hashes of all that a build reads."""

    inputs_sha256: str | None
    """None where the folder holds no input file."""
    recipe_sha256: str
    _inputs: Sequence[Path] = field(default=(), compare=False, repr=False)
    _sql: Sequence[Path] = field(default=(), compare=False, repr=False)
    _settings: str = field(default="", compare=False, repr=False)

    @classmethod
    def of(cls, folder: Path, settings: Settings) -> "Sources":
        """Hash a project as it is on disk now."""
        inputs = in_order(input_files(folder / INPUTS_FOLDER, settings))
        sql = sql_files(folder / SQL_FOLDER)
        # Only what the user wrote, so that a later version's new defaults count as no edit.
        written = settings.model_dump_json(exclude={"documents"}, exclude_unset=True)
        inputs_sha256 = _hash_files(inputs) if inputs else None
        return cls(inputs_sha256, _recipe(written, _hash_files(sql)), inputs, sql, written)

    def built(self, con: Connection) -> bool:
        """Whether the database was built from these. With no files, its own inputs stand."""
        for stamp in fetch_rows(con, "FROM meta.database"):
            same_recipe = self.recipe_sha256 == stamp["recipe_sha256"]
            same_inputs = self.inputs_sha256 in (None, stamp["inputs_sha256"])
            if stamp["code_version"] != code_version():
                recipes = (_recipe(self._settings, each) for each in _earlier_hashes(self._sql))
                same_recipe = same_recipe or stamp["recipe_sha256"] in recipes
                same_inputs = same_inputs or stamp["inputs_sha256"] in _earlier_hashes(self._inputs)
            if same_recipe and same_inputs:
                return True
        return False


def is_outdated(con: Connection, folder: Path, settings: Settings) -> bool:
    """Whether the project's files have moved on from the database; if so, a warning says so."""
    sources = Sources.of(folder, settings)
    database_alone = sources.inputs_sha256 is None and not (folder / SETTINGS_NAME).exists()
    if database_alone or sources.built(con):
        return False
    warn(
        "Inputs or settings have changed since the database was built, so what follows is out of "
        "date. Run `agulhas run`."
    )
    return True


def _recipe(settings_json: str, sql_sha256: str) -> str:
    return sha256((settings_json + sql_sha256).encode()).hexdigest()


def _hash_files(paths: Sequence[Path], line_ends: LineEnds = "LF") -> str:
    digest = sha256()
    for path in paths:
        digest.update(f"{path.parent.name}/{path.name}".encode())
        digest.update(bytes.fromhex(hash_of_file(path, line_ends)))
    return digest.hexdigest()


def _earlier_hashes(paths: Sequence[Path]) -> Iterator[str]:
    """What version 0.1.0 may have stored, which took the system's own order and line ends."""
    as_on_windows = sorted(paths, key=lambda path: [part.lower() for part in path.parts])
    for order in dict.fromkeys([tuple(paths), tuple(as_on_windows)]):
        yield from (_hash_files(order, line_ends) for line_ends in LINE_ENDS)
