"""Projects the published record's fit under settings of a test's own."""

from agulhas.etl.runner import SqlRunner
from agulhas.etl.sql_model import load_library
from agulhas.model.projection.stage import choose_limits, project_stock
from agulhas.reports.document import Document, gather
from agulhas.reports.html import Imprint, to_html
from agulhas.reports.source import Source
from agulhas.store.settings import parse_settings
from agulhas.store.settings.tables import store_settings

SUMMARIES = ["advice.projection_percentile", "advice.projection_summary", "advice.catch_ceiling"]
RUNS = "assessment.sardine.runs.assumed_growth.fit_weights_at_age = false"
QUICK = {
    "start": '"best_fit"',
    "simulations": 100,
    "years": 1,
    "models": "{}",
    "sensitivities": "{}",
}


class Desk(Source):
    """A copy of the fitted database, in which 2011 is exceptional."""

    def project(self, force=False, **keys):
        lines = (f"{key} = {value}" for key, value in (QUICK | keys).items() if value is not None)
        settings = parse_settings("\n".join([RUNS, "[projection]", *lines]))
        store_settings(self.con, settings)
        project_stock(self.con, settings, force)
        return settings

    def advise(self, force=False, **keys):
        settings = self.project(force, **keys)
        library = load_library()
        for name in SUMMARIES:
            self.con.execute(f"DROP TABLE {name}")
        SqlRunner(self.con, library).run_for(SUMMARIES)
        choose_limits(self.con, settings)

    def text(self, *sections):
        document = Document("advice", "advice", "Advice", sections)
        date = self.value("SELECT current_date")
        page = to_html(document, list(gather(self, sections, {})), Imprint("Fishery", date))
        return " ".join(page.split())

    @property
    def page(self):
        return self.text("advice.projection.headline", "advice.projection")

    @property
    def notes(self):
        return " ".join(self.values("SELECT note FROM advice.projection_note"))
