"""The stages of `run`, left out where they would change nothing. Their messages are told again."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from duckdb import DuckDBPyConnection as Connection

from ..etl.versions import UNREPEATABLE
from ..store import database
from ..store.errors import AgulhasError, DatabaseError, LimitsWithheld
from ..store.ledger import Ledger, fingerprint, key_of, ledger_in_use, unlike_any
from ..store.progress import silenced, tell_again, transcribing
from ..store.trace import utc_now
from .keys import key_of_computing, key_of_settings
from .protocol import ProjectLike

if TYPE_CHECKING:
    from .updating import Draft

_RUN, _FITS = "run", "fit stage"
_NOT_FOR_FITTING = ("advice", "projection", "evaluation", "documents")
_STATE_OF_FITS = (
    "SELECT name, fingerprint, stale FROM meta.result WHERE kind = 'fit' ORDER BY ALL",
    "FROM audit.finding ORDER BY ALL",
)


def build_fit_and_advise(
    project: ProjectLike, force: bool, from_scratch: bool, before_work: Callable[[], None]
) -> LimitsWithheld | None:
    """Returns any refusal. Where nothing has changed, the database is only hashed."""
    stored = database.fingerprint_at_rest(project.database_path)
    sources = _sources(project, force)
    if not from_scratch and (done := Ledger().load(stored).recall(_RUN, key_of(sources, stored))):
        tell_again(done["told"])
        return LimitsWithheld(done["refusal"]) if done["refusal"] else None

    before_work()
    begun = unlike_any()
    with transcribing() as told:
        stages = _run_stages(project, force, from_scratch, sources[0], begun)
    ledger = Ledger().load(stored := fingerprint(project.database_path))
    # The mark is lost if another program altered the database between the stages.
    if ledger.recall(_RUN, begun) and _sources(project, force) == sources:
        ledger.note(_FITS, stages.key_of_fits, {"told": stages.fits_told})
        if not ledger.latest(UNREPEATABLE):
            done = {"told": told, "refusal": stages.withheld and str(stages.withheld)}
            ledger.note(_RUN, key_of(sources, stored), done)
        ledger.save(stored)
    return stages.withheld


class _Stages(NamedTuple):
    withheld: LimitsWithheld | None
    fits_told: list[str]
    key_of_fits: str


def _run_stages(
    project: ProjectLike, force: bool, from_scratch: bool, sources: str, begun: str
) -> _Stages:
    """Where the fits stand, the database is copied and written only once."""
    from .updating import updating

    fitted = None
    try:
        with updating(project, rebuild=True, from_scratch=from_scratch, settles=False) as draft:
            ledger_in_use().note(_RUN, begun)
            if fitted := ledger_in_use().recall(_FITS, _key_of_fits(draft.con, sources)):
                tell_again(fitted["told"])
                return _advise(draft, force, sources, fitted["told"])
    except AgulhasError as error:
        # The build had succeeded, and so is kept. But a database that could not be replaced has
        # left this run's result beside it, which another attempt would overwrite.
        if fitted and not isinstance(error, DatabaseError):
            with silenced():
                project.build()
        raise
    with transcribing() as fits_told:
        project.fit()
    with updating(project, settles=False) as draft:
        return _advise(draft, force, sources, fits_told)


def _advise(draft: "Draft", force: bool, sources: str, fits_told: list[str]) -> _Stages:
    from .advise import give_advice
    from .build import settle

    withheld = give_advice(draft.con, draft.runner, draft.settings, force)
    settle(draft.runner, draft.con)
    return _Stages(withheld, fits_told, _key_of_fits(draft.con, sources))


def _sources(project: ProjectLike, force: bool) -> tuple[str, str]:
    """The key of what fitting depends on, and that of the rest."""
    settings = project.settings
    # Documents bear the date of the build.
    rest = key_of(project.folder, key_of_settings(settings), force, utc_now().date())
    return key_of_computing(project.folder, settings, *_NOT_FOR_FITTING), rest


def _key_of_fits(con: Connection, sources: str) -> str:
    return key_of(sources, [con.execute(query).fetchall() for query in _STATE_OF_FITS])
