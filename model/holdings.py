"""Which species a project has data for, so that it is told only of those."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection as Connection

from ..store.errors import ModelError, suggest
from ..store.settings import Settings
from ..store.tables import fetch_rows, fetch_value

_HOLDINGS = """WITH held AS (
    SELECT species, 'catch' AS what, year FROM catch.quarterly
    UNION ALL SELECT species, 'catch', year FROM catch.at_age
    UNION ALL SELECT species, 'the ' || survey || ' survey', year FROM survey.estimate
)
SELECT species, what, min(year) AS first, max(year) AS last FROM held GROUP BY ALL ORDER BY ALL"""


@dataclass(frozen=True)
class Holdings:
    """The catch and surveys of each species, in words."""

    by_species: dict[str, list[str]]

    def __contains__(self, species: str) -> bool:
        return species in self.by_species

    def hint(self, species: str) -> str:
        """For a stock that the settings name and the inputs do not."""
        if species in self or not self.by_species:
            return ""
        return (
            suggest(species, self.by_species) or f" The data are of {', '.join(self.by_species)}."
        )

    def summary(self, settings: Settings) -> str:
        """What there is, and how to have it assessed."""
        if not self.by_species:
            return "The project has no catch and no survey estimates."
        found = "; ".join(f"{name} has {', '.join(has)}" for name, has in self.by_species.items())
        text = (
            f"Found: {found}. An assessment needs catch and a biomass survey over two years or more"
        )
        if unmodelled := [
            name for name in self.by_species if name not in settings.assessment.models()
        ]:
            text += f", and a heading in the settings such as [assessment.stocks.{unmodelled[0]}]"
        return f"{text}."


def read_holdings(con: Connection) -> Holdings:
    """From the built tables."""
    by_species: dict[str, list[str]] = {}
    for row in fetch_rows(con, _HOLDINGS):
        years = "-".join(map(str, sorted({row["first"], row["last"]})))
        by_species.setdefault(row["species"], []).append(f"{row['what']} of {years}")
    return Holdings(by_species)


def require_a_fit(con: Connection, settings: Settings) -> None:
    """Say what the project has, if none of it could be fitted."""
    if not fetch_value(con, "SELECT count(*) FROM assessment.run"):
        raise ModelError(f"Nothing was fitted. {read_holdings(con).summary(settings)}")
