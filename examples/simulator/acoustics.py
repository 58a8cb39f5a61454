"""Simulated acoustic surveys: strata, intervals and trawls drawn from known numbers at length.

Every random factor has mean one, so the expected estimate is the truth. Transects are
independent, as the Jolly-Hampton variance assumes.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

INTERVAL_KEY = ["survey", "year", "stratum", "transect", "interval_no"]

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class SurveyDesign:
    """The effort of a simulated survey and the patchiness of its fish."""

    strata_per_area: int = 3
    transects_per_stratum: int = 10
    intervals_per_transect: int = 10
    stratum_area_nmi2: float = 6000.0
    interval_nmi: float = 5.0
    fish_per_trawl: int = 120
    occupied_share: float = 0.5  # of intervals
    transect_cv: float = 0.7
    interval_cv: float = 1.2
    size_segregation_cv: float = 0.4  # of small against large fish, from trawl to trawl


DEFAULT_DESIGN = SurveyDesign()


def simulate_surveys(
    truth: pl.DataFrame, species: pl.DataFrame, seed: int, design: SurveyDesign = DEFAULT_DESIGN
) -> dict[str, pl.DataFrame]:
    """Draw the inputs `strata`, `acoustic_intervals` and `trawl_lengths`.

    `truth` has survey, year, species, area, length_cm, numbers (fish) and optionally weight_g
    (of one fish; the survey weight curve by default). `species` is the species input.
    """
    random = np.random.default_rng(seed)
    classes = _length_classes(truth, species)
    strata = _strata(truth, design, random)
    transects = _transects(strata, design, random)
    track = _track(transects, design)
    by_survey = transects.partition_by("survey", "year", as_dict=True)
    hauls = [
        _hauls(stock, _range_of(stock, by_survey[key[:2]]), design, random)
        for key, stock in classes.group_by("survey", "year", "species", "area", maintain_order=True)
    ]
    echoes = _echoes(track, pl.concat(mean for mean, _ in hauls), design, random)
    intervals = track.join(echoes, on=INTERVAL_KEY, how="left").sort(*INTERVAL_KEY, "species")
    return {
        "strata": strata,
        "acoustic_intervals": intervals,
        "trawl_lengths": pl.concat(lengths for _, lengths in hauls),
    }


def _length_classes(truth: pl.DataFrame, species: pl.DataFrame) -> pl.DataFrame:
    """The truth with each class's weight and its backscatter by the species' target strength."""
    numeric = pl.col("^(length_step_cm|survey_weight_.|ts_slope|ts_intercept|total_length_ratio)$")
    classes = truth.filter(pl.col("numbers") > 0).join(
        species.select("species", "ts_per", numeric.cast(pl.Float64)), on="species"
    )
    midpoint_cm = pl.col("length_cm") + pl.col("length_step_cm") / 2
    if "weight_g" not in truth.columns:
        curve = pl.col("survey_weight_a") * midpoint_cm ** pl.col("survey_weight_b")
        classes = classes.with_columns(weight_g=curve)
    total_cm = midpoint_cm * pl.col("total_length_ratio").fill_null(1)
    strength_db = pl.col("ts_slope") * total_cm.log10() + pl.col("ts_intercept")
    return classes.with_columns(backscatter=10 ** (strength_db / 10)).sort(
        "survey", "year", "species", "area", "length_cm"
    )


def _strata(truth: pl.DataFrame, design: SurveyDesign, random: np.random.Generator) -> pl.DataFrame:
    """Strata for each coast that a survey's truth names, or for `all` where it names none."""
    is_coast = pl.col("area") != "all"
    strata = (
        truth.select("survey", "year", "area")
        .unique()
        .filter(is_coast | ~is_coast.any().over("survey", "year"))
        .join(pl.DataFrame({"number": range(1, design.strata_per_area + 1)}), how="cross")
        .sort("survey", "year", "area", "number")
    )
    area_nmi2 = design.stratum_area_nmi2 * random.uniform(0.7, 1.3, strata.height)
    return strata.select(
        "survey",
        "year",
        stratum=pl.format("{}-{}", "area", "number"),
        area="area",
        area_nmi2=pl.Series(area_nmi2.round()),
    )


