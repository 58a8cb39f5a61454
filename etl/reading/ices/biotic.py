"""From the Catch and Biology of ICES Biotic files to each haul's lengths, and its single fish."""

from collections.abc import Mapping

import polars as pl

from ....store.settings import SETTINGS_NAME
from ....store.settings.ices import IcesSurvey
from ..grid import ROW
from ..log import Log, refusal
from .choices import IN_ENTRY, kept
from .records import FILE, HAUL, Tables, as_numbers, refuse, require, some_of

# For each length code: LengthClass units in a centimetre, and the width of a class.
_UNITS_PER_CM = {"cm": 1, "halfcm": 10, "mm": 10}
_WIDTH_CM = {"cm": 1.0, "halfcm": 0.5, "mm": 0.1}
_GRAMS = {"gr": 1.0, "g": 1.0, "kg": 1000.0}
_INVALID_SPECIES, _TOTAL_LENGTH = "0", "1"
# Ways of raising may differ by this much in a category's share of its haul.
_SHARE_TOLERANCE = 0.02
_FISH_FOR_A_CURVE = 30

_TRAWL = ["trawl", "species"]
_SAMPLE = [*_TRAWL, "CatchSpeciesCode", "CatchSpeciesCategory"]
_PART = [*_SAMPLE, "part"]
_TOTAL_NUMBERS = ("CatchSpeciesCategoryNumber", "CatchSubsampledNumber", "CatchSubsamplingFactor")
_TOTAL_WEIGHTS = ("CatchSpeciesCategoryWeight", "CatchSubsampleWeight")
_TOTALS = (*_TOTAL_NUMBERS, *_TOTAL_WEIGHTS)
_NUMBER, _SUBSAMPLED, _FACTOR, _WEIGHT, _SUBSAMPLE_WEIGHT = map(pl.col, _TOTALS)
_COUNT = pl.col("count")
_WHICH = pl.format("{} of haul {}", "species", "trawl")


