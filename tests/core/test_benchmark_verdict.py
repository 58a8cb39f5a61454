"""A benchmark that misses says so in its exit status."""

import json
import runpy
from pathlib import Path

import pytest

conclude = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "verdict.py"))["conclude"]


@pytest.mark.parametrize(("seconds", "missed"), [(9, []), (11, ["fast"]), (float("nan"), ["fast"])])
def test_the_status_and_last_line_name_what_was_missed(capsys, seconds, missed):
    with pytest.raises(SystemExit) as ended:
        conclude({"rows": 3}, fast=seconds <= 10, right=True)
    assert ended.value.code == len(missed)
    printed = json.loads(capsys.readouterr().out)
    assert printed.pop("reference_seconds") > 0
    assert printed == {"rows": 3, "missed": missed}
