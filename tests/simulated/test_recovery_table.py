"""The comparison with the truth, on numbers that can be followed by eye."""

import pytest
from support import ROOT, build_tables

TRUTH = """species,area,year,quantity,value
sardine,all,2000,biomass_t,0
sardine,all,2001,biomass_t,10
sardine,all,2002,biomass_t,100
sardine,all,2003,biomass_t,1000
sardine,all,2004,biomass_t,5"""


def test_logs_are_correlated_and_zero_or_unfitted_years_are_left_out():
    con = build_tables({"simulated_truth": TRUTH}, targets=["assessment.recovery"])
    con.execute(
        """INSERT INTO assessment.series BY NAME
        SELECT 'base' AS run, 'sardine' AS species, 'all' AS area, 'biomass_t' AS quantity, year,
            estimate, estimate / 2 AS lower, estimate * 2 AS upper
        FROM (VALUES (2000, 7), (2001, 12), (2002, 1200), (2003, 120)) AS fit(year, estimate)"""
    )
    recovery = con.sql((ROOT / "sql" / "assessment" / "recovery.sql").read_text(encoding="utf-8"))
    row = recovery.select("years, log_correlation, median_ratio, coverage")
    assert row.fetchall() == [pytest.approx((3, 0.5, 1.2, 1 / 3))]
