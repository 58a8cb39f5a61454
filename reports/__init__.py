"""Queries stored results, draws figures and renders documents. Nothing here computes a result."""

import sys
from contextlib import chdir
from pathlib import Path

# Matplotlib obeys such a file in the current folder, which may be someone else's project; and it
# can name programs to run.
if "matplotlib" not in sys.modules and Path("matplotlibrc").exists():
    with chdir(Path(__file__).parent):
        import matplotlib  # noqa: F401
