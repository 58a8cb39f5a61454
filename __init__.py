"""South African sardine and anchovy, from landing sheets to catch advice, in one DuckDB file."""

__version__ = "0.1.0"
