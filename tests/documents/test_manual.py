"""The manual says what the product does."""

import re
import runpy

import pytest
from support import ROOT, blocks_in, build_tables

DOCS = ROOT / "docs"


def test_the_tutorial_works_as_written(tutorial, monkeypatch):
    assert re.search(r"260,685 t +256,727 t", tutorial.printed)
    assert re.search(r"90,776 t +90,489 t", tutorial.printed)
    assert "Release 2007 verifies" in tutorial.printed
    assert (tutorial.folder / "exports" / "tables.xlsx").exists()
    monkeypatch.chdir(tutorial.folder)
    names = {}
    exec(blocks_in(DOCS / "tutorial.md", "python")[0], names)
    assert names["limits"].height == 2


def example_queries(raw):
    text = (DOCS / "queries.md").read_text(encoding="utf-8")
    found = re.findall(r"([^\n]*)\n\n```sql\n(.*?)```", text, re.DOTALL)
    return [pytest.param(sql, id=title) for title, sql in found if ("*Raw.*" in title) == raw]


@pytest.mark.parametrize("query", example_queries(raw=False))
def test_an_example_query_answers(published, query):
    assert published.sql(query).height


@pytest.fixture(scope="module")
def allocated():
    inputs = ROOT / "tests" / "catch" / "allocation_example" / "inputs"
    return build_tables(inputs, targets=["catch.landing_donor"])


@pytest.mark.parametrize("query", example_queries(raw=True))
def test_an_example_query_on_raw_records_answers(allocated, query):
    assert allocated.execute(query).fetchall()


def test_the_reference_pages_are_current(published_built):
    pages = runpy.run_path(ROOT / "tools" / "reference.py")["reference_pages"](published_built)
    outdated = [path.name for path, text in pages.items() if path.read_text("utf-8") != text]
    assert outdated == [], "run: python tools/reference.py"


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *DOCS.rglob("*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_reference_gives_shared_keys_and_columns_once():
    tool = runpy.run_path(ROOT / "tools" / "reference.py")
    settings, inputs = tool["settings_page"](), tool["inputs_page"]()
    keys = ("b20_db", "sardine_beta", "largest_residual", "cohort_variance")
    # The last has another default for a stock than for sardine.
    assert [settings.count(f"| `{key}` |") for key in keys] == [1, 1, 1, 2]
    assert "checked as [`lfreq`](#lfreq)" in inputs
    assert not re.search("(?i)one row for each.*one row for each", inputs)
