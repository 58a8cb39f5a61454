"""Sets up a machine that has only Python 3.11 or later, then runs the demo or the tests.

    python3 tools/quickstart.py demo [published|simulated]
    python3 tools/quickstart.py test [pytest's arguments]
    python3 tools/quickstart.py install

Python packages go in `.venv`. From the system come Pango, for PDFs, mdbtools, for Access files,
and for the tests alone PostgreSQL. Each is installed only where that needs no password.
"""

from __future__ import annotations

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from local_postgres import find_programs

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PANGO_PACKAGES = ("libpango-1.0-0", "libpangoft2-1.0-0", "libharfbuzz-subset0")
NO_CLUSTER_SETTING = "/etc/postgresql-common/createcluster.d/agulhas.conf"


def run(*command: object) -> None:
    """Run a command in the repository, and stop if it fails."""
    if code := subprocess.run([str(part) for part in command], cwd=ROOT).returncode:
        sys.exit(code)


def attempt(*command: object) -> None:
    """Run a command, and go on if it fails."""
    if subprocess.run([str(part) for part in command]).returncode:
        print(f"Going on without: {' '.join(map(str, command))}", file=sys.stderr)


def succeeds(*command: object) -> bool:
    """Whether a command works, run quietly."""
    return subprocess.run([str(part) for part in command], capture_output=True).returncode == 0


def install_packages() -> None:
    """Make `.venv` with the pinned versions, unless it is already up to date."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    digest = hashlib.sha256(wanted + bytes(ROOT)).hexdigest()
    stamp = VENV / "installed.sha256"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print("Installing Python packages into .venv; this takes a minute or two.", file=sys.stderr)
    if not succeeds(sys.executable, "-m", "venv", VENV):
        sys.exit("Python cannot make a virtual environment. Try: sudo apt-get install python3-venv")
    install = (PYTHON, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile")
    run(*install, "-r", "requirements.txt")
    run(*install, "--editable", ".")
    # Unlike pip, this uses every core, skips libraries' own tests, and covers agulhas itself. A
    # module that cannot be compiled now is compiled when it is imported.
    tests = r"site-packages.*[/\\]tests[/\\]"
    succeeds(PYTHON, "-m", "compileall", "-q", "-j", "0", "-x", tests, ROOT)
    stamp.write_text(digest)


def install_system_packages(for_tests: bool) -> None:
    """Install what is missing. Where that fails, agulhas names the package and its tests skip."""
    has_pango = succeeds(
        PYTHON, "-c", "from weasyprint.text.ffi import harfbuzz_subset as hb; assert hb"
    )
    found = {
        "pango": has_pango,
        "mdbtools": shutil.which("mdb-export"),
        "postgresql": not for_tests or find_programs(),
    }
    missing = [name for name, present in found.items() if not present]
    if missing and shutil.which("apt-get"):
        install_with_apt(missing)
    elif missing and shutil.which("brew"):
        for name in missing:
            attempt("brew", "install", name)


def install_with_apt(missing: list[str]) -> None:
    """One at a time, so that a package which is not to be had does not hold up the others."""
    as_root = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    if as_root and not (shutil.which("sudo") and succeeds(*as_root, "true")):
        return
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", "--yes"]
    attempt(*apt, "update")
    if "pango" in missing:
        attempt(*apt, "install", *PANGO_PACKAGES)
    if "mdbtools" in missing:
        attempt(*apt, "install", "--no-install-recommends", "mdbtools")
    if "postgresql" in missing:
        # The tests start a server of their own; Debian would make another and leave it running.
        write = 'mkdir -p "${0%/*}" && echo "create_main_cluster = false" > "$0"'
        attempt(*as_root, "sh", "-c", write, NO_CLUSTER_SETTING)
        try:
            attempt(*apt, "install", "--no-install-recommends", "postgresql")
        finally:
            attempt(*as_root, "rm", "-f", NO_CLUSTER_SETTING)


def main() -> None:
    """Set up, then do what was asked."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("task", choices=("demo", "test", "install"))
    parser.add_argument("rest", nargs=argparse.REMAINDER)
    arguments = parser.parse_args()
    if sys.version_info < (3, 11):  # noqa: UP036  (this script is what meets an older Python)
        sys.exit(f"agulhas needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    install_packages()
    install_system_packages(for_tests=arguments.task == "test")
    if arguments.task == "test":
        sharing = ("--numprocesses=2", "--dist=loadgroup", "--no-loadscope-reorder")
        run(PYTHON, "-P", "-m", "pytest", *sharing, *arguments.rest)
    elif arguments.task == "demo":
        example = arguments.rest[0] if arguments.rest else "published"
        project = ROOT / "demo" / example
        if not project.exists():
            run(PYTHON, "-P", "-m", "agulhas", "init", project, "--example", example)
        run(PYTHON, "-P", "-m", "agulhas", "run", "--project", project)


if __name__ == "__main__":
    main()
