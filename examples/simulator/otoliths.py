"""Simulated otolith readings, drawn by length class from known numbers at length and age."""

import numpy as np
import polars as pl

COLLECTION = ["species", "area", "source", "year", "quarter"]
FISH_HANDLED = 5000  # a class much rarer than one in this many is seldom aged


def simulate_otoliths(
    truth: pl.DataFrame, seed: int, per_class: int = 10, reader: str | None = None
) -> dict[str, pl.DataFrame]:
    """Draw the input `otoliths`: up to `per_class` fish of each length, aged without error.

    `truth` has species, area, source, year, quarter (null for a survey), length_cm, age, numbers.
    """
    random = np.random.default_rng(seed)
    ages = np.sort(truth["age"].unique().to_numpy())
    classes = (
        truth.filter(pl.col("numbers") > 0)
        .pivot("age", on_columns=ages.tolist(), index=[*COLLECTION, "length_cm"], values="numbers")
        .sort(*COLLECTION, "length_cm")
    )
    numbers = classes.select(pl.col(str(age)).fill_null(0) for age in ages).to_numpy()
    at_length = numbers.sum(axis=1)
    share = classes.with_columns(fish=at_length).select(
        pl.col("fish") / pl.col("fish").sum().over(COLLECTION)
    )
    aged = np.minimum(per_class, random.poisson(FISH_HANDLED * share["fish"].to_numpy()))
    counts = random.multinomial(aged, numbers / at_length[:, None])
    row, age = np.nonzero(counts)
    otoliths = classes[row].select(
        *COLLECTION,
        reader=pl.lit(reader, pl.String),
        length_cm="length_cm",
        age=pl.Series(ages[age]),
        count=pl.Series(counts[row, age]),
    )
    return {"otoliths": otoliths}
