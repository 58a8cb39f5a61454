"""A real scheduler and two worker processes, all on loopback."""

import os
import random
import socket

import pytest
from jobs_for_tests import die, die_once, draw, loopback_cluster, refuse, shares_heard_from

from agulhas.model.jobs import cluster
from agulhas.model.jobs.job import Job, WorkerError
from agulhas.model.jobs.pool import open_pool
from agulhas.store.errors import UsageError

pytest.importorskip("distributed")


def test_a_worker_that_dies_loses_no_other_job(cluster_address, tmp_path):
    jobs = [Job(die, ()), Job(die_once, (tmp_path / "mark",)), Job(refuse, ()), Job(os.getpid, ())]
    jobs += [Job(draw, (seed,)) for seed in range(6)]
    with open_pool(tmp_path, cluster_address) as pool:
        died, retried, refused, process, *drawn = pool.run(jobs, "Drawing")
    assert "died" in died.failure
    assert retried == ("survived", None)
    assert refused.failure == "No survey is left."
    assert process.value not in (None, os.getpid())
    assert drawn == [(random.Random(seed).random(), None) for seed in range(6)]


def test_a_job_on_the_cluster_reports_its_progress(cluster_address, tmp_path):
    assert shares_heard_from(cluster.ClusterWorkers(cluster_address), tmp_path) == [(1, 0.5)]


def test_a_scheduler_without_workers_or_that_goes_away_gets_a_remedy(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKERS_SECONDS", 0)
    monkeypatch.setattr(cluster, "POLL_SECONDS", 0.05)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    with loopback_cluster(0) as started, open_pool(tmp_path, started.scheduler_address) as pool:
        with pytest.raises(WorkerError, match=r"dask worker tcp://127\.0\.0\.1"):
            pool.run([Job(draw, (1,))], "Drawing")
        started.close()
        with pytest.raises(WorkerError, match="Lost the scheduler"):
            pool.run([Job(draw, (1,))], "Drawing")


def test_an_unreachable_scheduler_gets_a_one_line_remedy(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        silent = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(WorkerError, match=r"^No Dask.*machine\.$"), open_pool(tmp_path, silent):
            pass


@pytest.mark.parametrize("text", ["", "tcp://127.0.0.1", "ftp://127.0.0.1:1", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused_before_any_connection(text):
    with pytest.raises(UsageError, match="HOST:PORT"):
        cluster._check_address(text)


def test_a_missing_extra_gets_a_one_line_remedy(cluster_address, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "find_spec", lambda name: None)
    with (
        pytest.raises(WorkerError, match='pip install "dask'),
        open_pool(tmp_path, cluster_address),
    ):
        pass
