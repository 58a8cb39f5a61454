"""Finding, in ICES Biotic files, the hauls that a side table names."""

import polars as pl

from ....store.settings import SETTINGS_NAME
from ....store.settings.ices import IcesSurvey
from ..log import Log, refusal
from ..words import folded
from .choices import IN_ENTRY, kept
from .records import HAUL, refuse, require, some_of

_CRUISE, _GEAR, _NUMBER = HAUL
_STATION = "HaulStationName"
# StoX's name comes first, and is the one that is stored.
_NAMES = (
    pl.concat_str(_CRUISE, _STATION, _NUMBER, separator="-", ignore_nulls=True),
    pl.concat_str(_CRUISE, _STATION, _NUMBER, separator="/"),
    pl.concat_str(_CRUISE, _NUMBER, separator="-"),
    pl.concat_str(_CRUISE, _GEAR, _NUMBER, separator="-"),
    pl.concat_str(_GEAR, _NUMBER, separator="-"),
    pl.col(_NUMBER),
)


def find_hauls(
    assigned: pl.DataFrame, hauls: pl.DataFrame, entry: IcesSurvey, log: Log
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The assignments and the hauls that are to be used, each with the haul's name as `trawl`."""
    require(hauls, _CRUISE, _NUMBER)
    refuse(hauls.filter(~pl.struct(HAUL).is_first_distinct()), "each haul once", _NUMBER)
    name = _NAMES[0]
    hauls = hauls.with_columns(trawl=pl.when(name.is_duplicated()).then(_NAMES[3]).otherwise(name))
    for haul in set(entry.leave_out_hauls) - set(assigned.get_column("haul")):
        raise refusal(SETTINGS_NAME, "as `leave_out_hauls` names that the `hauls` table has", haul)
    assigned = assigned.filter(~pl.col("haul").is_in(entry.leave_out_hauls))
    known = (
        pl.concat(hauls.select("trawl", spelling=folded(each)) for each in _NAMES)
        .group_by("spelling")
        .agg(pl.col("trawl").first(), hauls=pl.col("trawl").n_unique())
    )
    assigned = assigned.with_columns(spelling=folded(pl.col("haul")))
    assigned = assigned.join(known, on="spelling", how="left", maintain_order="left")
    each = assigned.filter(pl.col("haul").is_first_distinct())
    refuse(
        each.filter(pl.col("hauls").is_null()),
        f"a haul of the Biotic files, such as {some_of(hauls.get_column('trawl'), 2)}. "
        f"To do without it, list it under `leave_out_hauls` {IN_ENTRY}",
        "haul",
    )
    refuse(
        each.filter(pl.col("hauls") > 1),
        "a name that fits one haul. Give its cruise, gear and number, as in 45CE2019-PEL-20",
        "haul",
    )
    used = hauls.join(assigned, on="trawl", how="semi", maintain_order="left")
    is_invalid = pl.col("HaulValidity") != "V"
    fault = "haul is not marked valid"
    used = kept(used, is_invalid, pl.col("trawl"), fault, "invalid_records", entry, log)
    return assigned.join(used, on="trawl", how="semi", maintain_order="left"), used
