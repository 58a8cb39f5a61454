"""The length classes and target strength of an ICES survey's species."""

from collections.abc import Mapping, Sequence

import polars as pl

from ....store.settings import SETTINGS_NAME
from ....store.settings.ices import IcesSpecies, IcesSurvey
from ..batch import Batch
from ..grid import ROW
from ..log import Log, refusal
from .choices import IN_ENTRY
from .files import SurveyFiles, with_columns
from .records import FILE, as_numbers, refuse, require

_CURVE = ["ts_slope", "ts_intercept"]
_SPELLINGS = {
    "category": "AcousticCategory",
    "hz": "Frequency",
    "ts_slope": "LengthExponent",
    "ts_intercept": "TargetStrength0",
    "DepthExponent": "",
}


def read_strengths(
    files: SurveyFiles, entry: IcesSurvey, species_of: Mapping[str, str]
) -> pl.DataFrame:
    """The rows of StoX's target strength table for these categories, with `species` and `khz`."""
    tables = files.side_tables(entry.target_strength, _SPELLINGS, "species")
    none = pl.Schema({FILE: pl.String(), ROW: pl.Int32()}).to_frame()
    rows = pl.concat(
        with_columns(table, ["category", *_CURVE], ["hz", "DepthExponent"])
        for table in tables or [none]
    )
    category = pl.col("category").str.to_uppercase()
    species = category.replace_strict(dict(species_of), default=None, return_dtype=pl.String)
    rows = as_numbers(rows.with_columns(species=species).drop_nulls("species"), "hz")
    require(rows, *_CURVE)
    for name in _CURVE:
        refuse(rows.filter(pl.col(name).cast(pl.Float64, strict=False).is_null()), "a number", name)
    refuse(
        rows.filter(
            pl.col("DepthExponent").fill_null("0").cast(pl.Float64, strict=False).ne_missing(0)
        ),
        "0 or a blank, since target strength cannot vary with depth here",
        "DepthExponent",
    )
    return rows.with_columns(pl.col(_CURVE).cast(pl.Float64), khz=pl.col("hz") / 1000)


def settle_species(
    name: str,
    given: IcesSpecies,
    strengths: pl.DataFrame,
    lengths: pl.DataFrame,
    listed: Sequence[Batch],
    log: Log,
) -> tuple[float, pl.DataFrame | None]:
    """The width of the species' classes, and its row if the species input does not list it.

    A listed species keeps its values and gains a target strength that it lacks.
    """
    refuse(
        strengths.unique(_CURVE, keep="first", maintain_order=True).slice(1),
        f"one target strength for all the categories of {name}",
        "category",
    )
    is_own = pl.col("species") == name
    home = next((batch for batch in listed if batch.rows.filter(is_own).height), None)
    known = home.rows.filter(is_own).row(0, named=True) if home else {}
    table = strengths.row(0, named=True) if strengths.height else {}
    values = {}
    for key in ("length_step_cm", *_CURVE):
        stated = {
            each
            for each in (known.get(key), table.get(key), getattr(given, key))
            if each is not None
        }
        if len(stated) > 1:
            expected = f"one {key} for {name} in the species input, the settings and side tables"
            raise refusal(SETTINGS_NAME, expected, " and ".join(f"{v:g}" for v in sorted(stated)))
        values[key] = next(iter(stated), None)
    if None in (values[key] for key in _CURVE):
        expected = f"`target_strength`, or `ts_slope` and `ts_intercept` of {name}, {IN_ENTRY}"
        raise refusal(SETTINGS_NAME, expected)
    if known.get("ts_per") == "kg" and (table or given.ts_intercept is not None):
        raise refusal(SETTINGS_NAME, f"no target strength of one {name}, since its ts_per is kg")
    step_cm = values["length_step_cm"] = _class_width(name, values["length_step_cm"], lengths, log)
    values |= {"ts_per": "fish"} if table or given.ts_intercept is not None else {}
    if home is None:
        place = {FILE: table.get(FILE, SETTINGS_NAME), ROW: table.get(ROW, 1)}
        return step_cm, pl.DataFrame([place | values | {"species": name, "total_length_ratio": 1}])
    home.rows = home.rows.with_columns(
        pl.col(key).fill_null(pl.when(is_own).then(pl.lit(value))) for key, value in values.items()
    )
    return step_cm, None


def _class_width(name: str, step_cm: float | None, lengths: pl.DataFrame, log: Log) -> float:
    width_cm = pl.col("width_cm")
    if step_cm is None:
        step_cm = float(lengths.select(width_cm.max()).item())
        log.notice(lengths.item(0, FILE), f"took {step_cm:g} cm as the length class of {name}.")
    classes = step_cm / width_cm
    refuse(
        lengths.filter((classes - classes.round()).abs() > 1e-6).head(1),
        f"classes that fit within the {step_cm:g} cm of {name}'s length_step_cm. Widen that",
        pl.format("classes of {} cm", width_cm),
    )
    return step_cm
