"""Simulated fishing grounds and throws. The positions are made up: the real ones are not public."""

import numpy as np
import polars as pl

_NAMES = np.array([*range(1, 21), 23, 24]).astype(str)
_PLACES = np.arange(len(_NAMES))
_LONGITUDE = np.interp(
    _PLACES, [0, 5, 11, 15, 16, 19, 20, 21], [17.3, 17.8, 18.2, 19.8, 20.2, 20.8, 22.5, 25.6]
)
_LATITUDE = np.interp(_PLACES, [0, 5, 11, 15, 19, 21], [-30.5, -32.7, -34.3, -35, -34.7, -34.3])
_FIRST_SOUTH, _FIRST_EAST = 16, 21
_REGIONS = {
    "North of Cape Columbine": 6,
    "Cape Columbine to Cape Point": 6,
    "Cape Point to Cape Infanta": 8,
    "Cape Infanta to Plettenberg Bay": 1,
    "East of Plettenberg Bay": 1,
}
# Most of the fleet fishes one pool area in a week; the rest strays to its neighbours.
_STRAYS, _STRAY_CHANCES = (-2, -1, 0, 1, 2), (0.02, 0.06, 0.84, 0.06, 0.02)
_LONG_TRIP_SHARE, _WRONG_POSITION_SHARE = 0.0002, 0.0001


def pool_areas() -> pl.DataFrame:
    """A chain of pool areas along the coast."""
    name = pl.col("pool_area")
    coast = np.select([_PLACES < _FIRST_SOUTH, _PLACES < _FIRST_EAST], ["west", "south"], "east")
    return pl.DataFrame({"pool_area": _NAMES, "coast": coast}).with_columns(
        neighbours=pl.concat_str(name.shift(1), name.shift(-1), separator=" ", ignore_nulls=True),
        region=np.repeat(list(_REGIONS), list(_REGIONS.values())),
    )


def _places(trips: pl.DataFrame, rng: np.random.Generator) -> np.ndarray:
    is_west = (trips["area"] == "west").to_numpy()
    first = np.where(is_west, 0, _FIRST_SOUTH)
    last = np.where(is_west, _FIRST_SOUTH, len(_NAMES)) - 1
    week = pl.col("catch_date").dt.truncate("1w")
    favourite = trips.with_columns(draw=rng.random(len(trips))).select(
        pl.col("draw").first().over("target", "area", week)
    )["draw"]
    place = first + (favourite.to_numpy() * (last - first + 1)).astype(int)
    return np.clip(place + rng.choice(_STRAYS, len(trips), p=_STRAY_CHANCES), first, last)


def throws(trips: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """The trip sheets of these landings, with a few long trips and mistyped positions."""
    days = np.where(rng.random(len(trips)) < _LONG_TRIP_SHARE, 5, rng.integers(0, 2, len(trips)))
    trips = trips.with_columns(
        catch_date=pl.col("landing_date") - pl.duration(days=pl.lit(pl.Series(days)))
    )
    counts = 1 + rng.poisson(0.8, len(trips))
    trip = np.repeat(np.arange(len(trips)), counts)
    place, size = _places(trips, rng)[trip], len(trip)
    hemisphere = np.where(rng.random(size) < _WRONG_POSITION_SHARE, -1, 1)
    estimate_t = trips["landed_t"].to_numpy()[trip] / counts[trip] * rng.lognormal(0, 0.3, size)
    return trips[trip].select(
        "landing_id",
        throw_no=pl.int_range(1, pl.len() + 1).over("landing_id"),
        throw_date="catch_date",
        pool_area=_NAMES[place],
        longitude=(_LONGITUDE[place] + rng.uniform(-0.1, 0.1, size)).round(3),
        latitude=(hemisphere * _LATITUDE[place] + rng.uniform(-0.1, 0.1, size)).round(3),
        estimated_t=np.ceil(estimate_t),
    )
