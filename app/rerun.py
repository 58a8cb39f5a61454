"""The stages of `run`, left out where they would change nothing. Their messages are told again."""

from collections.abc import Callable

from ..etl.versions import UNREPEATABLE
from ..store import database
from ..store.errors import LimitsWithheld
from ..store.ledger import Ledger, fingerprint, key_of, unlike_any
from ..store.progress import tell_again, transcribing
from ..store.trace import utc_now
from .keys import key_of_computing, key_of_settings
from .protocol import ProjectLike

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
    withheld, begun = None, unlike_any()
    with transcribing() as told:
        project.build(from_scratch)
        ledger = Ledger().load(stored := fingerprint(project.database_path))
        ledger.note(_RUN, begun)
        ledger.save(stored)
        fits_told = _fit(project, ledger, sources[0])
        try:
            project.advise(force)
        except LimitsWithheld as refusal:
            withheld = refusal
    ledger = Ledger().load(stored := fingerprint(project.database_path))
    # The mark is lost if another program altered the database between the stages.
    if ledger.recall(_RUN, begun) and _sources(project, force) == sources:
        ledger.note(_FITS, _key_of_fits(project, sources[0]), {"told": fits_told})
        if not ledger.latest(UNREPEATABLE):
            done = {"told": told, "refusal": withheld and str(withheld)}
            ledger.note(_RUN, key_of(sources, stored), done)
        ledger.save(stored)
    return withheld


def _sources(project: ProjectLike, force: bool) -> tuple[str, str]:
    """The key of what fitting depends on, and that of the rest."""
    settings = project.settings
    # Documents bear the date of the build.
    rest = key_of(project.folder, key_of_settings(settings), force, utc_now().date())
    return key_of_computing(project.folder, settings, *_NOT_FOR_FITTING), rest


def _fit(project: ProjectLike, ledger: Ledger, sources: str) -> list[str]:
    with transcribing() as told:
        if ledger.latest(_FITS) and (done := ledger.recall(_FITS, _key_of_fits(project, sources))):
            tell_again(done["told"])
        else:
            project.fit()
    return told


def _key_of_fits(project: ProjectLike, sources: str) -> str:
    with database.reading(project.database_path) as con:
        return key_of(sources, [con.execute(query).fetchall() for query in _STATE_OF_FITS])
