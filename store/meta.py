"""The `meta` schema: what the database is, and where each result came from."""

from .tables import Field, Table

DATABASE = Table(
    "meta.database",
    "The one row that says what this database is and what built it.",
    (
        Field("format_version", "INTEGER", "Version of the database format."),
        Field("code_version", "VARCHAR", "Version of agulhas, and a hash of its source."),
        Field("built_at", "TIMESTAMP", "When the inputs were last read, in UTC."),
        Field("simulated", "BOOLEAN", "True if the data are simulated, not real."),
        Field("inputs_sha256", "VARCHAR", "Hash of all the input files together."),
        Field("recipe_sha256", "VARCHAR", "Hash of the settings and the project's own SQL."),
    ),
)

INPUT_FILE = Table(
    "meta.input_file",
    "Each file that the last build read.",
    (
        Field("input", "VARCHAR", "The input that the file filled."),
        Field("file", "VARCHAR", "Its path within the inputs folder."),
        Field("sha256", "VARCHAR", "Hash of its bytes."),
        Field("rows_loaded", "BIGINT", "Number of rows loaded from it."),
    ),
)

INPUT_NOTE = Table(
    "meta.input_note",
    "What was skipped, converted or assumed in reading the input files.",
    (
        Field("file", "VARCHAR", "The file, within the inputs folder."),
        Field("severity", "VARCHAR", "warning or notice."),
        Field("message", "VARCHAR", "What was done."),
    ),
)

CORRECTED_VALUE = Table(
    "meta.corrected_value",
    "Each value that a correction changed, and every value of each row that one excluded.",
    (
        Field("correction_file", "VARCHAR", "The file of corrections."),
        Field("correction_row", "INTEGER", "The correction's row in that file."),
        Field("action", "VARCHAR", "set, multiply or exclude."),
        Field("input", "VARCHAR", "The input that was corrected."),
        Field("source_file", "VARCHAR", "The file that holds the original."),
        Field("source_row", "INTEGER", "The original's row in that file."),
        Field("column_name", "VARCHAR", "The column."),
        Field("original", "VARCHAR", "The value before the correction.", nullable=True),
        Field("corrected", "VARCHAR", "The value after it; null if excluded.", nullable=True),
    ),
)

DOUBTFUL_VALUE = Table(
    "meta.doubtful_value",
    "Each amount that was loaded although its declaration doubts it.",
    (
        Field("input", "VARCHAR", "The input that holds it."),
        Field("column_name", "VARCHAR", "The column."),
        Field("source_file", "VARCHAR", "The file that it came from."),
        Field("source_row", "INTEGER", "Its row in that file."),
        Field("species", "VARCHAR", "The row's species.", nullable=True),
        Field("year", "INTEGER", "The row's year.", nullable=True),
        Field("value", "DOUBLE", "The amount."),
        Field("doubt", "VARCHAR", "small, large, placeholder or plus_group."),
        Field("range_name", "VARCHAR", "The key of checks.ranges that judges it."),
        Field("lowest", "DOUBLE", "The least plausible value."),
        Field("highest", "DOUBLE", "The greatest plausible value."),
    ),
)

SETTING = Table(
    "meta.setting",
    "Every setting in force, defaults included.",
    (
        Field("key", "VARCHAR", "Dotted path of the setting."),
        Field("value", "VARCHAR", "Its value, as JSON."),
    ),
)

MODEL = Table(
    "meta.model",
    "Each SQL model and audit, as it was run.",
    (
        Field("name", "VARCHAR", "The table that it makes."),
        Field("grain", "VARCHAR[]", "Columns that identify a row."),
        Field("reads", "VARCHAR[]", "Tables that it reads."),
        Field("sql", "VARCHAR", "Its text."),
    ),
)

_KIND = Field("kind", "VARCHAR", "Kind of result, such as fit or projection.")
_NAME = Field("name", "VARCHAR", "Name of the result; species/run for a fit.")

RESULT = Table(
    "meta.result",
    "Each stored fit, posterior, projection or piece of advice, and what lies behind it.",
    (
        _KIND,
        _NAME,
        Field("stale", "BOOLEAN", "True if data, settings or results behind it have changed."),
        Field("fingerprint", "VARCHAR", "Hash of everything that it read."),
        Field("code_version", "VARCHAR", "Version of agulhas, and a hash of its source."),
        Field("seed", "BIGINT", "Seed of its random numbers, if it drew any.", nullable=True),
        Field("settings", "VARCHAR", "The settings that it read, as JSON."),
        Field("input_hashes", "VARCHAR", "Hash of each input file at the time, as JSON."),
        Field("writes", "VARCHAR[]", "Tables that it wrote."),
        Field("computed_at", "TIMESTAMP", "When it was computed, in UTC."),
    ),
)

RESULT_QUERY = Table(
    "meta.result_query",
    "The queries through which each result read the database; a rebuild replays them.",
    (
        _KIND,
        _NAME,
        Field("sql", "VARCHAR", "The query."),
        Field("parameters", "VARCHAR", "Its parameters, as JSON."),
        Field("answer_sha256", "VARCHAR", "Hash of the rows that it returned."),
    ),
)

FINDING = Table(
    "audit.finding",
    "Everything that the audits found.",
    (
        Field("check_name", "VARCHAR", "The audit, whose own table has the same name."),
        Field("severity", "VARCHAR", "error (blocks the command), warning or notice."),
        Field("subject", "VARCHAR", "What the finding is about."),
        Field("message", "VARCHAR", "What was found."),
    ),
    is_main=True,
)

ACCEPTED_FINDING = Table(
    "meta.accepted_finding",
    "The rows of `audit.finding` that the analyst has accepted.",
    (*FINDING.columns, Field("reason", "VARCHAR", "Why it may stand.")),
)

TABLES = (
    DATABASE,
    INPUT_FILE,
    INPUT_NOTE,
    CORRECTED_VALUE,
    DOUBTFUL_VALUE,
    SETTING,
    MODEL,
    RESULT,
    RESULT_QUERY,
    FINDING,
    ACCEPTED_FINDING,
)
