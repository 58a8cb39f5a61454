"""Tables fit the page, and stay whole where one page holds them."""

import datetime
import io
import re

import pytest
from pypdf import PdfReader

from agulhas.reports import pdf
from agulhas.reports.blocks import Column, Table
from agulhas.reports.document import Document, Section
from agulhas.reports.html import Imprint, to_html


def html_of(tmp_path, template, **values):
    (tmp_path / "templates").mkdir(exist_ok=True)
    (tmp_path / "templates" / "own.html").write_text(template)
    imprint = Imprint("Fishery", datetime.date(2020, 1, 2), project_folder=tmp_path)
    return to_html(Document("own", "own", "Title", []), [Section("own.html", values)], imprint)


def right_edges_mm(html):
    """Of every table, as it is laid out."""
    tables = iter(range(1000))
    html = re.sub(r'<table( id="[^"]*")?', lambda _: f'<table id="part-{next(tables)}"', html)
    configuration, faces = pdf._fonts()
    document = pdf.load_weasyprint().HTML(string=html)
    pages = document.render(stylesheets=[faces], font_config=configuration).pages
    places = [place for p in pages for id, place in p.anchors.items() if id.startswith("part-")]
    return [right * 25.4 / 96 for _, _, right, _ in places]


def wide(ages, value=1234.567, group="Proportion", heading="{}"):
    columns = [Column(str(age), heading.format(age), 3, group) for age in range(ages)]
    row = {"year": 2020, "quarter": 1} | {str(age): value for age in range(ages)}
    labels = [Column("year", "Year"), Column("quarter", "Quarter")]
    return Table("t", "Caption.", labels + columns, [row, row | {"summary": True}], "A note.")


WORDY = [Column(key, "W" * 60) for key in "abcdef"]


@pytest.mark.parametrize(
    "table",
    [
        *(wide(ages, 0.125) for ages in (13, 17, 20, 21, 45)),
        wide(12, 1e12),
        wide(8, group="unbroken" * 30, heading="a_run_with_quite_a_long_name_{}"),
        Table("t", "Caption.", WORDY, [dict.fromkeys("abcdef", "m" * 300)]),
        Table("t", "Caption.", [Column("x", "X", 0)], [{"x": "a long remark " * 30}]),
    ],
)
def test_no_table_runs_off_the_page_and_no_column_is_lost(tmp_path, table):
    edges = right_edges_mm(html_of(tmp_path, "{{ show(t) }}", t=table))
    assert len(edges) == len(table.parts)
    assert max(edges) == pytest.approx(190, abs=0.05)
    shown = dict.fromkeys(column.key for part in table.parts for column in part.columns)
    assert list(shown) == [column.key for column in table.columns]


def test_a_divided_table_repeats_its_labels_and_keeps_its_number_and_groups(tmp_path):
    columns = [Column(f"{g}{age}", str(age), 3, g) for g in "ABC" for age in range(9)]
    rows = [{"year": 2020} | {column.key: 0.5 for column in columns}]
    table = Table("t", "Caption.", [Column("year", "Year"), *columns], rows, "A note.")
    assert [part.groups for part in table.parts] == [
        [("", 1), ("A", 9), ("B", 9)],
        [("", 1), ("C", 9)],
    ]
    html = html_of(tmp_path, "{{ show(t) }}", t=table)
    assert re.findall("<b>(Table.*?)</b>", html) == ["Table 1.", "Table 1, continued."]
    assert html.count("A note.") == 1


def test_an_authors_table_stays_on_the_page(tmp_path):
    (tmp_path / "prose" / "own").mkdir(parents=True)
    (tmp_path / "prose/own/closing.md").write_text("\n".join(c * 30 for c in ("|Word", "|-", "|1")))
    assert right_edges_mm(html_of(tmp_path, "")) == [pytest.approx(190, abs=0.05)]


def test_tables_stay_whole_and_text_fills_the_page_that_one_leaves(tmp_path):
    tables = {
        name: Table(
            name, "Caption.", [Column("x", "X")], [{"x": f"{name}{n}"} for n in range(rows)]
        )
        for name, rows in {"first": 52, "second": 30, "third": 30, "endless": 90}.items()
    }
    paragraphs = "".join(f"<p>Paragraph{n} {'and so on ' * 40}</p>" for n in range(9))
    template = "{{ show(first) }}" + paragraphs
    template += "{{ show(second) }}{{ show(third) }}{{ show(endless) }}"
    content = pdf.to_pdf(html_of(tmp_path, template, **tables))
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]

    def pages_of(word):
        return [at for at, text in enumerate(pages) if re.search(rf"{word}\d", text)]

    assert pages_of("Paragraph") == [0]
    assert [pages_of(name) for name in tables] == [[1], [2], [3], [3, 4, 5]]
