"""Named runs are a few overrides of a base."""

import pytest

from agulhas.store.errors import SettingsError
from agulhas.store.settings import parse_settings


def test_a_run_inherits_the_base_and_overrides_its_own_keys():
    runs = parse_settings(
        """[assessment.anchovy]
        plus_age = 5
        [assessment.anchovy.runs.high_m]
        adult_mortality = 1.2"""
    ).assessment.models()["anchovy"]
    found = {name: (run.plus_age, run.adult_mortality) for name, run in runs.items()}
    assert found == {"base": (5, 0.9), "high_m": (5, 1.2)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[assessment.anchovy.runs.a]\nplus_aeg = 3", r"runs\.a\.plus_aeg.*Did you mean plus_age"),
        ("[assessment.anchovy.runs.base]", "a run cannot be named 'base'"),
        ('[assessment.anchovy.runs."a.b"]', "a run cannot be named 'a.b'"),
        ("[assessment.anchovy.runs]\na = 3", r"runs\.a: found 3"),
    ],
)
def test_a_faulty_run_is_explained(text, message):
    with pytest.raises(SettingsError, match=message):
        parse_settings(text)
