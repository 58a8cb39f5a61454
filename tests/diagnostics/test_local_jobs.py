import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from jobs_for_tests import die, die_once, draw, refuse, shares_heard_from, wait_until

from agulhas.model.jobs import local
from agulhas.model.jobs.checkpoints import fingerprints
from agulhas.model.jobs.job import Job, WorkerError
from agulhas.model.jobs.pool import open_pool
from agulhas.store.errors import UsageError

# It has no main guard, and a set among its arguments.
SCRIPT = """
from pathlib import Path
from jobs_for_tests import draw, hang_once
from agulhas.model.jobs.job import Job
from agulhas.model.jobs.pool import open_pool

jobs = [Job(hang_once, (Path("hanging"),)), Job(len, (set("abcdef"),))]
jobs += [Job(draw, (seed, Path("marks"))) for seed in range(3)]
with open_pool(Path("work"), workers=2) as pool:
    print([outcome.value for outcome in pool.run(jobs, "Drawing")])
"""


def checkpoints_in(folder):
    return list((folder / "jobs").glob("*"))


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_failures_and_deaths_lose_no_other_job(tmp_path):
    jobs = [Job(die, ()), Job(refuse, ()), Job(divmod, (1, 0)), Job(die_once, (tmp_path / "m",))]
    jobs += [Job(draw, (seed,)) for seed in range(5)]
    with open_pool(tmp_path, workers=2) as pool:
        died, refused, crashed, retried, *drawn = pool.run(jobs, "Drawing")
    assert "died" in died.failure
    assert refused.failure == "No survey is left."
    assert crashed.failure.startswith("ZeroDivisionError")
    assert retried == ("survived", None)
    assert drawn == [(random.Random(seed).random(), None) for seed in range(5)]


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_script_leaves_no_worker_and_resumes(tmp_path, stop):
    (tmp_path / "script.py").write_text(SCRIPT)
    path = os.pathsep.join([str(Path(__file__).parent), *sys.path])
    how = {"args": [sys.executable, "script.py"], "cwd": tmp_path, "text": True}
    how["env"] = os.environ | {"PYTHONPATH": path}
    # A background shell hands its children an ignored SIGINT; a handler is reset to the default.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    first = subprocess.Popen(**how, stderr=subprocess.DEVNULL)
    signal.signal(signal.SIGINT, previous)
    try:
        wait_until(lambda: sum(p.stat().st_size > 0 for p in checkpoints_in(tmp_path / "work")) > 3)
        wait_until((tmp_path / "hanging").exists)
        first.send_signal(getattr(signal, stop))
        assert first.wait(30) != 0
    finally:
        first.kill()
    wait_until(lambda: is_gone(int((tmp_path / "hanging").read_text())))

    second = subprocess.run(**how, capture_output=True, check=True)
    assert second.stdout.strip() == str(["released", 6, *(draw(seed) for seed in range(3))])
    assert "4 of 5 already done" in second.stderr
    assert sorted((tmp_path / "marks").read_text().split()) == ["0", "1", "2"]
    assert not checkpoints_in(tmp_path / "work")


def test_a_repeat_runs_only_failures_and_damaged_checkpoints(tmp_path):
    marks = tmp_path / "marks"
    jobs = [Job(draw, (1, marks)), Job(draw, (2, marks)), Job(refuse, ())]
    with open_pool(tmp_path, workers=1) as pool:
        first = pool.run(jobs, "Drawing")
    damaged = tmp_path / "jobs" / fingerprints(jobs)[1]
    damaged.write_bytes(damaged.read_bytes()[:-3])
    with open_pool(tmp_path, workers=1) as pool:
        assert pool.run(jobs, "Drawing") == first
    assert marks.read_text().split() == ["1", "2", "2"]


def test_a_running_job_reports_its_progress(tmp_path):
    assert shares_heard_from(local.LocalWorkers(1), tmp_path) == [(1, 0.5)]


def test_a_fingerprint_follows_the_content_of_a_job():
    ones = np.ones(3)
    shared, equal, nudged, other = fingerprints(
        [
            Job(sum, ([ones, ones],)),
            Job(sum, ([np.ones(3), np.ones(3)],)),
            Job(sum, ([ones, np.nextafter(ones, 2)],)),
            Job(len, ([ones, ones],)),
        ]
    )
    assert shared == equal
    assert len({shared, nudged, other}) == 3


def test_a_worker_with_other_code_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(local, "code_version", lambda: "0.0.0")
    with pytest.raises(WorkerError, match="same version"), open_pool(tmp_path, workers=2) as pool:
        pool.run([Job(draw, (1,))], "Drawing")


@pytest.mark.parametrize("choice", [{"workers": 0}, {"workers": 2, "scheduler": "127.0.0.1:1"}])
def test_senseless_choices_of_workers_are_refused(tmp_path, choice):
    with pytest.raises(UsageError, match="--workers"), open_pool(tmp_path, **choice):
        pass
