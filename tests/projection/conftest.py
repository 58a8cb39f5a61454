import pytest
from projection_desk import Desk

from agulhas.model.assess import load_fit
from agulhas.store import database


@pytest.fixture
def desk(published_fitted, editable):
    with database.writing(editable(published_fitted).database_path) as con:
        con.execute("INSERT INTO advice.exceptional VALUES (2011, 'sardine', 'Declared.')")
        yield Desk(con)


@pytest.fixture(scope="module")
def fit(published_fitted):
    with published_fitted.reading() as con:
        return load_fit(con, published_fitted.settings, "sardine", "base")