def _transects(
    strata: pl.DataFrame, design: SurveyDesign, random: np.random.Generator
) -> pl.DataFrame:
    numbers = pl.DataFrame({"number": range(1, design.transects_per_stratum + 1)})
    transects = strata.join(numbers, how="cross").sort("survey", "year", "stratum", "number")
    distance_nmi = design.interval_nmi * random.uniform(0.7, 1.3, transects.height)
    return transects.with_columns(
        transect=pl.format("{}-{}", "stratum", pl.col("number").cast(pl.String).str.zfill(2)),
        distance_nmi=pl.Series(distance_nmi.round(1)),
    )


def _track(transects: pl.DataFrame, design: SurveyDesign) -> pl.DataFrame:
    numbers = pl.DataFrame({"interval_no": range(1, design.intervals_per_transect + 1)})
    return transects.join(numbers, how="cross").select(*INTERVAL_KEY, "distance_nmi")


def _range_of(stock: pl.DataFrame, transects: pl.DataFrame) -> pl.DataFrame:
    """The transects over which one species' truth for one area is spread."""
    area = stock["area"][0]
    if area == "all" and stock["survey"][0] == "recruit" and "west" in transects["area"]:
        area = "west"  # a recruit index filed under `all` covers the west only
    return transects if area == "all" else transects.filter(pl.col("area") == area)


def _unit_gamma(random: np.random.Generator, cv: float, size: int) -> Floats:
    return random.gamma(cv**-2, cv**2, size) if cv > 0 else np.ones(size)


def _fish_per_square_mile(
    stock: pl.DataFrame, transects: pl.DataFrame, design: SurveyDesign, random: np.random.Generator
) -> Floats:
    """Local numbers, as [transect, length class]."""
    numbers = stock["numbers"].to_numpy().astype(np.float64)
    strata = transects.height // design.transects_per_stratum
    stratum_share = np.repeat(random.dirichlet(np.full(strata, 8.0)), design.transects_per_stratum)
    patch = _unit_gamma(random, design.transect_cv, transects.height)
    size_rank = (np.cumsum(numbers) - numbers / 2) / numbers.sum()
    small, large = (
        _unit_gamma(random, design.size_segregation_cv, transects.height) for _ in range(2)
    )
    size_mix = np.outer(small, 1 - size_rank) + np.outer(large, size_rank)
    scale = stratum_share * patch / transects["area_nmi2"].to_numpy()
    return scale[:, None] * size_mix * numbers


def _hauls(
    stock: pl.DataFrame, transects: pl.DataFrame, design: SurveyDesign, random: np.random.Generator
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each transect's mean backscatter, and the fish measured from its one trawl."""
    fish = _fish_per_square_mile(stock, transects, design, random)
    weight_g, backscatter = stock["weight_g"].to_numpy(), stock["backscatter"].to_numpy()
    proportion = fish / fish.sum(axis=1, keepdims=True)
    if stock["ts_per"][0] == "kg":
        cross_section = (fish @ weight_g / 1000) * (proportion @ backscatter)
    else:
        cross_section = fish @ backscatter
    mean = transects.select(
        "survey",
        "year",
        "transect",
        species=pl.lit(stock["species"][0]),
        mean_nasc=pl.Series(4 * np.pi * cross_section),
    )
    counts = random.multinomial(design.fish_per_trawl, proportion)
    trawl, length = np.nonzero(counts)
    lengths = mean[trawl].select(
        "survey",
        "year",
        trawl="transect",
        species="species",
        length_cm=stock["length_cm"].gather(length),
        count=pl.Series(counts[trawl, length]),
        sample_mass_g=pl.Series((counts @ weight_g).round(1)[trawl]),
    )
    return mean, lengths


def _echoes(
    track: pl.DataFrame, means: pl.DataFrame, design: SurveyDesign, random: np.random.Generator
) -> pl.DataFrame:
    """Break each transect's backscatter into shoals; empty intervals get no row."""
    echoes = track.join(means, on=["survey", "year", "transect"]).sort(*INTERVAL_KEY, "species")
    occupied = random.random(echoes.height) < design.occupied_share
    shoal = (
        occupied * _unit_gamma(random, design.interval_cv, echoes.height) / design.occupied_share
    )
    return echoes.select(
        *INTERVAL_KEY,
        "species",
        trawl="transect",
        nasc=(pl.col("mean_nasc") * pl.Series(shoal)).round_sig_figs(5),
    ).filter(pl.col("nasc") > 0)
