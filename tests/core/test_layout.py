"""The stages meet only in the database, and the wheel holds the product and nothing else."""

import ast
import shutil
import subprocess
import sys
import zipfile
from importlib.util import resolve_name

import pytest
from support import ROOT

MAY_IMPORT = {
    "store": {"store"},
    "etl": {"store", "etl"},
    "model": {"store", "model"},
    "reports": {"store", "reports"},
}
SHIPPED_FOLDERS = (*MAY_IMPORT, "app", "sql", "templates")
SHIPPED_FILES = ("__init__.py", "__main__.py", "py.typed")


def parts_imported_by(source, package):
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        yield from (name.split(".")[1] for name in names if name.startswith("agulhas."))


def test_the_check_sees_each_way_to_import():
    source = "from ..etl.load import x\nfrom .. import app\ndef f():\n import agulhas.reports.pdf"
    assert set(parts_imported_by(source, "agulhas.model")) == {"etl", "app", "reports"}


@pytest.mark.parametrize("stage", MAY_IMPORT)
def test_a_stage_imports_only_itself_and_the_store(stage):
    for path in (ROOT / stage).rglob("*.py"):
        package = ".".join(("agulhas", *path.parent.relative_to(ROOT).parts))
        imported = set(parts_imported_by(path.read_text(encoding="utf-8"), package))
        assert imported - {"__version__"} <= MAY_IMPORT[stage], path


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
