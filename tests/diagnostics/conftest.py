import pytest
from jobs_for_tests import loopback_cluster


@pytest.fixture(scope="session")
def cluster_address():
    """A real scheduler with two worker processes, all on loopback."""
    pytest.importorskip("distributed")
    with loopback_cluster(2) as started:
        yield started.scheduler_address
