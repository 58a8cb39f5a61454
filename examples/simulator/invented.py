"""An invented stock of any size and calendar, and the records that it would leave.

It shares no code with the assessment: fishing here is continuous, month by month.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from scipy.special import ndtr

from .biology import BILLION, MONTH_AGES, TONNES_PER_BILLION_GRAMS, Array, logistic, long_frame
from .landings import LandingDesign, simulate_landings

AGES = 25
SETTLING_YEARS = 25  # Fished before the records begin.
FISH_PER_FREQUENCY = 300
SMALLEST_NETTED_SHARE = 0.15
EXAMPLE_SEED = 2005


@dataclass(frozen=True)
class InventedStock:
    """Lengths that end in `_share` are shares of the asymptotic length."""

    species: str = "round_herring"
    asymptote_cm: float = 22
    growth_rate: float = 0.8
    age_at_length_zero: float = -0.1
    length_cv: float = 0.09
    length_step_cm: float = 0.5
    weight_a: float = 0.0085
    weight_b: float = 3.05
    mortality: float = 1.0
    fishing_mortality: float = 0.3
    caught_share: float = 0.62
    trawled_share: float = 0.3
    biomass_t: float = 300_000
    recruit_sd: float = 0.5
    first_month: int = 11
    first_year: int = 2005
    years: int = 16
    survey: str = "november"
    survey_months_in: int = 0
    """From the start of the fishing year; with 0, a survey closes each year."""
    survey_cv: float = 0.15

    @property
    def edges_cm(self) -> Array:
        return np.round(np.arange(0, 1.4 * self.asymptote_cm, self.length_step_cm), 6)

    @property
    def grams(self) -> Array:
        return self.weight_a * (self.edges_cm + self.length_step_cm / 2) ** self.weight_b

    def length_at_age(self, years_in: float) -> Array:
        """[age, length]"""
        age = np.arange(AGES)[:, None] + years_in - self.age_at_length_zero
        mean = -self.asymptote_cm * np.expm1(-self.growth_rate * age)
        sd = self.length_cv * (mean + self.asymptote_cm) / 2
        edges = np.concatenate([[-np.inf], self.edges_cm[1:], [np.inf]])
        return np.diff(ndtr((edges - mean) / sd))

    def retained(self, share: float) -> Array:
        """[length] a gear that keeps half the fish of that share of the asymptote."""
        relative = self.edges_cm / self.asymptote_cm
        return logistic((relative - share) / 0.04) * (relative >= SMALLEST_NETTED_SHARE)

    def calendar(self, months_in: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The calendar year and month of so many months after the first year opens."""
        year, month = np.divmod(months_in + self.first_month - 1, 12)
        return year + self.first_year - (self.first_month > 1), month + 1


@dataclass(frozen=True)
class History:
    """In billions, by month from the opening of the first year."""

    stock: InventedStock
    alive: Array  # [month, length] at its start, and once more when the last year has closed
    caught: Array  # [month, length]
    recruits: Array  # [year] entering as it opens

    def biomass_t(self) -> Array:
        """[month]"""
        return TONNES_PER_BILLION_GRAMS * self.alive @ self.stock.grams


def live(stock: InventedStock, rng: np.random.Generator) -> History:
    """The stock's true history, scaled to its mean biomass."""
    fished, ages = stock.retained(stock.caught_share), np.exp(-stock.mortality * np.arange(AGES))
    opening = [stock.length_at_age(month / 12) for month in range(12)]
    selected = [stock.length_at_age(years_in) * fished for years_in in MONTH_AGES]
    alive, caught, recruits = [], [], []
    for _ in range(SETTLING_YEARS + stock.years + 1):
        ages = np.append(rng.lognormal(0, stock.recruit_sd), ages[:-1])
        recruits.append(ages[0])
        effort = stock.fishing_mortality * rng.lognormal(0, 0.3) * rng.dirichlet(np.full(12, 4))
        for month in range(12):
            alive.append(ages @ opening[month])
            deaths = stock.mortality / 12 + effort[month] * selected[month].sum(axis=1)
            caught.append((ages * -np.expm1(-deaths) / deaths * effort[month]) @ selected[month])
            ages = ages * np.exp(-deaths)
    kept = 12 * SETTLING_YEARS
    history = History(
        stock,
        np.array(alive[kept:-11]),
        np.array(caught[kept:-12]),
        np.array(recruits[SETTLING_YEARS:-1]),
    )
    scale = stock.biomass_t / history.biomass_t().mean()
    return History(stock, scale * history.alive, scale * history.caught, scale * history.recruits)


