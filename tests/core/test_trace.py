import numpy as np
import pytest

from agulhas.store.database import connect_in_memory
from agulhas.store.errors import ModelError
from agulhas.store.tables import Field, Table, create_table
from agulhas.store.trace import Trace, mark_stale, require_current

RESULT = Table(
    "my.result",
    "",
    (
        Field("run", "VARCHAR", ""),
        Field("x", "DOUBLE", ""),
        Field("y", "DOUBLE", "", nullable=True),
    ),
)


@pytest.fixture
def con():
    con = connect_in_memory()
    create_table(con, RESULT)
    con.execute("CREATE TABLE data AS FROM (VALUES ('a', 1.0::DOUBLE), ('b', 2)) t(species, x)")
    return con


def test_writes_replace_their_own_rows_and_nan_is_null_only_where_allowed(con):
    trace = Trace(con, "fit", "a")
    trace.write(RESULT, {"run": "a"}, {"x": [9.0], "y": None})
    trace.write(RESULT, {"run": "b"}, {"x": np.float64(3), "y": float("nan")})
    trace.write(RESULT, {"run": "a"}, {"x": np.array([1.0, 2]), "y": np.array([np.nan, 5])})
    rows = con.sql("FROM my.result ORDER BY ALL").fetchall()
    assert rows == [("a", 1, None), ("a", 2, 5), ("b", 3, None)]
    for unsound in ({"x": [np.nan]}, {"x": [1.0], "y": [np.inf]}, {"y": [1.0]}):
        with pytest.raises(ModelError, match="not a number"):
            trace.write(RESULT, {"run": "c"}, unsound)


def test_staleness_reaches_what_rests_on_the_change_and_nothing_else(con):
    for species in "ab":
        trace = Trace(con, "fit", species)
        trace.rows("SELECT x FROM data WHERE species = ?", [species])
        trace.record()
    advice = Trace(con, "advice", "on a")
    advice.result("fit", "a")
    advice.record()
    assert advice.is_stored()

    con.execute("UPDATE data SET x = x * (1 + 1e-15)")
    assert mark_stale(con) == []
    con.execute("UPDATE data SET x = 1.001 WHERE species = 'a'")
    assert [result["name"] for result in mark_stale(con)] == ["on a", "a"]
    assert not advice.is_stored()
    with pytest.raises(ModelError, match="stale"):
        require_current(con, "fit", "a")

    con.execute("UPDATE data SET x = 1 WHERE species = 'a'")
    mark_stale(con)
    assert advice.is_stored()
