"""Equations as SVG, since WeasyPrint cannot lay out MathML."""

from decimal import Decimal
from functools import cache

from .text import number

SIZE_PX = 14  # Matches 10.5 pt text.


@cache
def typeset(latex: str) -> str:
    """A displayed equation."""
    import ziamath  # Slow to load, and few documents have equations.

    # Plain paths, not <symbol>s, which WeasyPrint clips.
    ziamath.config.svg2 = False
    ziamath.config.precision = 2
    return str(ziamath.Latex(latex, size=SIZE_PX).svg())


def latex_number(value: float, decimals: int | None = None) -> str:
    """A number inside an equation; with no `decimals`, as many as it was given with."""
    text = f"{Decimal(f'{value:.10g}'):,f}" if decimals is None else number(value, decimals)
    return text.replace(",", r"\,").replace("−", "-")
