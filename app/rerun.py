"""Running again a project in which nothing has changed, without opening its database."""

from collections.abc import Callable
from functools import partial

from ..etl.versions import UNREPEATABLE
from ..store.database import fingerprint_at_rest
from ..store.errors import LimitsWithheld
from ..store.ledger import Ledger, key_of, unlike_any
from ..store.progress import notice, transcribing
from ..store.trace import utc_now
from .keys import key_of_computing
from .protocol import ProjectLike

_STEP = "run"


def build_fit_and_advise(
    project: ProjectLike, force: bool, from_scratch: bool, before_work: Callable[[], None]
) -> LimitsWithheld | None:
    """The stages of `run`, or only their messages and refusal if they would change nothing."""
    key_now = partial(_key, project, force)
    database = fingerprint_at_rest(project.database_path)
    key = key_now()
    done = None if from_scratch else Ledger().load(database).recall(_STEP, key_of(key, database))
    if done:
        for message in done["told"]:
            notice(message)
        return LimitsWithheld(done["refusal"]) if done["refusal"] else None

    before_work()
    withheld, begun = None, unlike_any()
    with transcribing() as told:
        project.build(from_scratch)
        ledger = Ledger().load(database := fingerprint_at_rest(project.database_path))
        ledger.note(_STEP, begun)
        ledger.save(database)
        project.fit()
        try:
            project.advise(force)
        except LimitsWithheld as refusal:
            withheld = refusal
    ledger = Ledger().load(database := fingerprint_at_rest(project.database_path))
    # The mark is lost if another program altered the database between the stages.
    if ledger.recall(_STEP, begun) and not ledger.latest(UNREPEATABLE) and key_now() == key:
        done = {"told": told, "refusal": withheld and str(withheld)}
        ledger.note(_STEP, key_of(key, database), done)
        ledger.save(database)
    return withheld


def _key(project: ProjectLike, force: bool) -> str:
    # Documents bear the date of the build.
    sources = key_of_computing(project.folder, project.settings)
    return key_of(project.folder, sources, force, utc_now().date())
