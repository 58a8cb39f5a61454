"""Simulated field-station and observer samples of the landings."""

from dataclasses import dataclass

import numpy as np
import polars as pl

_CATCH_GROUP = ("species", "fleet", "area", "year", "month")
_LONGEST_UNSAMPLED_MONTHS = 6
_BUCKET_G = 5000


@dataclass(frozen=True)
class SampleDesign:
    """How the simulated landings are sampled."""

    field_share: float = 0.12
    """Share of the landings that a field station samples."""
    observer_share: float = 0.1
    observers_from_year: int = 2001
    fish_per_sample: int = 60
    school_effect: float = 0.8
    """From 0 to 1: how far one landing's fish lean to the small or large end of its month's."""
    bad_sample_share: float = 0.005
    """Half of these have a mistyped mass, and half a vessel that made no landing."""
    unsampled_share: float = 0.03
    """Chance that a run of up to three months of light landings goes unsampled."""


def sample_landings(
    landed: pl.DataFrame, classes: pl.DataFrame, design: SampleDesign, rng: np.random.Generator
) -> dict[str, pl.DataFrame]:
    """The inputs lfreq, observer_lfreq and spcomp."""
    # One sound sample of each month's catch keeps every tonne within reach of the ladder.
    landed = landed.with_columns(
        is_sure=pl.int_range(pl.len()).over(_CATCH_GROUP) == pl.len().over(_CATCH_GROUP) // 2
    )

    def visited(share: float) -> pl.Expr:
        draws = pl.Series(rng.random(len(landed)) < share)
        return pl.lit(draws.gather(landed["landing_id"].rle_id()))

    landed = landed.with_columns(
        at_station=visited(design.field_share) | pl.col("is_sure"),
        observed=visited(design.observer_share) & (pl.col("year") >= design.observers_from_year),
    )
    sampled = _in_sampled_months(landed, design, rng)
    field = _measure(sampled.filter("at_station"), classes, "F", design, rng)
    return {
        "lfreq": field,
        "observer_lfreq": _measure(sampled.filter("observed"), classes, "O", design, rng),
        "spcomp": _composition(landed, field, rng),
    }


def _sample_id(prefix: str) -> pl.Expr:
    return prefix + pl.col("landing_id").str.slice(1)


def _in_sampled_months(
    landed: pl.DataFrame, design: SampleDesign, rng: np.random.Generator
) -> pl.DataFrame:
    stock = ["species", "with_anchovy"]
    landed = landed.with_columns(
        with_anchovy=pl.col("fleet") == "anchovy_bycatch",
        month_no=12 * pl.col("year").cast(pl.Int64) + pl.col("month"),
    )
    months = landed.group_by(*stock, "month_no").agg(pl.col("kg").sum()).sort(*stock, "month_no")
    in_run = pl.col("drawn").rolling_max(3, min_samples=1) > 0
    skipped = in_run & (pl.col("kg") < pl.col("kg").median())
    last_sampled = pl.when(~skipped).then("month_no").forward_fill()
    unsampled = months.with_columns(
        drawn=(rng.random(len(months)) < design.unsampled_share).astype(int)
    ).filter(
        (pl.col("month_no") - last_sampled).is_between(1, _LONGEST_UNSAMPLED_MONTHS).over(stock)
    )
    return landed.join(unsampled, on=[*stock, "month_no"], how="anti", maintain_order="left")


def _measure(
    landed: pl.DataFrame,
    classes: pl.DataFrame,
    prefix: str,
    design: SampleDesign,
    rng: np.random.Generator,
) -> pl.DataFrame:
    """Draw each sample's fish from its month's catch, leaning to one end but unbiased overall."""
    share = pl.col("numbers") / pl.col("numbers").sum()
    frequencies = (
        classes.group_by(*_CATCH_GROUP, "length_cm", "weight_g")
        .agg(pl.col("numbers").sum())
        .sort(*_CATCH_GROUP, "length_cm")
        .with_columns(
            share=share.over(_CATCH_GROUP),
            rank=(2 * share.cum_sum() - share - 1).over(_CATCH_GROUP),
            place=pl.int_range(pl.len()).over(_CATCH_GROUP),
        )
    )
    size = len(landed)
    fault = np.where(landed["is_sure"], 1, rng.random(size)) / max(design.bad_sample_share, 1e-12)
    samples = landed.with_row_index("sample_no").with_columns(
        lean=rng.uniform(-design.school_effect, design.school_effect, size),
        mass_factor=rng.normal(1, 0.03, size) * np.where(fault < 0.5, 10, 1),
        vessel=pl.when(pl.Series((fault >= 0.5) & (fault < 1)))
        .then(pl.col("vessel").str.replace("V", "W"))
        .otherwise("vessel"),
    )
    fish = samples.join(frequencies, on=_CATCH_GROUP).sort("sample_no", "place")
    cells = fish["sample_no"].to_numpy(), fish["place"].to_numpy()
    chances = np.zeros((size, 1 + frequencies["place"].to_numpy().max(initial=0)))
    chances[cells] = fish["share"] * (1 + fish["lean"] * fish["rank"])
    counts = rng.multinomial(design.fish_per_sample, chances / chances.sum(axis=1, keepdims=True))
    mass_g = (pl.col("count") * pl.col("weight_g")).sum().over("sample_no") * pl.col("mass_factor")
    return (
        fish.with_columns(count=counts[cells])
        .filter(pl.col("count") > 0)
        .with_columns(sample_id=_sample_id(prefix), sample_mass_g=mass_g.round(1))
        .select(
            "sample_id", "vessel", "landing_date", "species", "sample_mass_g", "length_cm", "count"
        )
    )


def _composition(
    landed: pl.DataFrame, field: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    sampled = landed.with_columns(sample_id=_sample_id("F")).join(
        field, on="sample_id", how="semi", maintain_order="left"
    )
    share = pl.col("kg") / pl.col("kg").sum().over("sample_id")
    noise = pl.Series(rng.lognormal(0, 0.2, len(sampled)))
    return sampled.select("sample_id", "species", mass_g=(_BUCKET_G * share * noise).round(1))
