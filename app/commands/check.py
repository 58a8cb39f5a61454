"""Checking the inputs without building."""

from pathlib import Path
from typing import Annotated

import typer

from ...store.errors import AuditError, count_of
from ..output import print_rows
from . import ProjectOption, command, open_project


@command("check")
def check(
    project: ProjectOption = Path(),
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 1 if a warning is not accepted.")
    ] = False,
    draft: Annotated[
        bool,
        typer.Option("--draft", help="Print the findings as rows for accepted_findings.csv."),
    ] = False,
) -> None:
    """Read and audit the inputs; write nothing."""
    findings = open_project(project).check()
    if draft:
        rows = [(each["check_name"], each["message"], "") for each in findings]
        rows = [row for row in rows if row[0] != "accepted_findings"]
        print_rows(("check_name", "message", "reason"), rows, "csv")
    warnings = sum(each["severity"] == "warning" for each in findings)
    if strict and warnings:
        raise AuditError(f"{count_of(warnings, 'warning')} to put right or accept.")
