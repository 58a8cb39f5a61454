"""The build: files to `input` tables, then SQL models, audits and the marking of stale results."""

from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from ..etl.acceptance import OPEN_FINDINGS, accept_findings
from ..etl.load import load_inputs
from ..etl.runner import SqlRunner
from ..etl.sql_model import load_library
from ..model.bootstrap.stage import BOOTSTRAP_READS, bootstrap_catch
from ..store import meta
from ..store.errors import SqlModelError, count_of
from ..store.format import FORMAT_VERSION
from ..store.ledger import key_of, ledger_in_use, unlike_any, vouches_for
from ..store.progress import announce, notice, warn
from ..store.settings import Settings
from ..store.settings.tables import store_settings
from ..store.tables import fetch_rows, fetch_value, insert_rows
from ..store.trace import mark_stale, result_step, utc_now
from ..store.version import code_version
from .completion import add_missing_inputs
from .keys import for_reading, key_of_inputs, states_of_files
from .sources import INPUTS_FOLDER, SQL_FOLDER, Sources
from .sources import is_outdated as is_outdated

_FINDINGS_SHOWN = 4
_IS_OF_A_FIT = (
    "starts_with(if(check_name = 'accepted_findings', subject, check_name), 'assessment_')"
)


def sql_runner(con: Connection, folder: Path) -> SqlRunner:
    """A runner of the built-in SQL and the project's own."""
    return SqlRunner(con, load_library(folder / SQL_FOLDER))


def build(runner: SqlRunner, con: Connection, folder: Path, settings: Settings) -> None:
    """Read the inputs, and derive everything from them, but for what the ledger shows is done."""
    ledger, inputs = ledger_in_use(), folder / INPUTS_FOLDER
    states = states_of_files(inputs)
    sources, key = Sources.of(folder, settings), key_of_inputs(folder, settings)
    runner.drop_all()
    if not ledger.recall("inputs", key):
        load_inputs(con, inputs, for_reading(settings))
        # A file that was saved meanwhile may have been read as it was before, or after.
        ledger.note("inputs", key if states_of_files(inputs) == states else unlike_any())
    _derive(runner, con, settings, sources)


def bring_up_to_date(runner: SqlRunner, con: Connection, folder: Path, settings: Settings) -> None:
    """Build again if anything has changed, so that no later stage works on outdated tables."""
    sources = Sources.of(folder, settings)
    stamps = fetch_rows(con, "FROM meta.database")
    if stamps and sources.built(con) and stamps[0]["code_version"] == code_version():
        if runner.versions.is_same_library or not ledger_in_use().is_kept:
            return
        announce("The database was last written elsewhere or by another program; building again.")
    elif stamps:
        announce("Inputs, settings or code have changed since the last build; building again.")
    if stamps and sources.inputs_sha256 is None:
        # A database passed on without its files still holds their rows.
        runner.drop_all()
        add_missing_inputs(con)
        _derive(runner, con, settings, Sources(stamps[0]["inputs_sha256"], sources.recipe_sha256))
    else:
        build(runner, con, folder, settings)


def _derive(runner: SqlRunner, con: Connection, settings: Settings, sources: Sources) -> None:
    store_settings(con, settings)
    con.execute("DELETE FROM meta.database")
    stamp = (
        FORMAT_VERSION,
        code_version(),
        utc_now(),
        settings.project.simulated,
        sources.inputs_sha256,
        sources.recipe_sha256,
    )
    insert_rows(con, meta.DATABASE, [stamp])
    run_data_models(runner, con)
    ledger = ledger_in_use()
    key = key_of([runner.versions.of(table) for table in BOOTSTRAP_READS], settings.catch)
    if not ledger.recall("bootstrap", key):
        bootstrap_catch(con, settings)
        ledger.note("bootstrap", key)
    settle(runner, con)
    tell_findings(con)
    _tell_of_unknown_results(con)


def _tell_of_unknown_results(con: Connection) -> None:
    """Those that take minutes or hours are kept, whoever made them, until they are asked for."""
    unknown = [
        f"{kind} {name}"
        for kind, name, fingerprint in con.execute(
            """SELECT kind, name, fingerprint FROM meta.result
            WHERE NOT stale AND kind NOT IN ('bootstrap', 'fit', 'advice', 'projection')
            ORDER BY ALL"""
        ).fetchall()
        if not vouches_for(result_step(kind, name), fingerprint)
    ]
    if unknown:
        notice(f"Taken as stored, until their own commands are run again: {', '.join(unknown)}.")


def run_data_models(runner: SqlRunner, con: Connection) -> None:
    """Run the SQL that rests on the inputs alone."""
    try:
        runner.run_before_results()
    except SqlModelError:
        # A doubtful value is the likely cause of a model that fails.
        accept_findings(con)
        tell_findings(con)
        raise


def settle(runner: SqlRunner, con: Connection) -> None:
    """Refresh the SQL that reads results, and mark the results that no longer hold."""
    staleness = "SELECT list((kind, name) ORDER BY kind, name) FROM meta.result WHERE stale"
    before = fetch_value(con, staleness)
    runner.run_after_results()
    for result in mark_stale(con):
        announce(f"The {result['kind']} {result['name']} is now stale.")
    if fetch_value(con, staleness) != before:
        runner.run_after([meta.RESULT.name])
    accept_findings(con)


def tell_findings(
    con: Connection, of_fits: bool = False, most_of_a_check: int | None = _FINDINGS_SHOWN
) -> None:
    """Print what the audits of the data found, or else those of the assessments."""
    checks = con.execute(
        f"""SELECT check_name, severity, list(message ORDER BY subject, message)
        FROM {OPEN_FINDINGS} WHERE {_IS_OF_A_FIT} = ?
        GROUP BY ALL ORDER BY severity DESC, check_name""",
        [of_fits],
    ).fetchall()
    for check, severity, messages in checks:
        tell = warn if severity == "warning" else notice
        for message in messages[:most_of_a_check]:
            tell(f"[{check}] {message}")
        if most_of_a_check and len(messages) > most_of_a_check:
            notice(f"  ... {count_of(len(messages), 'finding')} in all: see audit.{check}.")
    if not of_fits:
        notice(_summary(con))


def _summary(con: Connection) -> str:
    (counts,) = fetch_rows(
        con,
        f"""SELECT (SELECT count(DISTINCT file) FROM meta.input_file) AS files,
            (SELECT count(*) FROM meta.accepted_finding WHERE NOT {_IS_OF_A_FIT}) AS accepted,
            count(*) AS warnings
        FROM {OPEN_FINDINGS} WHERE severity = 'warning' AND NOT {_IS_OF_A_FIT}""",
    )
    summary = f"Checked {count_of(counts['files'], 'input file')}: "
    summary += count_of(counts["warnings"], "warning") if counts["warnings"] else "nothing to query"
    if counts["accepted"]:
        summary += f"; the data record lists {count_of(counts['accepted'], 'accepted finding')}"
    return f"{summary}."
