"""Projects the published record's fit under settings of a test's own."""

from desks import BaseDesk

from agulhas.etl.runner import SqlRunner
from agulhas.etl.sql_model import load_library
from agulhas.model.projection.stage import choose_limits, project_stock

SUMMARIES = ["advice.projection_percentile", "advice.projection_summary", "advice.catch_ceiling"]
LIBRARY = load_library()
RUNS = "assessment.sardine.runs.assumed_growth.fit_weights_at_age = false"
QUICK = {
    "start": '"best_fit"',
    "simulations": 100,
    "years": 1,
    "models": "{}",
    "sensitivities": "{}",
}


class Desk(BaseDesk):
    """A copy of the fitted database, in which 2011 is exceptional."""

    def set(self, **keys):
        lines = (f"{key} = {value}" for key, value in (QUICK | keys).items() if value is not None)
        return self.store("\n".join([RUNS, "[projection]", *lines]))

    def project(self, force=False, **keys):
        settings = self.set(**keys)
        project_stock(self.con, settings, force)
        return settings

    def advise(self, force=False, **keys):
        settings = self.project(force, **keys)
        for name in SUMMARIES:
            self.con.execute(f"DROP TABLE {name}")
        SqlRunner(self.con, LIBRARY).run_for(SUMMARIES)
        choose_limits(self.con, settings)

    @property
    def verdict(self):
        """The headline and the sections that it refers to, without the outlook and history."""
        names = ("headline", "limits", "ceiling", "statistics", "tradeoff")
        return self.text(*(f"advice.projection.{name}" for name in names))

    @property
    def page(self):
        return self.text("advice.projection.headline", "advice.projection")

    @property
    def notes(self):
        return " ".join(self.values("SELECT note FROM advice.projection_note"))
