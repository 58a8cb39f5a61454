"""One PostgreSQL on loopback for the tests that need a real server."""

import os

import pytest
from local_postgres import find_programs, running

# With the characters that URLs, ODBC and libpq each quote.
PASSWORD = "s3cret p@ss/w:rd;{x}'%41"


@pytest.fixture(scope="session")
def postgres():
    programs = find_programs()
    if programs is None:
        stop = pytest.fail if os.environ.get("REQUIRE_POSTGRES") else pytest.skip
        stop("PostgreSQL is not installed, so `agulhas extract` is tested on SQLite alone")
    with running(programs, PASSWORD) as server:
        yield server


@pytest.fixture(autouse=True)
def no_servers_of_the_users(monkeypatch):
    """Such a variable would send a test's queries to a real server."""
    for name in [
        name for name in os.environ if name.startswith(("AGULHAS_URL", "AGULHAS_PASS", "PG"))
    ]:
        monkeypatch.delenv(name)
