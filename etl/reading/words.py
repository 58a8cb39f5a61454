"""Text values: users' codes, names of species, keywords and identifiers."""

import re
from collections.abc import Callable, Iterable, Mapping

import polars as pl

from ..schema import Column
from .numbers import Parsed
from .spelling import BLANKS, fold, snake_case, squash, tidy

# Free-text columns in which the SQL and the models still look for some words.
_KEYWORDS = {
    "survey": ("november", "recruit", "depm"),
    "source": ("november", "catch"),
    "season": ("directed", "normal", "additional"),
}
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])|=[A-Z$]+[(\d].*")
_UNTIDY = r"""^[\s"'=#]|\s$|\s\s|[^ -~]|(?i)^(?:n/?a|nan|null|-|)$"""


def species_synonyms(names: Mapping[str, list[str]], listed: Iterable[str]) -> dict[str, str]:
    """Our name for each squashed spelling. A name that `listed` has stays itself."""
    synonyms = {squash(other): name for name, others in names.items() for other in (name, *others)}
    return synonyms | {squash(name): name for name in listed}


def apply_codes(text: pl.Series, codes: Mapping[str, str], is_list: bool) -> pl.Series:
    """Replace users' codes, matched exactly or else without regard to case and leading zeros."""
    folded = {fold(code): value for code, value in codes.items()}

    def decode(code: str) -> str:
        return codes.get(code, folded.get(fold(code), code))

    def decode_cell(cell: str) -> str:
        return " ".join(map(decode, split_list(cell))) if is_list else decode(tidy(cell))

    return respell(text, text.drop_nulls().unique(), decode_cell)


def thinned(text: pl.Series) -> pl.Series:
    """Every distinct value at least once, with the repeats dropped where that is cheap."""
    if len(text) < 1000:
        return text.drop_nulls()
    runs = text.filter(text.ne_missing(text.shift())).drop_nulls()
    return runs.unique() if runs.head(5000).n_unique() < 1000 else runs


def split_list(cell: str) -> list[str]:
    """The items of a list, whether spaces, commas or semicolons part them."""
    return re.findall(r"[^\s,;]+", tidy(cell))


def respell(
    text: pl.Series, distinct: Iterable[str], spell: Callable[[str], str | None]
) -> pl.Series:
    """Apply a Python function to the given distinct values alone."""
    changes = {old: new for old in distinct if (new := spell(old)) != old}
    return text.replace(changes) if changes else text


def parse_text(text: pl.Series, column: Column, synonyms: Mapping[str, str]) -> Parsed:
    """Tidy a text column, and give keywords and species our spelling."""
    is_species = column.domain == "species"
    keywords = column.choices or _KEYWORDS.get(column.name, ())
    known = synonyms if is_species else {squash(word): word for word in keywords}

    def spell(cell: str) -> str | None:
        cell = " ".join(split_list(cell)) if column.list_of else tidy(cell)
        if cell.lower() in BLANKS or _SPREADSHEET_ERROR.fullmatch(cell):
            return None
        return known.get(squash(cell)) or (is_species and snake_case(cell)) or cell

    if known or is_species or column.list_of:
        doubtful = text.unique().drop_nulls().to_list()
    else:
        values = thinned(text)
        doubtful = values.filter(values.str.contains(_UNTIDY)).unique().to_list()
    expected = {cell: why for cell in doubtful if (why := _objection(tidy(cell), column))}
    faults = text.replace_strict(expected, default=None) if expected else None
    return respell(text, doubtful, spell), faults


def _objection(cell: str, column: Column) -> str | None:
    if _SPREADSHEET_ERROR.fullmatch(cell):
        return "a value, not a spreadsheet's error or uncalculated formula"
    return "a value" if cell and column.needs_value and cell.lower() in BLANKS else None


def folded(identifiers: pl.Expr) -> pl.Expr:
    """`spelling.fold`, for a whole column."""
    return identifiers.str.to_lowercase().str.replace(r"^0*(\d+?)(?:\.0+)?$", "${1}")
