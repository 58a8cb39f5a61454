"""Row checks that several inputs share."""

from collections.abc import Mapping

import polars as pl

from ...store.settings import Settings
from ..schema import Rule

Frames = Mapping[str, pl.DataFrame]
SAMPLE = ("sample_id", "species")
_LENGTH = pl.col("length_cm")
GRID_TOLERANCE = 1e-6
_NOT_MILLIMETRES = (
    "centimetres, but this is over catch.max_length_cm and looks like millimetres (if the file is "
    "in mm, give it units under [[inputs.files]]; if the fish are this long, raise "
    "catch.max_length_cm; if one row is wrong, correct it)"
)


def plausible_date(column: str) -> Rule:
    """Refuses a date whose year cannot be meant."""
    year = pl.col(column).dt.year()
    return Rule(
        column,
        "a date in the years from catch.earliest_year to catch.latest_year",
        lambda _, settings: (
            ~year.is_between(settings.catch.earliest_year, settings.catch.latest_year)
        ),
    )


def commonest(column: str) -> pl.Expr:
    """The value that most rows have; on a tie, the first."""
    values = pl.col(column).drop_nulls()
    distinct = values.unique(maintain_order=True)
    return distinct.sort_by(values.unique_counts(), descending=True, maintain_order=True).first()


def same_throughout(input_name: str, column: str, group: tuple[str, ...], whole: str) -> Rule:
    """Refuses a row that contradicts the commonest value given for its landing or sample."""

    def contradicts(frames: Frames, _: Settings) -> pl.Expr:
        if frames[input_name][column].is_null().all():
            return pl.lit(False)
        return pl.col(column) != commonest(column).over(group)

    expected = f"the same {column} as on the other rows of this {whole}"
    return Rule(column, expected, contradicts, same_within=group)


def _is_in_kilograms(_: Frames, settings: Settings) -> pl.Expr:
    return pl.col("tonnes") > settings.catch.max_landing_t


def class_width_cm(*species: pl.DataFrame) -> pl.Expr:
    """Each row's length_step_cm, by these rows of the species input; null where they give none."""
    listed = (row for rows in species for row in rows.select("species", "length_step_cm").rows())
    steps = {name: step_cm for name, step_cm in listed if name and step_cm and step_cm > 0}
    return pl.col("species").replace_strict(steps, default=None, return_dtype=pl.Float64)


def _is_off_grid(frames: Frames, _: Settings) -> pl.Expr:
    classes = _LENGTH / class_width_cm(frames["species"])
    return (classes - classes.round()).abs() > GRID_TOLERANCE


IN_TONNES = Rule(
    "tonnes",
    "tonnes, but this is over catch.max_landing_t and looks like kilograms "
    '(if the file is in kg, give it units = { tonnes = "kg" } under [[inputs.files]]; if landings '
    "are this large, raise catch.max_landing_t; if one row is wrong, correct it)",
    _is_in_kilograms,
)
ON_GRID = Rule(
    "length_cm",
    "the lower edge of a length class, a multiple of the species' length_step_cm (exact lengths "
    'of samples are counted into classes with one_row_per_fish or repeated_rows = "sum")',
    _is_off_grid,
)


def in_centimetres(column: str) -> Rule:
    """Refuses a length in millimetres, where there is no mass to judge it by."""
    return Rule(
        column, _NOT_MILLIMETRES, lambda _, settings: pl.col(column) > settings.catch.max_length_cm
    )


def _stands_out(settings: Settings) -> pl.Expr:
    return _LENGTH.gt(settings.checks.size_factor * _LENGTH.median().over("species"))


LIKE_THE_OTHERS = Rule(
    "length_cm",
    _NOT_MILLIMETRES,
    lambda _, settings: _LENGTH.gt(settings.catch.max_length_cm) & _stands_out(settings),
)


def _is_apart_from_its_frequency(_: Frames, settings: Settings) -> pl.Expr:
    usual, longest = _LENGTH.median().over("species"), settings.catch.max_length_cm
    return _LENGTH.gt(longest) & (usual.gt(longest) | _LENGTH.gt(2.5 * usual))


# Believes the last few classes of a species whose other classes lead up to them.
LONGEST_OF_A_FREQUENCY = Rule("length_cm", _NOT_MILLIMETRES, _is_apart_from_its_frequency)


def sampled_in_centimetres(
    input_name: str, sample: tuple[str, ...] = SAMPLE, needs_mass: bool = True
) -> Rule:
    """Believes a long fish when it is like the others and its sample weighs enough.

    Without `needs_mass`, unweighed long fish are believed if the species is short on average.
    """

    def in_millimetres(frames: Frames, settings: Settings) -> pl.Expr:
        is_long = _LENGTH.gt(settings.catch.max_length_cm)
        if not frames[input_name].select(is_long.any()).item():
            return pl.lit(False)
        # One length that stands out must not condemn the rest of its sample.
        fish = pl.col("count") * ~_stands_out(settings)
        volume_cm3 = (fish * _LENGTH**3).sum().over(sample)
        condition = pl.col("sample_mass_g").max().over(sample) / volume_cm3
        thinnest = settings.checks.ranges.condition_g_cm3[0]
        too_thin = condition.fill_null(condition.median().over("species")) < thinnest
        mean_cm = ((fish * _LENGTH).sum() / fish.sum()).over("species")
        if_unweighed = (mean_cm > settings.catch.max_length_cm) | needs_mass
        return is_long & (_stands_out(settings) | too_thin.fill_null(if_unweighed))

    return Rule("length_cm", _NOT_MILLIMETRES, in_millimetres)
