"""The tutorial's revision and bad year, which change the project too much to share it."""

import re
import shlex

from support import ROOT, blocks_in, cli


def follow(block, folder):
    """Apply a block's edits and run its commands. Returns the last one's outcome."""
    for name, text in re.findall(r"cat >> (\S+) <<'END'\n(.*?)END\n", block, re.DOTALL):
        with (folder / name).open("a") as file:
            file.write(text)
    for name in re.findall(r"^echo > (\S+)", block, re.MULTILINE):
        (folder / name).write_text("\n")
    commands = re.findall(r"^agulhas (.*)", block, re.MULTILINE)
    outcomes = [cli(*shlex.split(command), "--project", folder) for command in commands]
    assert [outcome.exit_code for outcome in outcomes] == [0] * len(commands)
    return outcomes[-1]


def test_the_revision_and_the_bad_year_go_as_written(published, editable):
    project = editable(published)
    revision, collapse, choice = blocks_in(ROOT / "docs" / "tutorial.md", "bash")
    assert "Revised anchovy TAC" in follow(revision, project.folder).stdout
    undecided = follow(collapse, project.folder)
    assert "225000" in undecided.stdout
    assert "the ceiling is" in undecided.stderr and "disagrees" in undecided.stderr
    follow(choice, project.folder)
    bases = project.sql("SELECT basis FROM advice.catch_limit WHERE species = 'sardine'")["basis"]
    assert bases.len() == 5 and bases.str.contains("disagrees with the last survey").all()
    assert not bases.str.contains("above the ceiling").any()
