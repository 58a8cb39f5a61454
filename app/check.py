"""`agulhas check`: read and audit the inputs in memory, leaving the project as it is."""

from pathlib import Path

from ..etl.acceptance import OPEN_FINDINGS, accept_findings
from ..etl.load import input_files, load_inputs
from ..store.confinement import confine
from ..store.database import connect_in_memory
from ..store.errors import UsageError
from ..store.settings import Settings
from ..store.settings.tables import store_settings
from ..store.tables import Row, fetch_rows
from .build import INPUTS_FOLDER, run_data_models, sql_runner, tell_findings


def check_inputs(folder: Path, settings: Settings) -> list[Row]:
    """Print every finding that is not accepted, and return them. What would stop a build raises."""
    if not input_files(folder / INPUTS_FOLDER, settings):
        raise UsageError(f"There is no input file in {folder / INPUTS_FOLDER} to check.")
    with connect_in_memory() as con:
        # Else DuckDB would spill a large table into the current folder.
        con.execute("SET temp_directory = ''")
        confine(con, folder)
        load_inputs(con, folder / INPUTS_FOLDER, settings)
        store_settings(con, settings)
        run_data_models(sql_runner(con, folder), con)
        accept_findings(con)
        tell_findings(con, most_of_a_check=None)
        return fetch_rows(
            con,
            f"FROM {OPEN_FINDINGS} ORDER BY severity DESC, check_name, subject, message",
        )