def _measured(at_length: Array, rng: np.random.Generator) -> np.ndarray:
    return rng.multinomial(FISH_PER_FREQUENCY, at_length / at_length.sum(axis=-1, keepdims=True))


def _of_stock(stock: InventedStock, **frames: pl.DataFrame) -> dict[str, pl.DataFrame]:
    labels = {"species": pl.lit(stock.species), "area": pl.lit("all")}
    return {name: frame.with_columns(**labels) for name, frame in frames.items()}


def survey_inputs(history: History, rng: np.random.Generator) -> dict[str, pl.DataFrame]:
    """The species, its unbiased survey, and the truth."""
    stock = history.stock
    months = 12 * np.arange(stock.years) + (stock.survey_months_in or 12)
    years, _ = stock.calendar(months)
    seen_t = history.biomass_t()[months] * rng.lognormal(0, stock.survey_cv, stock.years)
    counts = _measured(history.alive[months] * stock.retained(stock.trawled_share), rng)
    raised = counts * (1e6 * seen_t / (counts @ stock.grams))[:, None]
    lengths = long_frame(raised.round(), "numbers", year=years, length_cm=stock.edges_cm)
    estimates = {"survey": stock.survey, "year": years, "biomass_t": seen_t.round(1)}
    truth = {
        "year": stock.first_year + np.arange(stock.years),
        "quantity": "biomass_t",
        "value": history.biomass_t()[12::12].round(1),
    }
    curve = {"catch_weight_a": stock.weight_a, "catch_weight_b": stock.weight_b}
    species = {"species": stock.species, "length_step_cm": stock.length_step_cm, **curve}
    return {"species": pl.DataFrame([species])} | _of_stock(
        stock,
        survey_biomass=pl.DataFrame(estimates | {"cv": stock.survey_cv}),
        survey_length=lengths.with_columns(survey=pl.lit(stock.survey)),
        simulated_truth=pl.DataFrame(truth),
    )


def catch_series(history: History, rng: np.random.Generator) -> dict[str, pl.DataFrame]:
    """The catch as ready-made series: monthly tonnes, and each quarter's proportions at length."""
    stock = history.stock
    years, months = stock.calendar(np.arange(len(history.caught)))
    tonnes = (TONNES_PER_BILLION_GRAMS * history.caught @ stock.grams).round(3)
    counts = _measured(history.caught.reshape(stock.years, 4, 3, -1).sum(axis=2), rng)
    axes = {"year": stock.first_year + np.arange(stock.years), "quarter": np.arange(1, 5)}
    landed = {"year": years, "month": months, "fleet": "directed", "tonnes": tonnes}
    return _of_stock(
        stock,
        catch_tonnes=pl.DataFrame(landed),
        catch_length_proportions=long_frame(
            counts / FISH_PER_FREQUENCY, "proportion", **axes, length_cm=stock.edges_cm
        ),
    )


def catch_records(
    history: History, species: pl.DataFrame, seed: int, design: LandingDesign
) -> dict[str, pl.DataFrame]:
    """The catch as landing sheets, trip sheets and length samples."""
    stock, months_in = history.stock, np.arange(len(history.caught))
    years, months = stock.calendar(months_in)
    fish = long_frame(
        (BILLION * history.caught).round(), "numbers", month_in=months_in, length_cm=stock.edges_cm
    )
    fish = fish.with_columns(
        species=pl.lit(stock.species),
        area=pl.lit("west"),
        fleet=pl.lit("directed"),
        year=years[fish["month_in"]],
        month=months[fish["month_in"]],
    )
    return simulate_landings(fish.drop("month_in"), species, seed, design)


def write_round_herring(folder: Path) -> None:
    """The inputs of the `round-herring` example, under `folder`/inputs."""
    rng = np.random.default_rng(EXAMPLE_SEED)
    history = live(InventedStock(), rng)
    inputs = survey_inputs(history, rng)
    design = LandingDesign(mean_landing_t=300, observer_share=0.05, second_entry_error_share=0)
    inputs |= catch_records(history, inputs["species"], EXAMPLE_SEED, design)
    (folder / "inputs").mkdir(parents=True, exist_ok=True)
    for name, frame in inputs.items():
        frame.write_csv(folder / "inputs" / f"{name}.csv")