def trawl_samples(
    tables: Tables, hauls: pl.DataFrame, species_of: Mapping[str, str], entry: IcesSurvey, log: Log
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The lengths of these hauls, with `width_cm` and `sample_mass_g`; and their single fish.

    Size categories are raised to the haul, then scaled to add up to the fish that were measured.
    """
    catches, fish = (_of(tables[name], hauls, species_of) for name in ("Catch", "Biology"))
    for species in set(species_of.values()) - set(catches.get_column("species")):
        codes = tables["Catch"].join(hauls, on=HAUL, how="semi").get_column("CatchSpeciesCode")
        expected = f"as `code` of {species} one that the assigned hauls have: {some_of(codes, 30)}"
        raise refusal(
            SETTINGS_NAME, expected, ", ".join(c for c in species_of if species_of[c] == species)
        )
    is_invalid = pl.col("CatchSpeciesValidity") == _INVALID_SPECIES
    valid = kept(
        catches, is_invalid, _WHICH, "catch is marked invalid", "invalid_records", entry, log
    )
    dropped = catches.join(valid, on=_SAMPLE, how="anti")
    fish = _with_length(fish.join(dropped, on=_SAMPLE, how="anti"), "Biology")
    fish = _in_grams(fish, "BiologyWeightUnit", "BiologyIndividualWeight")
    catches = _in_parts(_in_grams(valid, "CatchWeightUnit", *_TOTAL_WEIGHTS, "CatchWeightAtLength"))
    lengths = _lengths(catches, fish, log)
    _check_length_types(catches.join(lengths, on=_SAMPLE, how="semi"), log)
    fish = fish.with_columns(weight_g="BiologyIndividualWeight").filter(pl.col("length_cm") > 0)
    parts = _raised(_with_mean_mass(_parts(catches, lengths, log), fish), entry, log)
    lengths = lengths.join(parts.select(*_PART, "factor", "sample_mass_g"), on=_PART)
    return lengths.with_columns(_COUNT * pl.col("factor")).sort(FILE, ROW), fish


def _of(rows: pl.DataFrame, hauls: pl.DataFrame, species_of: Mapping[str, str]) -> pl.DataFrame:
    species = pl.col("CatchSpeciesCode").replace_strict(
        dict(species_of), default=None, return_dtype=pl.String
    )
    rows = rows.with_columns(pl.col("CatchSpeciesCategory").fill_null("1"), species=species)
    return rows.drop_nulls("species").join(
        hauls.select(*HAUL, "trawl"), on=HAUL, nulls_equal=True, maintain_order="left"
    )


def _in_grams(rows: pl.DataFrame, unit: str, *weights: str) -> pl.DataFrame:
    rows = as_numbers(rows, *weights)
    grams = pl.col(unit).replace_strict(_GRAMS, default=None, return_dtype=pl.Float64)
    refuse(rows.filter(grams.is_null(), pl.any_horizontal(pl.col(weights) > 0)), "gr or kg", unit)
    return rows.with_columns(pl.col(weights) * grams)


def _with_length(rows: pl.DataFrame, table: str) -> pl.DataFrame:
    """The rows that have a length, with it in centimetres and the width of its class."""
    code, value = f"{table}LengthCode", f"{table}LengthClass"
    rows = as_numbers(rows.drop_nulls(value), value)
    refuse(
        rows.filter(~pl.col(code).is_in(list(_WIDTH_CM)).fill_null(False)), "mm, halfcm or cm", code
    )
    refuse(
        rows.filter(pl.col(code) == "halfcm", pl.col(value) % 5 != 0),
        "millimetres in steps of 5, as the length code halfcm means",
        value,
    )
    return rows.with_columns(
        length_cm=pl.col(value) / pl.col(code).replace_strict(_UNITS_PER_CM, return_dtype=pl.Int8),
        width_cm=pl.col(code).replace_strict(_WIDTH_CM, return_dtype=pl.Float64),
    )


def _in_parts(catches: pl.DataFrame) -> pl.DataFrame:
    """A part is what one set of totals describes: a size category, or one sex of it."""
    catches = as_numbers(catches, *_TOTAL_NUMBERS, "CatchNumberAtLength")
    given = (pl.col(name).filter(pl.col(name) > 0).first() for name in _TOTALS)
    catches = catches.with_columns(each.over(*_SAMPLE, "CatchSpeciesSex") for each in given)
    return catches.with_columns(part=pl.col(ROW).min().over(*_SAMPLE, *_TOTALS))


def _lengths(catches: pl.DataFrame, fish: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Catch has all the lengths where it has any. Biology then holds only some of those fish."""
    counted = _with_length(catches, "Catch")
    require(counted, "CatchNumberAtLength")
    counted = counted.with_columns(count="CatchNumberAtLength", mass_g="CatchWeightAtLength")
    single = fish.join(counted, on=_SAMPLE, how="anti")
    parts = catches.group_by(_SAMPLE).agg(pl.col("part").min(), parts=pl.col("part").n_unique())
    single = single.join(parts, on=_SAMPLE, how="left", maintain_order="left")
    refuse(single.filter(pl.col("parts").is_null()), "a Catch record for this fish", _WHICH)
    refuse(
        single.filter(pl.col("parts") > 1),
        "lengths in Catch, since each sex of this category has totals of its own",
        _WHICH,
    )
    single = single.with_columns(count=1.0, mass_g="BiologyIndividualWeight")
    for rows, key, what in (
        (counted, ["CatchSpeciesSex", "length_cm"], "a length class"),
        (single.drop_nulls("BiologyFishID"), ["BiologyFishID"], "a FishID"),
    ):
        if (again := rows.filter(~pl.struct(*_SAMPLE, *key).is_first_distinct())).height:
            log.warn(
                again.item(0, FILE),
                f"row {again.item(0, ROW)} repeats {what}, and each repeat was counted: "
                f"{some_of(again.select(_WHICH).to_series(), 3)}.",
            )
    columns = (FILE, ROW, *_PART, "length_cm", "width_cm", "count", "mass_g")
    return pl.concat([counted.select(columns), single.select(columns)]).filter(_COUNT > 0)


def _check_length_types(catches: pl.DataFrame, log: Log) -> None:
    kind = pl.col("CatchLengthType")
    typed = catches.drop_nulls("CatchLengthType")
    refuse(
        typed.filter(kind != kind.first().over("species")),
        "one kind of length for a species, as on its first row",
        "CatchLengthType",
    )
    if (other := typed.filter(kind != _TOTAL_LENGTH)).height:
        log.warn(
            other.item(0, FILE),
            f"the lengths of {some_of(other.get_column('species'))} are not total lengths. If "
            "target strength is of total length, give total_length_ratio in the species input.",
        )


def _parts(catches: pl.DataFrame, lengths: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Each part that has lengths, with its totals, its count and the mass of those fish."""
    mass_g = pl.col("mass_g")
    counts = lengths.group_by(_PART).agg(
        _COUNT.sum(), weighed_g=pl.when((mass_g > 0).fill_null(False).all()).then(mass_g.sum())
    )
    parts = catches.unique(_PART, keep="first", maintain_order=True)
    parts = parts.join(counts, on=_PART, how="left", maintain_order="left")
    is_raw = pl.col("CatchDataType").fill_null("R") == "R"
    for doubtful, remark in (
        (
            _COUNT.is_null() & (pl.coalesce(_NUMBER, _WEIGHT) > 0),
            "a catch has no lengths, and so no part in the length frequency",
        ),
        (
            is_raw & ((_COUNT / _SUBSAMPLED - 1).abs() > 0.1),
            "the lengths do not add up to SubsampledNumber, so they may be no random sample",
        ),
    ):
        if (found := parts.filter(doubtful)).height:
            log.warn(
                found.item(0, FILE), f"{remark}: {some_of(found.select(_WHICH).to_series(), 3)}."
            )
    return parts.drop_nulls("count").with_columns(
        is_raw=is_raw,
        measured=pl.when(is_raw).then(_COUNT).otherwise(pl.coalesce(_SUBSAMPLED, _COUNT)),
    )


def _with_mean_mass(parts: pl.DataFrame, fish: pl.DataFrame) -> pl.DataFrame:
    """Fish weighed singly outrank a basket's weight, so where there are many a blank is kept for
    the weight curve to fill."""
    weighed = fish.filter(pl.col("weight_g") > 0)
    many = weighed.filter(pl.len().over("species") >= _FISH_FOR_A_CURVE).get_column("species")
    in_bulk = pl.coalesce(
        _SUBSAMPLE_WEIGHT / _SUBSAMPLED, _WEIGHT / _NUMBER, _SUBSAMPLE_WEIGHT / _COUNT
    )
    lacks_curve = ~pl.col("species").is_in(many.unique().to_list())
    return parts.with_columns(
        mean_g=pl.coalesce(pl.col("weighed_g") / _COUNT, pl.when(lacks_curve).then(in_bulk))
    )


def _raised(parts: pl.DataFrame, entry: IcesSurvey, log: Log) -> pl.DataFrame:
    """With the `factor` of each part's counts, and the `sample_mass_g` of its haul."""
    ways = {"weight": _WEIGHT / _SUBSAMPLE_WEIGHT, "factor": _FACTOR, "number": _NUMBER / _COUNT}
    first = entry.raising or "weight"
    is_split = pl.len().over(_TRAWL) > 1
    parts = parts.with_columns(
        is_split=is_split,
        factor=pl.when(is_split).then(pl.coalesce(ways[first], *ways.values())).otherwise(1),
    )
    factor, split = pl.col("factor"), parts.filter("is_split")
    refuse(
        split.filter(factor.is_null()),
        "weights, numbers or a SubsamplingFactor to raise this size category to its haul",
        _WHICH,
    )

    def share(raising: pl.Expr) -> pl.Expr:
        fish = raising * _COUNT
        return fish / pl.when(~fish.has_nulls()).then(fish.sum()).over(_TRAWL)

    if entry.raising is None:
        gaps = ((share(way) - share(factor)).abs() > _SHARE_TOLERANCE for way in ways.values())
        refuse(
            split.filter(pl.any_horizontal(*gaps, ~pl.col("is_raw"))).filter(
                _WHICH.is_first_distinct()
            ),
            "raw counts whose size categories are raised alike by weight, factor and number. "
            f'Choose `raising = "weight"`, `"factor"` or `"number"` {IN_ENTRY}',
            _WHICH,
        )
    if split.height:
        names = some_of(split.select(_WHICH).to_series(), 3)
        log.notice(split.item(0, FILE), f"raised size categories by {first}, where given: {names}.")
    scale = pl.col("measured").sum().over(_TRAWL) / (factor * _COUNT).sum().over(_TRAWL)
    mass_g = factor * _COUNT * pl.col("mean_g")
    return parts.with_columns(factor * scale).with_columns(
        sample_mass_g=pl.when(~mass_g.has_nulls()).then(mass_g.sum()).over(_TRAWL)
    )
