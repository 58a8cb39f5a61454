"""Reading a SQL file: its header, the tables it depends on and its columns' descriptions."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..store.errors import SqlModelError
from ..store.hashing import in_order, is_litter
from ..store.version import PACKAGE_ROOT
from .parse_cache import ParseCache

BUILT_IN_FOLDER = PACKAGE_ROOT / "sql"
SEVERITIES = ("error", "warning", "notice")
_MACRO_FOLDER = "macro"
_RESERVED_SCHEMAS = ("input", "meta", "setting")
_HEADER_OPTION = re.compile(
    r"(grain|severity|materialise|role(?=:\s*main$)):\s*(.*)", re.IGNORECASE
)
_DESCRIBED_COLUMN = re.compile(r'(\w+)"?,?[ \t]+--[ \t]*(\S.*)$', re.MULTILINE)


@dataclass(frozen=True)
class SqlModel:
    """One SELECT, which becomes the table `name`."""

    name: str
    file: str
    sql: str
    description: str
    grain: tuple[str, ...]
    reads: tuple[str, ...]
    is_view: bool
    severity: str | None
    """Set for an audit, whose rows are findings."""

    @property
    def column_descriptions(self) -> dict[str, str]:
        """The comment beside each column; the last one wins, being nearest the final SELECT."""
        return {name: text.strip() for name, text in _DESCRIBED_COLUMN.findall(self.sql)}


def _header(sql: str) -> tuple[str, dict[str, str]]:
    prose, options = [], {}
    for line in sql.lstrip().splitlines():
        if not line.startswith("--"):
            break
        text = line.removeprefix("--").strip()
        if option := _HEADER_OPTION.fullmatch(text):
            options[option[1].lower()] = option[2].lower()
        elif text:
            prose.append(text)
    return " ".join(prose), options


def parse_model(name: str, sql: str, parsed: ParseCache) -> SqlModel:
    """Make a model from the text of `sql/<schema>/<table>.sql`."""
    file = f"sql/{name.replace('.', '/')}.sql"
    description, options = _header(sql)
    severity = options.get("severity", "warning") if name.startswith("audit.") else None
    if severity not in (*SEVERITIES, None):
        raise SqlModelError(f"{file}: found severity {severity!r}, expected one of {SEVERITIES}.")
    return SqlModel(
        name=name,
        file=file,
        sql=sql,
        description=description,
        grain=tuple(re.findall(r"\w+", options.get("grain", ""))),
        reads=parsed.tables_read(sql, file),
        is_view=options.get("materialise") == "view",
        severity=severity,
    )


def sql_files(folder: Path) -> list[Path]:
    """Every SQL file under a folder."""
    return in_order(
        path for path in folder.rglob("*.sql") if not is_litter(path.relative_to(folder))
    )


def main_models(project_folder: Path | None = None) -> set[str]:
    """The models marked `-- role: main`, found without parsing any SQL."""
    return {
        f"{path.parent.name}.{path.stem}".lower()
        for folder in (BUILT_IN_FOLDER, *([project_folder] if project_folder else []))
        for path in sql_files(folder)
        if "role" in _header(path.read_text(encoding="utf-8-sig", errors="replace"))[1]
    }


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        raise SqlModelError(f"{path}: save the file as UTF-8.") from error


@dataclass(frozen=True)
class SqlLibrary:
    """The built-in models and macros, with any of the project's own."""

    models: dict[str, SqlModel]
    macros: dict[Path, str]


def load_library(project_folder: Path | None = None) -> SqlLibrary:
    """Read the built-in SQL, and the project's `sql/` folder if it has one."""
    library = SqlLibrary(dict(_built_in().models), dict(_built_in().macros))
    if project_folder:
        _add_folder(library, project_folder)
    return library


@cache
def _built_in() -> SqlLibrary:
    _add_folder(library := SqlLibrary({}, {}), BUILT_IN_FOLDER)
    return library


def _add_folder(library: SqlLibrary, folder: Path) -> None:
    parsed = ParseCache()
    for path in sql_files(folder):
        name = ".".join(path.relative_to(folder).with_suffix("").parts).lower()
        if not re.fullmatch(r"[a-z_]\w*\.[a-z_]\w*", name):
            raise SqlModelError(
                f"{path}: expected sql/<schema>/<table>.sql, named in letters, digits and _."
            )
        if path.parent.name == _MACRO_FOLDER:
            library.macros[path] = _read(path)
        elif name in library.models or name.split(".")[0] in _RESERVED_SCHEMAS:
            raise SqlModelError(f"{path}: the name {name} is taken by agulhas. Choose another.")
        else:
            library.models[name] = parse_model(name, _read(path), parsed)
    parsed.save()
