"""A survey small enough to work by hand, and ways to read its results."""

import math
from pathlib import Path
from tempfile import TemporaryDirectory

from support import write_inputs

from agulhas.etl.reading.inputs import read_inputs
from agulhas.store.settings import parse_settings

FAULTS = Path(__file__).parent / "faults"
SQUARE_METRES = 1852**2
SPECIES_HEADER = (
    "species,length_step_cm,catch_weight_a,catch_weight_b,survey_weight_a,survey_weight_b,"
    "ts_per,ts_slope,ts_intercept,total_length_ratio"
)
SPECIES = f"""{SPECIES_HEADER}
    anchovy,1,,,0.01,3,kg,-10,-20,
    sardine,1,0.02,3,0.01,3,kg,-10,-10,1.25
    herring,1,,,0.01,3,fish,20,-70,1"""
INTERVAL_HEADER = "survey,year,stratum,transect,interval_no,distance_nmi,species,trawl"

# Midpoints of 10 and 20 cm weigh 10 and 80 g by the survey curve.
# In stratum A sardine has 20 g/m² on a transect of 4 nmi and 5 g/m² on one of 2 nmi.
WORKED = {
    "species": SPECIES,
    "strata": """survey,year,stratum,area,area_nmi2
        recruit,2000,A,west,100
        recruit,2000,B,south,50
        recruit,2000,C,south,999""",
    "acoustic_intervals": f"""{INTERVAL_HEADER},density_g_m2
        recruit,2000,A,1,1,1,sardine,small,20
        recruit,2000,A,1,1,1,anchovy,small,12
        recruit,2000,A,1,2,2,sardine,mixed,30
        recruit,2000,A,1,3,1,,,
        recruit,2000,A,2,1,1,sardine,small,10
        recruit,2000,A,2,2,1,anchovy,small,6
        recruit,2000,B,3,1,1,sardine,mixed,8
        recruit,2000,B,3,1,1,anchovy,small,4
        recruit,2000,B,4,1,1,sardine,,0""",
    "trawl_lengths": """survey,year,trawl,species,length_cm,count,sample_mass_g
        recruit,2000,small,sardine,9.5,10,
        recruit,2000,mixed,sardine,9.5,5,500
        recruit,2000,mixed,sardine,19.5,5,500
        recruit,2000,small,anchovy,9.5,4,""",
    "recruit_cutoffs": "species,year,cutoff_cm\nsardine,2000,19.5\nanchovy,2000,10.5",
}


def read(inputs, settings=""):
    """The inputs as a build reads them, short of the database, which costs far more."""
    with TemporaryDirectory() as scratch:
        return read_inputs(write_inputs(Path(scratch), inputs), parse_settings(settings), None)


def tonnes(density_g_m2, area_nmi2):
    return density_g_m2 * area_nmi2 * SQUARE_METRES / 1e6


def rows(con, query):
    return con.execute(query).fetchall()


def row(con, query):
    (only,) = rows(con, query)
    return only


def mapping(con, query):
    return dict(rows(con, query))


def findings(con, check):
    query = "SELECT message FROM audit.finding WHERE check_name = ? ORDER BY message"
    return [message for (message,) in con.execute(query, [check]).fetchall()]


def fish_in(nasc, proportions, step_cm=1):
    """Numbers at length on 100 nmi² with a mean backscatter, worked from first principles."""
    section = sum(p * 10**-7.12 * (cm + step_cm / 2) ** 2 for cm, p in proportions.items())
    return {cm: p * nasc * 100 / (4 * math.pi * section) for cm, p in proportions.items()}


def notes(con):
    return " ".join(message for (message,) in rows(con, "SELECT message FROM meta.input_note"))
