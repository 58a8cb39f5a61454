"""Computing again each kind of result that a release holds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from duckdb import DuckDBPyConnection as Connection

from ...model.diagnostics.stage import CHECKS
from ...store.errors import AgulhasError, LimitsWithheld
from ...store.format import table_columns
from ...store.progress import notice
from ...store.tables import fetch_value
from ..protocol import ProjectLike

# Minutes of work, and a Markov chain repeats exactly only on the same hardware.
_SLOW_KINDS = ("posterior", *CHECKS)
_MADE_BY_BUILD = ("bootstrap",)
_MADE_BY_ADVISE = ("advice", "projection")
_SIGNS_OF_FORCE = {
    "advice.projection": "forced",
    "advice.projection_choice": "status = 'forced'",
}


@dataclass(frozen=True)
class Results:
    """What a release holds."""

    listed: list[tuple[str, str]]
    """The kind and name of each result."""
    forced: bool
    """Whether its advice was given with --force."""

    @classmethod
    def of(cls, con: Connection) -> "Results":
        """Those in a release's database."""
        tables = table_columns(con)
        return cls(
            con.execute("SELECT kind, name FROM meta.result ORDER BY ALL").fetchall(),
            any(
                fetch_value(con, f"SELECT bool_or({sign}) FROM {table}")
                for table, sign in _SIGNS_OF_FORCE.items()
                if table in tables
            ),
        )


def recompute(copy: ProjectLike, results: Results, resample: bool) -> list[str]:
    """Run the stages behind these results and no others; a sentence tells of each that fails."""
    failures = []
    for what, stage in _stages(copy, results, resample):
        try:
            stage()
        except AgulhasError as error:
            failures.append(f"The {what} cannot be computed again: {error}")
    return failures


def _stages(
    copy: ProjectLike, results: Results, resample: bool
) -> Iterator[tuple[str, Callable[[], object]]]:
    # In the order in which each may rest on those before. A name is species/run, or is not needed.
    stages: dict[str, Callable[..., object]] = {
        "fit": copy.fit,
        "posterior": partial(copy.sample, force=True),
        **{check: partial(copy.diagnose, only=[check], force=True) for check in CHECKS},
        "evaluation": lambda *_: copy.evaluate(force=True),
        "tuning": lambda *_: copy.tune(force=True),
    }
    for kind, name in results.listed:
        if kind in _SLOW_KINDS and not resample:
            notice(f"The {kind} of {name} is taken as stored; --resample computes it again.")
        elif kind not in (*stages, *_MADE_BY_BUILD, *_MADE_BY_ADVISE):
            notice(f"The {kind} {name} is taken as stored: no command computes it again.")
    for kind, stage in stages.items():
        for name in (name for each, name in results.listed if each == kind):
            if resample or kind not in _SLOW_KINDS:
                yield f"{kind} {name}", partial(stage, *name.split("/", 1))
    if any(kind in _MADE_BY_ADVISE for kind, _ in results.listed):
        yield "advice", partial(_advise, copy, results.forced)


def _advise(copy: ProjectLike, force: bool) -> None:
    try:
        copy.advise(force)
    except LimitsWithheld as withheld:
        # They may have been withheld from the release too; the tables will tell.
        notice(str(withheld))
