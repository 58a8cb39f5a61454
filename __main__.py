"""Lets `python -m agulhas` stand in for the `agulhas` command."""

from .app.cli import main

if __name__ == "__main__":
    main()
