"""The stages meet only in the database, and the wheel holds the product and nothing else."""

import ast
import shutil
import subprocess
import sys
import zipfile
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from support import ROOT

MAY_IMPORT = {
    "store": {"store"},
    "etl": {"store", "etl"},
    "model": {"store", "model"},
    "reports": {"store", "reports"},
    "examples": {"examples"},  # so the simulator shares no code with what it tests
}
SHIPPED_FOLDERS = (*MAY_IMPORT, "app", "sql", "templates")
SHIPPED_FILES = ("__init__.py", "__main__.py", "py.typed")


def names_imported_by(source, package):
    """Wherever they stand: at the top, in a function, or only for type checking."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        yield from (name for name in names if name.startswith("agulhas."))


def imports_of(folder):
    """The names that each module under a folder imports."""
    found = {}
    for path in (ROOT / folder).rglob("*.py"):
        package = ".".join(("agulhas", *path.parent.relative_to(ROOT).parts))
        module = f"{package}.{path.stem}".removesuffix(".__init__")
        found[module] = set(names_imported_by(path.read_text(encoding="utf-8"), package))
    return found


def circle_in(imports):
    """Some modules that import one another, if there are any."""
    graph = {
        module: {name if name in imports else name.rpartition(".")[0] for name in names} - {module}
        for module, names in imports.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_the_check_sees_each_way_to_import():
    source = "from ..etl.load import x\nfrom .. import app\ndef f():\n import agulhas.reports.pdf"
    names = set(names_imported_by(source, "agulhas.model"))
    assert names == {"agulhas.etl.load.x", "agulhas.app", "agulhas.reports.pdf"}


@pytest.mark.parametrize("stage", MAY_IMPORT)
def test_a_stage_imports_only_itself_and_the_store(stage):
    for module, names in imports_of(stage).items():
        assert {name.split(".")[1] for name in names} - {"__version__"} <= MAY_IMPORT[stage], module


def test_no_modules_import_one_another():
    assert circle_in({"p.a": {"p.b.thing"}, "p.b": {"p.a"}})
    imports = {}
    for folder in (*MAY_IMPORT, "app"):
        imports |= imports_of(folder)
    assert circle_in(imports) is None


def test_the_wheel_holds_the_product_and_nothing_else(tmp_path):
    source = tmp_path / "source"
    skipped = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "demo", "*.egg-info")
    shutil.copytree(ROOT, source, ignore=skipped)
    build = [
        sys.executable,
        "-P",
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "-o",
        tmp_path,
        source,
    ]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        held = {name for name in wheel.namelist() if ".dist-info/" not in name}
    files = [path for folder in SHIPPED_FOLDERS for path in (source / folder).rglob("*")]
    files += [source / name for name in SHIPPED_FILES]
    assert held == {f"agulhas/{p.relative_to(source).as_posix()}" for p in files if p.is_file()}
