import json

from support import cli

from agulhas.etl.lineage import Lineage


def files_behind(project, name):
    with project.reading() as con:
        graph = Lineage(con)
        return {node.name for _, node, _ in graph.walk(graph.find(name)) if node.kind == "file"}


def test_tables_and_describe_show_what_is_stored(published_built):
    where = ("--project", published_built.folder)
    listed = json.loads(cli("tables", "tac_history", "--format", "json", *where).stdout)
    assert ("input.tac_history", 3) in [(row["table"], row["rows"]) for row in listed]
    assert "cutoff_cm" in cli("describe", "Catch.Cutoff", *where).stdout
    unknown = cli("describe", "catch.cutof", *where)
    assert (unknown.exit_code, "Did you mean catch.cutoff?" in unknown.stderr) == (2, True)


def test_tables_leads_with_the_main_ones_and_marks_the_rest(published_built, editable):
    project = editable(published_built)
    (project.folder / "sql" / "own").mkdir(parents=True)
    (project.folder / "sql/own/answer.sql").write_text("-- Mine.\n-- role: main\nSELECT 1 AS one")
    project.build()
    listed = json.loads(cli("tables", "--format", "json", "--project", project.folder).stdout)
    roles = {row["table"]: row["role"] for row in listed}
    main = json.loads(
        cli("tables", "--main", "--format", "json", "--project", project.folder).stdout
    )
    assert main == listed[: len(main)] and 10 < len(main) < 30
    assert (
        roles["survey.estimate"] == roles["advice.revised_limit"] == roles["own.answer"] == "main"
    )
    assert (roles["catch.candidate_tonnes"], roles["input.catch"]) == ("working step", "input")
    assert not any("role:" in row["description"] for row in listed)


def test_a_column_leads_to_its_own_files_and_not_to_others(published_built):
    files = files_behind(published_built, "catch.cutoff.cutoff_cm")
    assert {"inputs/recruit_cutoffs.csv", "inputs/cutoff_overrides.csv"} <= files
    assert "inputs/catch_tonnes.csv" not in files


def test_lineage_crosses_the_model_stage(published):
    assert {"inputs/survey_biomass.csv", "inputs/tac_history.csv"} <= files_behind(
        published, "advice.catch_limit.tonnes"
    )
    printed = cli("lineage", "assessment.series", "--project", published.folder).stdout
    assert "fit sardine/base" in printed
    assert "inputs/catch_tonnes.csv" in printed


def test_a_projects_own_models_and_audits_come_and_go_with_their_files(published_built, editable):
    project = editable(published_built)
    files = {
        "mine/big.sql": "-- Big years.\nSELECT year, tonnes FROM catch.annual WHERE tonnes > 2.5e5",
        "audit/big.sql": "SELECT year AS subject, 'Big.' AS message FROM mine.big",
    }
    for name, sql in files.items():
        (project.folder / "sql" / name).parent.mkdir(parents=True)
        (project.folder / "sql" / name).write_text(sql)
    project.build()
    assert (
        project.sql("SELECT subject FROM audit.finding WHERE check_name = 'big'").item() == "2004"
    )
    assert "inputs/catch_tonnes.csv" in files_behind(project, "mine.big.tonnes")
    for name in files:
        (project.folder / "sql" / name).unlink()
    project.build()
    assert project.sql("FROM duckdb_tables() WHERE table_name = 'big'").is_empty()
