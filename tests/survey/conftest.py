"""Surveys that several files of tests read, built once. None may change them."""

import shutil

import pytest
from support import build_tables, write_inputs
from survey_fixtures import FAULTS, WORKED

from agulhas import Project


@pytest.fixture(scope="session")
def worked():
    checks = ("stratum_coverage", "recruit_methods", "species_constants")
    tables = ("at_age", "age1_share", "recruits", "revised_estimate")
    targets = [f"audit.survey_{name}" for name in checks] + [f"survey.{name}" for name in tables]
    # The data record asks these which species there are.
    catch = ["catch.tonnes", "catch.at_age", "catch.length_proportion"]
    return build_tables(WORKED, targets=targets + catch)


@pytest.fixture(scope="session")
def spring(made_once):
    """A project whose one survey, with its otoliths, is named spring."""

    def build(folder):
        shutil.copytree(FAULTS / "survey_name", folder, dirs_exist_ok=True)
        otoliths = "species,area,source,year,length_cm,age,count\nsprat,all,spring,2020,12,2,5"
        write_inputs(folder / "inputs", {"otoliths": otoliths})
        Project(folder).build()

    return Project(made_once("spring", build))
