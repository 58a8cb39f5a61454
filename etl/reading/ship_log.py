"""The length of acoustic intervals, from the readings of a ship's cumulative log."""

from collections.abc import Sequence

import polars as pl

READING, ORIGIN, LENGTH, USUAL = "reading_nmi", "origin", "length_nmi", "usual_nmi"
# A step this many times the usual one probably spans a break, as for a trawl.
BREAK_RATIO = 2.5


def lengths_between(
    readings: pl.DataFrame, survey: Sequence[str], track: Sequence[str]
) -> pl.DataFrame:
    """Each distinct `READING` with its interval's `LENGTH`, and the `USUAL` length on its track.

    `ORIGIN` says where in its interval a reading was taken: start, middle or end. An interval
    with no reading beyond it has the usual length. `track` names a transect within `survey`.
    """
    within = [*survey, *track, ORIGIN]
    reading, origin = pl.col(READING), pl.col(ORIGIN)
    before, after = reading.diff().over(within), -reading.diff(-1).over(within)
    step = (
        pl.when(origin == "start")
        .then(after)
        .when(origin == "end")
        .then(before)
        .when(origin == "middle")
        .then(pl.mean_horizontal(before, after))
    )
    length = pl.col(LENGTH)
    return (
        readings.select(*within, READING)
        .drop_nulls([READING, ORIGIN])
        .unique()
        .sort(READING)
        .with_columns(step.round(9).alias(LENGTH))
        .with_columns(
            pl.coalesce(length.median().over(within), length.median().over(survey)).alias(USUAL)
        )
        .with_columns(length.fill_null(pl.col(USUAL)))
    )
