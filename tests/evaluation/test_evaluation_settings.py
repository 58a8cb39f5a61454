"""Which edits of the settings make an evaluation stale, though they change no value."""

import pytest
from desks import BaseDesk

from agulhas.model.evaluation.study import Study
from agulhas.store.database import connect_in_memory
from agulhas.store.trace import Trace, mark_stale

MODELS = ["operating_models.a.poor_years = 1\n", "operating_models.b.poor_years = 2\n"]
SAME_AS_BUILT_IN = "{ description = 'Anchovy fishing goes on past the TAB', closure = false }"


@pytest.fixture(scope="module")
def desk():
    return BaseDesk(connect_in_memory())


@pytest.mark.parametrize(
    ("before", "after", "is_stale"),
    [
        ("", "risk.west_year = 2007", True),
        ("", "[projection]\nweight_first_year.south = 2008", True),
        ("", f"operating_models.no_closure = {SAME_AS_BUILT_IN}", True),
        ("".join(MODELS), "".join(MODELS[::-1]), True),
        ("", "seed = 1\nrisk.anchovy_share = 0.1", False),
        ("", "[projection]\nrisk_year = 2007\nscenarios.some.west_t = 1", False),
    ],
)
def test_only_an_order_or_presence_that_it_heeds_counts(desk, before, after, is_stale):
    trace = Trace(desk.con, "evaluation", "rules")
    Study(desk.con, trace, desk.store(f"[evaluation]\n{before}"), force=False)
    trace.record()
    desk.store(f"[evaluation]\n{after}")
    assert bool(mark_stale(desk.con)) == is_stale
