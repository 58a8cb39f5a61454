"""A project small enough to run many times: a few landings, two surveys and the rule's advice."""

import duckdb
from support import write_inputs

from agulhas import Project

INPUTS = {
    "species": """species,length_step_cm,catch_weight_a,catch_weight_b
        sardine,0.5,0.01,3
        anchovy,0.5,0.01,3""",
    "pool_areas": "pool_area,coast,neighbours\n1,west,",
    "catch": """landing_id,vessel,landing_date,species,tonnes
        L1,V1,2007-03-05,sardine,40
        L2,V2,2007-03-06,sardine,55
        L3,V3,2007-03-07,sardine,30""",
    "throw": """landing_id,throw_no,throw_date,pool_area,estimated_t
        L1,1,2007-03-04,1,40
        L2,1,2007-03-05,1,55
        L3,1,2007-03-06,1,30""",
    "lfreq": """sample_id,vessel,landing_date,species,length_cm,count,sample_mass_g
        F1,V1,2007-03-05,sardine,17,40,5600
        F1,V1,2007-03-05,sardine,18,60,5600
        F2,V2,2007-03-06,sardine,17,70,5400
        F2,V2,2007-03-06,sardine,18,30,5400""",
    "survey_biomass": """species,area,survey,year,biomass_t,cv
        sardine,all,november,2007,900000,0.3
        anchovy,all,november,2007,2500000,0.2""",
    "tac_history": """species,year,season,tonnes
        sardine,2007,normal,162436
        sardine,2007,directed,162436
        anchovy,2007,normal,386942""",
}
SETTINGS = "[project]\nsimulated = true\n[catch]\nbootstrap_replicates = 20\n"
# They tell when a thing was done, and what was on file then.
_HISTORY = {"built_at", "computed_at", "input_hashes"}


def start(folder):
    write_inputs(folder / "inputs", INPUTS)
    (folder / "agulhas.toml").write_text(SETTINGS)
    return Project(folder)


def write(project, name, text):
    (project.folder / name).parent.mkdir(parents=True, exist_ok=True)
    (project.folder / name).write_text(text)


def alter(project, sql):
    """As a notebook would."""
    with duckdb.connect(project.database_path) as con:
        con.execute(sql)


def contents(project):
    """Every table's and view's columns, descriptions and rows."""
    with project.reading() as con:
        columns = con.execute(
            """SELECT schema_name || '.' || table_name,
                list((column_name, data_type, comment) ORDER BY column_index)
            FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"""
        ).fetchall()
        tables = {}
        for table, described in columns:
            names = ", ".join(f'"{name}"' for name, *_ in described if name not in _HISTORY)
            rows = con.execute(f"SELECT {names} FROM {table}").fetchall()
            tables[table] = described, sorted(map(repr, rows))
    return tables
