"""How wide a table's columns must be, and how to divide those that no page can hold."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.ft2font import FT2Font

# A longer word may be broken anywhere. This and the sizes below are also in style.css.
LONGEST_WORD_EM = 13.0
_TEXT_BLOCK_PT = 478.0  # 170 mm, less a little for kerning and rounding.
_FALLBACK_EM = 1.2
_LABELS_SHARE = 0.45


class Size(NamedTuple):
    """A size of type for tables: its CSS class, and the padding that a column has in all."""

    name: str
    font_pt: float
    padding_pt: float

    def share(self, widths_em: Sequence[float]) -> float:
        """The share of the page's width that columns take."""
        return (self.font_pt * sum(widths_em) + self.padding_pt * len(widths_em)) / _TEXT_BLOCK_PT


NORMAL, WIDE, TIGHT = SIZES = (Size("", 9, 6), Size("wide", 8.3, 4), Size("tight", 7.5, 3))


def font_folder() -> Path:
    """Matplotlib's fonts. It is imported only now, so that listing documents need not wait."""
    import matplotlib

    return Path(matplotlib.get_data_path()) / "fonts" / "ttf"


@cache
def _font(bold: bool) -> "FT2Font":
    from matplotlib.ft2font import FT2Font

    return FT2Font(str(font_folder() / ("STIXGeneralBol.ttf" if bold else "STIXGeneral.ttf")))


@cache
def _advance_em(character: str, bold: bool) -> float:
    from matplotlib.ft2font import LoadFlags

    font = _font(bold)
    if not (index := font.get_char_index(ord(character))):
        return _FALLBACK_EM
    font.set_size(1000, 72)
    return font.load_glyph(index, LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 1000


def width_em(text: str, bold: bool = False) -> float:
    """The width of text on one line."""
    return sum(_advance_em(character, bold) for character in text)


def word_em(text: str, bold: bool = False) -> float:
    """The width of the longest word. Words that no-break spaces join count as one."""
    return max(width_em(word, bold) for word in text.split(" "))


def divide(widths_em: Sequence[float], groups: Sequence[str], labels: int) -> list[list[int]]:
    """The columns of each part, in as few parts as fit the page, and of about one width.

    Every part repeats the first `labels` columns, or as many as leave room for the rest. A group
    of columns stays together if it can.
    """
    while labels > 1 and WIDE.share(widths_em[:labels]) > _LABELS_SHARE:
        labels -= 1
    repeated = list(range(labels))

    def share(places: Iterable[int]) -> float:
        return WIDE.share([widths_em[place] for place in (*repeated, *places)])

    runs: list[list[int]] = []
    for group, members in groupby(range(labels, len(groups)), groups.__getitem__):
        places = list(members)
        runs += [places] if group and share(places) <= 1 else [[place] for place in places]

    def packed(limit: float) -> list[list[int]]:
        parts: list[list[int]] = []
        for run in runs:
            if parts and share(parts[-1] + run) <= limit:
                parts[-1] = parts[-1] + run
            else:
                parts.append(run)
        return parts

    evenest = min((packed(percent / 100) for percent in range(50, 101, 2)), key=len)
    return [repeated + part for part in evenest]
