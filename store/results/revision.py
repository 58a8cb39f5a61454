"""The limits as revised after the recruit survey, and their working."""

from ..tables import Field, Table

_YEAR = Field("year", "INTEGER", "The year that the advice is for.")
_LIMIT = (
    _YEAR,
    Field("species", "VARCHAR", "Species."),
    Field("kind", "VARCHAR", "tac (total allowable catch) or tab (total allowable bycatch)."),
)

REVISED_LIMIT = Table(
    "advice.revised_limit",
    "Limits for the whole year, revised after its recruit survey. They replace the initial ones.",
    (
        *_LIMIT,
        Field("tonnes", "DOUBLE", "The revised limit in tonnes, unrounded."),
        Field("initial_t", "DOUBLE", "The initial limit that it replaces."),
        Field("bound_by", "VARCHAR", "What bound: none, initial, maximum or maximum_increase."),
    ),
    is_main=True,
)

REVISION_STEP = Table(
    "advice.revision_step",
    "Each step of the revision, in order.",
    (
        *_LIMIT,
        Field("position", "INTEGER", "Order of the step."),
        Field("step", "VARCHAR", "Name of the step."),
        Field("value", "DOUBLE", "Its result; null for a ratio not known.", nullable=True),
        Field("unit", "VARCHAR", "t, billion or ratio."),
        Field("description", "VARCHAR", "The step in words."),
    ),
)

REVISION_RECRUITS = Table(
    "advice.revision_recruits",
    "Anchovy recruitment as the revision reckons it: this year's, and that of the mean's years.",
    (
        Field("year", "INTEGER", "Year of the recruit survey."),
        Field("surveyed_billion", "DOUBLE", "Recruits that it estimated."),
        Field("months_after_1_may", "DOUBLE", "When it began."),
        Field("caught_billion", "DOUBLE", "Recruits caught before it."),
        Field("recruits_billion", "DOUBLE", "Recruits in the November before."),
    ),
)

TABLES = (REVISED_LIMIT, REVISION_STEP, REVISION_RECRUITS)
