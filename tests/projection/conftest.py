import pytest
from projection_desk import Desk

from agulhas.model.assess import load_fit


@pytest.fixture(scope="session")
def exceptional_2011(published_fitted, tmp_path_factory):
    path = tmp_path_factory.mktemp("projection") / "fitted.duckdb"
    with Desk.on_copy(published_fitted.database_path, path) as desk:
        desk.con.execute("INSERT INTO advice.exceptional VALUES (2011, 'sardine', 'Declared.')")
        desk.set()
    return path, desk.ledger


@pytest.fixture
def desk(exceptional_2011, tmp_path):
    path, ledger = exceptional_2011
    with Desk.on_copy(path, tmp_path / "copy.duckdb", ledger) as desk:
        yield desk


@pytest.fixture(scope="module")
def fit(published_fitted):
    with published_fitted.reading() as con:
        return load_fit(con, published_fitted.settings, "sardine", "base")
