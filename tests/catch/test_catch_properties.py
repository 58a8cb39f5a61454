"""Invariants of the allocation on generated records."""

from functools import cache

import pytest
from catch_reference import allocate, as_frames, random_records
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from support import build_tables

STEPS = "SELECT landing_id, species, fleet, coast, step FROM catch.allocation"
RAISED = "SELECT species, fleet, coast, year, month, length_cm, numbers FROM catch.raised_length"
TARGETS = ["catch.raised_length"]
# A seed, then the numbers of landings and of days, and the share sampled.
FISHERIES = st.tuples(
    st.integers(0, 10**6),
    st.integers(150, 300),
    st.sampled_from([20, 200, 1500]),
    st.sampled_from([0.03, 0.1, 0.4]),
)


def quick(examples):
    phases = [Phase.explicit, Phase.generate]
    return settings(max_examples=examples, deadline=None, derandomize=True, phases=phases)


@pytest.fixture(scope="module")
def built():
    """Both tests start from the simplest fishery."""
    return cache(lambda fishery: build_tables(as_frames(random_records(*fishery)), "", TARGETS))


@quick(2)
@given(FISHERIES)
@example((1, 400, 900, 0.06))
def test_the_sql_agrees_with_a_plain_loop_and_conserves_mass(built, fishery):
    records, con = random_records(*fishery), built(fishery)
    allocation, raised = allocate(records)
    assert {row[:2]: row[2:] for row in con.sql(STEPS).fetchall()} == allocation
    assert {row[:6]: row[6] for row in con.sql(RAISED).fetchall()} == pytest.approx(raised, 1e-11)
    accounted_t = con.sql(
        """SELECT coalesce(fsum(factor * mass_g) / 1e6, 0)
            + (SELECT coalesce(fsum(tonnes), 0) FROM catch.allocation WHERE step IS NULL)
        FROM catch.raising_factor JOIN catch.cell USING (cell_id)"""
    ).fetchall()[0][0]
    assert accounted_t == pytest.approx(sum(row["tonnes"] for row in records["catch"]), 1e-11)


@quick(1)
@given(FISHERIES, st.integers(0, 1000))
def test_a_rebuild_from_shuffled_rows_changes_no_bit(built, fishery, seed):
    frames = as_frames(random_records(*fishery))
    shuffled = {name: f.sample(fraction=1, shuffle=True, seed=seed) for name, f in frames.items()}
    first, second = built(fishery), build_tables(shuffled, targets=TARGETS)
    for query in (STEPS, RAISED):
        assert first.sql(query).fetchall() == second.sql(query).fetchall()
