"""The loss to predation by age, in the fits of both species."""

import numpy as np
import pytest

from agulhas.model.predation import predation_at_age


def test_deaths_are_weighed_by_cohort_and_summed_over_components():
    deaths = np.array([[[4.0, 2, 1]], [[1.0, 1, 1]]])
    weight_g = np.array([[[0.0, 10, 20], [0, 12, 24]]] * 2)
    found = predation_at_age(["west", "south"], np.array([2000]), deaths, weight_g)
    whole = found["area"] == "all"
    assert found["predation_t"][whole].tolist() == [5 * 6000, 3 * 17_000, 2 * 22_000]
    assert found["at_opening_weight_t"][whole].tolist() == [0, 3 * 10_000, 2 * 20_000]


def test_ages_sum_to_the_series_and_ages_1_and_over_stand_beside_it(published_fitted):
    found = published_fitted.sql(
        """SELECT species, whole.predation_t, adult_predation_t, sum(aged.predation_t) AS summed_t,
            sum(aged.predation_t) FILTER (age = 0) AS young_t
        FROM assessment.catch_to_predation AS whole
        LEFT JOIN assessment.predation_at_age AS aged USING (run, species, area, year)
        GROUP BY run, species, area, year, whole.predation_t, adult_predation_t"""
    )
    assert set(found["species"]) == {"anchovy", "sardine"}
    whole_t = pytest.approx(found["predation_t"].to_list())
    assert found["summed_t"].to_list() == whole_t
    assert (found["young_t"] + found["adult_predation_t"]).to_list() == whole_t
