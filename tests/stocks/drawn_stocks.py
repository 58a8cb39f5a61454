"""Invented stocks drawn at random, and their fits from default settings."""

import calendar

import numpy as np
from support import build_tables

from agulhas.examples.simulator.invented import InventedStock, catch_series, live, survey_inputs
from agulhas.model.assess import fit_runs
from agulhas.store.settings import parse_settings

READ_BY_A_FIT = [
    *("catch.quarterly", "catch.quarterly_length", "catch.quarterly_bycatch", "catch.gap"),
    *("catch.length_proportion", "catch.before_survey", "catch.at_age", "survey.species"),
    *("survey.estimate", "survey.revised_estimate", "survey.length", "survey.revised_length"),
    *("survey.at_age", "survey.recruits", "survey.timing", "catch.annual"),
]


def draw_stock(seed, asymptote_cm, first_month, **changes):
    """Smaller fish grow and die faster. The survey closes the year, and is named by its month."""
    rng = np.random.default_rng(seed)
    growth_rate = 0.7 * (20 / asymptote_cm) ** 0.8 * rng.uniform(0.75, 1.35)
    drawn = {
        "species": "sprat",
        "asymptote_cm": asymptote_cm,
        "growth_rate": growth_rate,
        "age_at_length_zero": rng.uniform(-0.5, 0),
        "length_step_cm": 1 if asymptote_cm > 25 else 0.5,
        "mortality": round(growth_rate * rng.uniform(0.9, 1.5), 2),
        "fishing_mortality": growth_rate * rng.uniform(0.2, 0.8),
        "caught_share": rng.uniform(0.45, 0.7),
        "trawled_share": rng.uniform(0.2, 0.4),
        "weight_a": rng.uniform(0.005, 0.012),
        "biomass_t": 10 ** rng.uniform(3.5, 6.5),
        "first_month": first_month,
        "first_year": int(rng.integers(1975, 2008)),
        "survey": calendar.month_name[first_month].lower(),
        "survey_cv": 0.1,
    }
    history = live(InventedStock(**drawn | changes), rng)
    return history, survey_inputs(history, rng) | catch_series(history, rng)


def settings_of(stock, toml=""):
    return (
        f"[project]\nfirst_month = {stock.first_month}\n[assessment.stocks.{stock.species}]\n{toml}"
    )


def fit_in_memory(inputs, toml):
    con = build_tables(inputs, toml, READ_BY_A_FIT)
    fit_runs(con, parse_settings(toml))
    return con


def last_biomass_t(con, run="base"):
    sql = "SELECT estimate FROM assessment.series WHERE quantity = 'biomass_t' AND run = ?"
    return con.execute(f"{sql} ORDER BY year DESC", [run]).fetchone()[0]
