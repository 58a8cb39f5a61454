import os
from pathlib import Path

from agulhas.etl.parse_cache import ParseCache
from agulhas.etl.runner import SqlRunner
from agulhas.etl.sql_model import BUILT_IN_FOLDER, SqlLibrary, parse_model
from agulhas.store import database
from agulhas.store.version import code_version


def run_own_sql(project, models, macros=()):
    """Build only these models, with our macros and these."""
    texts = {path: path.read_text() for path in sorted(BUILT_IN_FOLDER.glob("macro/*.sql"))}
    texts |= {Path(f"sql/macro/own{at}.sql"): text for at, text in enumerate(macros)}
    parsed = {name: parse_model(name, sql, ParseCache()) for name, sql in models.items()}
    with database.writing(project.database_path) as con:
        con.execute("DELETE FROM meta.database")
        con.execute(
            "INSERT INTO meta.database VALUES (1, ?, '2008-01-01', false, '', '')", [code_version()]
        )
        runner = SqlRunner(con, SqlLibrary(parsed, texts))
        runner.drop_all()
        runner.run(runner.models)


def hold_open(monkeypatch, *names):
    """Imitate Windows, which will not replace a file that another program has open."""
    replace = os.replace

    def refusing(source, target):
        if Path(target).name in names:
            raise PermissionError(13, "Access is denied", str(source))
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
