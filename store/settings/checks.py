"""Settings under `[checks]`: where a value starts to be doubted."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from .advice import Share
from .base import Section


def _in_order(limits: list[float]) -> list[float]:
    if limits[0] >= limits[1]:
        raise ValueError("expected [lowest, highest]")
    return limits


Range = Annotated[list[float], Field(min_length=2, max_length=2), AfterValidator(_in_order)]
Factor = Annotated[float, Field(gt=1)]

_SOUTH_AFRICAN_SPECIES = {
    "anchovy": {
        "fish_length_cm": [2, 25],
        "fish_weight_g": [0.1, 100],
        "age_years": [0, 8],
        "b20_db": [-80, -62],
    },
    "sardine": {
        "fish_length_cm": [2, 40],
        "fish_weight_g": [0.2, 600],
        "age_years": [0, 16],
        "numbers_billion": [1e-9, 1000],
        "b20_db": [-78, -62],
    },
}


class Ranges(Section):
    """Plausible values, as [lowest, highest]. Each amount of the inputs names its range."""

    fish_length_cm: Range = [1, 300]
    """Length of a fish, or a cut-off."""
    fish_weight_g: Range = [0.05, 300_000]
    """Mean weight of a fish."""
    age_years: Range = [0, 80]
    """Age of a fish."""
    fish_handled: Range = [1e-6, 20_000]
    """Fish measured, aged or examined, on one row."""
    fish_in_trawl: Range = [1e-9, 1e7]
    """Fish of one class in a trawl, which may have been raised to the haul."""
    numbers: Range = [1e-12, 5e12]
    """Fish of one length class in the sea or in a month's catch."""
    numbers_billion: Range = [1e-9, 5000]
    """Recruits, or fish landed in a year."""
    sample_mass_g: Range = [0.05, 5e6]
    """Mass of a sample."""
    landing_t: Range = [1e-5, 5000]
    """One species in a landing, or one throw."""
    catch_t: Range = [1e-5, 3e6]
    """A month's catch."""
    stock_t: Range = [1, 5e7]
    """A survey's biomass, or a TAC."""
    cv: Range = [0.02, 3]
    """A survey's coefficient of variation. A larger one is refused as a percentage."""
    stratum_nmi2: Range = [0.1, 1e6]
    """Surface of a stratum."""
    interval_nmi: Range = [0.001, 100]
    """Length of an acoustic interval."""
    nasc: Range = [1e-9, 300_000]
    """Backscatter of an interval, in m²/nmi²."""
    density_g_m2: Range = [1e-9, 50_000]
    """Density of an interval."""
    length_step_cm: Range = [0.1, 10]
    """Width of a length class."""
    weight_a: Range = [1e-4, 0.3]
    """a of a weight curve."""
    weight_b: Range = [2.2, 3.9]
    """b of a weight curve."""
    ts_slope: Range = [-30, 40]
    """Slope of target strength."""
    ts_intercept: Range = [-120, -1]
    """Intercept of target strength."""
    total_length_ratio: Range = [0.8, 1.6]
    """Total length over measured length."""
    condition_g_cm3: Range = [0.0005, 0.1]
    """Mass of a fish over its length cubed. A herring has about 0.008 and an eel 0.0015."""
    b20_db: Range = [-92, -58]
    """Target strength of one fish, less 20 log10 of its length in cm."""


class CheckSettings(Section):
    """The thresholds of the checks on the inputs."""

    ranges: Ranges = Ranges()
    """Plausible values, for any species."""
    species: dict[str, Ranges] = {}
    """Ranges by species, laid over the anchovy and sardine defaults and then `checks.ranges`."""
    impossible_factor: Factor = 10_000
    """A value this many times the top of its range is refused."""
    placeholders: list[PositiveFloat] = [
        99,
        999,
        9999,
        99999,
        999999,
        9999999,
        99.9,
        999.9,
        99.99,
        999.99,
    ]
    """Codes for a missing value."""
    placeholder_chance: Share = 0.05
    """A code is queried if the values around it give it less than this chance of being real; a
    repeated one, at the square of this."""

    series_factor: Factor = 20
    """An abundance or catch is queried at this many times, or this fraction of, the median of the
    three years before it, if it also clears all three by the factor's square root."""
    minor_series_factor: Factor = 60
    """The same for an area, fleet or age that stays under half of the usual whole."""
    size_factor: Factor = 5
    """The same for a weight, cut-off or surveyed surface; also between a survey's vintages, a
    species' two weight curves, a sample's end class and the next, and a long fish and
    the median."""
    median_factor: Factor = 100
    """A survey is queried at this factor from the median of its whole series."""
    record_factor: Factor = 3
    """A year's catch is queried at this many times any other's, and a month's likewise."""
    record_years: int = Field(8, ge=2)
    """The fewest years, or supplied months, among which such a record is judged."""
    outlier_factor: Factor = 10
    """A landing, interval or class of a sample is queried at this many times the next largest; a
    class of a ready-made frequency at `series_factor`."""
    fewest_compared: int = Field(5, ge=3)
    """The fewest landings, intervals, classes or samples among which one is judged."""
    material_share: Share = 0.1
    """A doubt about less than this share of a total is not raised."""
    catch_tolerance: Share = 0.25
    """Relative difference between a year's tonnes and its numbers times weights that is queried."""
    catch_to_biomass: Range = [0.001, 3]
    """Catch over surveyed biomass: the least in a typical year, and the most in any."""
    tac_factor: Factor = 10
    """A TAC is queried at this factor from the catch."""
    smallest_tac_t: float = Field(1000, ge=0)
    """A TAC below this is taken for thousands of tonnes."""
    transect_spacing_nmi: Range = [0.25, 300]
    """A stratum's surface over the length of its transects."""
    longest_transect: Factor = 10
    """The longest transect, in sides of a square with its stratum's surface."""
    condition_factor: Factor = 3
    """A sample that no weight curve screens is queried at this factor from the usual condition."""
    unaged_share: Share = 0.25
    """The share of a frequency beyond its key's lengths that is queried, even if the age that it
    takes is next to the nearest age read."""
    reference_length_cm: float = Field(15, gt=0)
    """The fish on which weight curves and target strengths are tried."""

    established_years: int = Field(3, ge=1)
    """After this many years on record, a series is expected to go on."""
    complete_share: Share = 0.9
    """A series with this share of its years, or months, is expected to have them all."""
    gap_months_supplied: int = Field(3, ge=1)
    """This many months without a row of ready-made catch are queried."""
    gap_months_of_landings: int = Field(12, ge=1)
    """The same for landing sheets, and for any series that leaves out its empty months."""

    @model_validator(mode="before")
    @classmethod
    def _complete_species(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        general, own = given.get("ranges", {}), given.get("species", {})
        if not (isinstance(general, dict) and isinstance(own, dict)):
            return given
        species = dict(own)
        for name in (*_SOUTH_AFRICAN_SPECIES, *own):
            if isinstance(own.get(name, {}), dict):
                species[name] = general | _SOUTH_AFRICAN_SPECIES.get(name, {}) | own.get(name, {})
        return given | {"species": species}
