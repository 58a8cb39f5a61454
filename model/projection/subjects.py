"""Which stock a projection is of, and under which settings."""

from duckdb import DuckDBPyConnection as Connection

from ...store.errors import SettingsError, suggest
from ...store.settings import Settings
from ...store.settings.assessment import stock_run_name
from ...store.settings.projection import ProjectionSettings, Variant
from ...store.trace import Trace
from ..holdings import read_holdings

_ORDERED = ("scenarios", "splits", "models", "sensitivities")
_FIRST_STOCK = """SELECT split_part(key, '.', 3) FROM meta.setting
WHERE starts_with(key, 'assessment.stocks.') ORDER BY rowid LIMIT 1"""


def leading_stock(con: Connection, settings: Settings) -> str:
    """The stock of `[projection]` itself: sardine, unless there is none and another is assessed."""
    stocks = settings.assessment.stocks
    return next(iter(stocks)) if stocks and "sardine" not in read_holdings(con) else "sardine"


def settings_for(con: Connection, settings: Settings, species: str) -> Settings:
    """The settings with that stock's own projection in the place of `[projection]`."""
    if species != leading_stock(con, settings):
        return further_settings(settings, species)
    if species == "sardine":
        return settings
    return _with(settings, species, settings.projection.model_copy(update={"choice": None}))


def further_settings(settings: Settings, species: str) -> Settings:
    """The same for `[projection.stocks.NAME]`, or the defaults if there is no such heading."""
    known = ["sardine", *settings.assessment.stocks]
    if species not in known:
        hint = suggest(species, known)
        raise SettingsError(f"It has no length model under [assessment.stocks.{species}].{hint}")
    return _with(settings, species, settings.projection.stocks.get(species, ProjectionSettings()))


def _with(settings: Settings, species: str, asked: ProjectionSettings) -> Settings:
    """Runs get the names that they are stored by."""
    runs = settings.assessment.models()[species]

    def renamed(part: ProjectionSettings | Variant) -> ProjectionSettings | Variant:
        name = part.run and stock_run_name(species, part.run)
        return part.model_copy(update={"run": name}) if name in runs else part

    variants = {
        group: {name: renamed(each) for name, each in getattr(asked, group).items()}
        for group in asked.model_fields_set & {"models", "sensitivities"}
    }
    return settings.model_copy(update={"projection": renamed(asked).model_copy(update=variants)})


def depend_on_settings(trace: Trace, further_stock: str | None = None) -> None:
    """On one stock's keys alone, so that no other stock's can make its results stale."""
    prefix = f"projection.stocks.{further_stock}" if further_stock else "projection"
    keys = [f"{prefix}.{key}" for key in ProjectionSettings.model_fields if key != "stocks"]
    for key in [prefix] if further_stock else keys:
        trace.settings(key)
    trace.whether_given(keys)  # A default gives way to the fit, where a given value does not.
    for group in _ORDERED:
        trace.order_under(f"{prefix}.{group}")


def depend_on_first_stock(trace: Trace) -> None:
    """On which of `[assessment.stocks]` comes first, for when that one leads."""
    trace.rows(_FIRST_STOCK)
