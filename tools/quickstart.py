"""Sets up a machine that has only Python 3.11 or later, then runs the demo or the tests.

    python3 tools/quickstart.py demo [published|simulated]
    python3 tools/quickstart.py test [pytest's arguments]
    python3 tools/quickstart.py install

Python packages go in `.venv`. Only Pango, which PDFs need, comes from the system.
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PANGO_PACKAGES = ("libpango-1.0-0", "libpangoft2-1.0-0", "libharfbuzz-subset0")


def run(*command: object) -> None:
    """Run a command in the repository, and stop if it fails."""
    if code := subprocess.run([str(part) for part in command], cwd=ROOT).returncode:
        sys.exit(code)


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
    run(PYTHON, "-m", "pip", "install", "--quiet", "--no-deps", "-r", "requirements.txt")
    run(PYTHON, "-m", "pip", "install", "--quiet", "--no-deps", "--editable", ".")
    stamp.write_text(digest)


def install_pango() -> None:
    """Install Pango where that needs no password. Elsewhere, agulhas names the command."""
    if succeeds(PYTHON, "-c", "from weasyprint.text.ffi import harfbuzz_subset as hb; assert hb"):
        return
    if shutil.which("apt-get"):
        as_root = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
        if not as_root or (shutil.which("sudo") and succeeds(*as_root, "true")):
            run(*as_root, "apt-get", "update", "--quiet")
            run(*as_root, "apt-get", "install", "--quiet", "--yes", *PANGO_PACKAGES)
    elif shutil.which("brew"):
        run("brew", "install", "pango")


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
    install_pango()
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
