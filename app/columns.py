"""Names of the columns of an answer."""

from collections.abc import Sequence


def distinct_names(columns: Sequence[str]) -> list[str]:
    """Names that a join repeats get their position: JSON and data frames need distinct ones."""
    names: list[str] = []
    for name in columns:
        names.append(name if name not in names else f"{name}:{len(names) + 1}")
    return names
