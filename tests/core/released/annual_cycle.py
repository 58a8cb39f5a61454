"""A user's program, written against 0.1.0: `python annual_cycle.py PROJECT`. Never edit it."""

import csv
import json
import subprocess
import sys
from pathlib import Path

from agulhas import AgulhasError, Project

folder = Path(sys.argv[1])
project = Project(folder)


def agulhas(*arguments):
    command = [sys.executable, "-m", "agulhas", *map(str, arguments), "--project", str(folder)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def sardine_limits():
    rows = project.sql("FROM advice.catch_limit WHERE species = ?", ["sardine"])
    return sorted(round(tonnes) for tonnes in rows["tonnes"].drop_nulls())


# What is stored can be read before anything is built.
assert 90_776 in sardine_limits()
assert project.diff("r1") == []
listed = json.loads(agulhas("tables", "tac_history", "--format", "json"))
assert ("input.tac_history", 3) in [(row["table"], row["rows"]) for row in listed]
described = csv.DictReader(agulhas("describe", "catch.cutoff", "--format", "csv").splitlines())
assert "cutoff_cm" in [row["column"] for row in described]
assert "inputs/recruit_cutoffs.csv" in agulhas("lineage", "catch.cutoff.cutoff_cm", "--all")
with project.reading() as con:
    assert con.execute("SELECT count(*) FROM assessment.run WHERE converged").fetchone()[0] >= 2
(exported,) = project.export(["advice.catch_limit"], file_format="csv", folder=folder / "out")
assert "sardine" in exported.read_text(encoding="utf-8")
try:
    project.sql("FROM no_such_table")
    sys.exit("A faulty query raised nothing.")
except AgulhasError:
    pass

# The revision of the survey, as in the tutorial.
settings = folder / "agulhas.toml"
text = settings.read_text(encoding="utf-8")
settings.write_text(text.replace("vintage = 2007", "vintage = 2011"), encoding="utf-8")
project.build()
project.advise(force=False)
assert 90_489 in sardine_limits()
changes = json.loads(agulhas("diff", "r1", "--format", "json"))
assert {"topic", "subject", "before", "after", "unit"} <= changes[0].keys()
assert any("vintage" in change.subject for change in project.diff(before="r1"))
assert {".pdf", ".html"} == {path.suffix for path in project.report(["advice"], html=True)}
