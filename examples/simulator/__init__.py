"""The `simulated` example: a known-truth fishery, and the raw records that it would leave."""

from pathlib import Path

import numpy as np
import polars as pl

from . import fishery, observations
from .acoustics import simulate_surveys
from .anchovy import simulate_anchovy
from .biology import LAST_YEAR, NOVEMBERS, Stock
from .landings import simulate_landings
from .otoliths import simulate_otoliths
from .sardine import Sardine, simulate_sardine

EXAMPLE_SEED = 1984
SPECIES_FILE = Path(__file__).parents[1] / "published" / "inputs" / "species.csv"


def write_example(folder: Path, seed: int = EXAMPLE_SEED) -> None:
    """Write the example's input files under `folder`/inputs. The seed fixes every byte."""
    inputs = folder / "inputs"
    inputs.mkdir(parents=True, exist_ok=True)
    for name, frame in simulate_inputs(seed).items():
        frame.write_csv(inputs / f"{name}.csv")


def simulate_inputs(seed: int) -> dict[str, pl.DataFrame]:
    """Every input of the example by name, with the truth behind them as `simulated_truth`."""
    # Separate streams, so that changing how records are drawn leaves the population as it was.
    nature, fleet, survey = np.random.default_rng(seed).spawn(3)
    dates = observations.recruit_survey_dates(nature)
    survey_months = np.array([observations.months_after_1_may(date) for date in dates])
    sardine = simulate_sardine(survey_months, nature)
    anchovy = simulate_anchovy(survey_months, nature)
    species = pl.read_csv(SPECIES_FILE)
    return {
        "species": species,
        "recruit_survey_dates": pl.DataFrame({"year": NOVEMBERS + 1, "start_date": dates}).filter(
            pl.col("year").is_between(observations.FIRST_RECRUIT_SURVEY_YEAR, LAST_YEAR)
        ),
        **_fishery_records((sardine, anchovy), species, fleet),
        **_survey_records(sardine, anchovy, species, survey),
        "simulated_truth": pl.concat([_truth(sardine), _truth(anchovy)]),
    }


def _fishery_records(
    stocks: tuple[Stock, ...], species: pl.DataFrame, rng: np.random.Generator
) -> dict[str, pl.DataFrame]:
    catch = pl.concat(fishery.catch_at_length(stock) for stock in stocks)
    return {
        **simulate_landings(catch, species, _seed(rng)),
        "cutoff_overrides": fishery.cutoff_overrides(),
        "tac_history": fishery.tac_history(catch, species),
        "regional_shares": pl.concat(fishery.regional_shares(stock, rng) for stock in stocks),
    }


def _survey_records(
    sardine: Sardine, anchovy: Stock, species: pl.DataFrame, rng: np.random.Generator
) -> dict[str, pl.DataFrame]:
    stocks = (sardine, anchovy)
    seen = pl.concat(
        [
            observations.sardine_in_surveys(sardine, rng),
            observations.anchovy_in_surveys(anchovy, rng),
        ]
    )
    records = {
        **simulate_surveys(seen, species, _seed(rng)),
        **simulate_otoliths(pl.concat(map(observations.fish_to_age, stocks)), _seed(rng)),
        "recruit_cutoffs": pl.concat(map(observations.recruit_cutoffs, stocks)),
        "parasite_counts": observations.parasite_counts(sardine, rng),
        "survey_biomass": observations.egg_production_estimates(anchovy, rng),
    }
    landed = simulate_otoliths(observations.catch_to_age(sardine), _seed(rng))["otoliths"]
    return records | {"otoliths": pl.concat([records["otoliths"], landed])}


def _truth(stock: Stock) -> pl.DataFrame:
    return pl.concat(
        pl.DataFrame(
            {
                "species": stock.species,
                "area": area,
                "year": NOVEMBERS,
                "quantity": quantity,
                "value": values,
            }
        )
        for (quantity, area), values in stock.series.items()
    ).with_columns(pl.col("value").round_sig_figs(6))


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**32))
