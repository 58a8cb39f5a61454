"""The declared inputs. Each module exports `INPUTS`."""

from functools import cache

from ...store.discover import modules_of
from ..schema import Input


@cache
def declared_inputs() -> dict[str, Input]:
    """Every input, by name."""
    return {
        declared.name: declared
        for module in modules_of(__name__)
        for declared in getattr(module, "INPUTS", ())
    }
