"""The bootstrap against known standard errors, and the simulator against its own truth."""

import numpy as np
import polars as pl
import pytest
from scipy.sparse import csr_array
from support import PUBLISHED, build_tables

from agulhas.examples.simulator.landings import LandingDesign, simulate_landings
from agulhas.model.bootstrap.resample import Bootstrap, Design
from agulhas.model.bootstrap.stage import bootstrap_catch
from agulhas.store.settings import parse_settings

COUNTS = np.array([10.0, 14, 21, 35])
SETTINGS = parse_settings("")


def standard_error(members, landed_g, peer_group=(0, 0, 0, 0)):
    design = Design(
        csr_array(COUNTS[:, None]),
        np.full(4, 100.0),
        np.array(peer_group),
        csr_array(members),
        csr_array([landed_g]),
    )
    bootstrap = Bootstrap(design)
    deviations = np.hstack(list(bootstrap.deviations(8000, np.random.default_rng(1))))
    return np.sqrt((deviations**2).mean()), bootstrap


def test_one_pool_has_the_standard_error_of_a_mean():
    error, bootstrap = standard_error(np.ones((1, 4)), [100.0])
    assert bootstrap.numbers == pytest.approx([COUNTS.mean()])
    assert error == pytest.approx(COUNTS.std(ddof=1) / 2, rel=0.04)


def test_pools_of_one_sample_vary_as_their_peers_do():
    error, _ = standard_error(np.eye(4), [25.0] * 4)
    assert error == pytest.approx(COUNTS.std(ddof=1) / 2, rel=0.04)


def test_pools_that_share_their_samples_vary_together():
    error, _ = standard_error(np.ones((2, 4)), [50.0, 50.0])
    assert error == pytest.approx(COUNTS.std(ddof=1) / 2, rel=0.04)


def test_samples_without_peers_are_counted_as_lone():
    error, bootstrap = standard_error(np.eye(4), [25.0] * 4, peer_group=range(4))
    assert error == 0
    assert bootstrap.lone_numbers == pytest.approx(bootstrap.numbers)


@pytest.fixture(scope="module")
def truth():
    fleets = [("anchovy", "directed", 8e7), ("sardine", "directed", 2e7)]
    fleets += [("sardine", "anchovy_bycatch", 4e6), ("sardine", "other_bycatch", 1e6)]
    return pl.DataFrame(
        [
            (species, "west", fleet, year, month, half_cm / 2, numbers * (1 + month % 4))
            for species, fleet, numbers in fleets
            for year in range(2000, 2005)
            for month in range(1, 13)
            for half_cm in range(16, 26)
        ],
        schema=["species", "area", "fleet", "year", "month", "length_cm", "numbers"],
        orient="row",
    )


@pytest.fixture(scope="module")
def con(truth):
    species = pl.read_csv(PUBLISHED / "species.csv")
    design = LandingDesign(mean_landing_t=300, bad_sample_share=0.02, unsampled_share=0.1)
    inputs = simulate_landings(truth, species, 1, design) | {"species": species}
    targets = ["catch.raised_length", "catch.incomplete_month", "audit.catch_unallocated"]
    con = build_tables(inputs, targets=targets)
    bootstrap_catch(con, SETTINGS)
    return con


def test_simulated_sheets_hold_the_true_tonnage_of_each_fleet(truth, con):
    curves = pl.read_csv(PUBLISHED / "species.csv")
    grams = pl.col("catch_weight_a") * (pl.col("length_cm") + 0.25) ** pl.col("catch_weight_b")
    true_t = (
        truth.join(curves, on="species")
        .group_by("species", "fleet", "year", "month")
        .agg((pl.col("numbers") * grams / 1e6).sum())
    )
    landed_t = con.sql(
        """SELECT species, fleet, year, month, fsum(tonnes) FROM catch.allocation
        WHERE species <> 'round_herring' GROUP BY ALL"""
    )
    assert {row[:4]: row[4] for row in landed_t.fetchall()} == pytest.approx(
        {row[:4]: row[4] for row in true_t.rows()}, abs=0.001
    )


def test_simulated_records_have_the_faults_of_real_ones(con):
    lost, reasons, borrowed = con.sql(
        """SELECT (SELECT count(*) FROM catch.landing WHERE throws = 0),
            (SELECT count(DISTINCT exclusion) FROM catch.sample),
            (SELECT count(*) FROM catch.allocation WHERE step > 8)"""
    ).fetchall()[0]
    assert lost > 0 and reasons == 2 and borrowed > 0


def test_the_cvs_describe_the_errors_against_the_truth(truth, con):
    true_numbers = truth.filter(species="anchovy").select("year", "month", "length_cm", "numbers")
    raised = pl.DataFrame(
        con.sql("FROM catch.length_cv WHERE species = 'anchovy' AND note IS NULL")
    )
    paired = raised.join(true_numbers, on=["year", "month", "length_cm"], suffix="_true")
    errors = (paired["numbers"] - paired["numbers_true"]) / paired["numbers_true"]
    claimed = paired["cv"] * paired["numbers"] / paired["numbers_true"]
    assert abs(errors.mean()) < 0.02
    assert (errors**2).mean() ** 0.5 == pytest.approx((claimed**2).mean() ** 0.5, rel=0.15)


def test_the_bootstrap_repeats_with_its_seed_and_not_with_another(con):
    def cvs(settings):
        bootstrap_catch(con, settings)
        return con.sql("SELECT cv FROM catch.at_age_cv").fetchall()

    stored = con.sql("SELECT cv FROM catch.at_age_cv").fetchall()
    assert cvs(parse_settings("[catch]\nbootstrap_seed = 2")) != stored
    assert cvs(SETTINGS) == stored


def test_precision_is_that_of_the_fleets_as_regrouped_by_size():
    # The 9 cm class is small, and those of 13 and 15 cm large. Each month is another quarter.
    caught = [
        ("anchovy_bycatch", 2, (9, 13)),
        ("other_bycatch", 5, (9,)),
        ("other_bycatch", 8, (9, 13)),
        ("directed", 11, (9, 15)),
    ]
    truth = pl.DataFrame(
        [
            ("sardine", "west", fleet, year, month, float(length_cm), 2e7)
            for fleet, month, lengths_cm in caught
            for year in (2010, 2012)
            for length_cm in lengths_cm
        ]
        + [("anchovy", "west", "directed", year, 2, 10.0, 1e9) for year in (2010, 2012)],
        schema=["species", "area", "fleet", "year", "month", "length_cm", "numbers"],
        orient="row",
    )
    species = pl.read_csv(PUBLISHED / "species.csv")
    design = LandingDesign(mean_landing_t=100, bad_sample_share=0, unsampled_share=0)
    inputs = simulate_landings(truth, species, 1, design) | {"species": species}
    toml = "[catch]\nsize_fleets_from_year = 2012\nbootstrap_replicates = 20"
    con = build_tables(inputs, toml, ["catch.raised_length", "catch.quarterly_length"])
    bootstrap_catch(con, parse_settings(toml))
    where = "WHERE species = 'sardine' AND area = 'west' GROUP BY ALL ORDER BY ALL"
    fitted = con.sql(f"SELECT year, quarter, count(*) > 1 FROM catch.quarterly_length {where}")
    varies = f"SELECT year, quarter, bootstrap_variance > 1e-20 FROM catch.length_precision {where}"
    assert con.sql(varies).fetchall() == fitted.fetchall()
    assert fitted.filter("year = 2012").fetchall() == [(2012, 2, False), (2012, 4, False)]
