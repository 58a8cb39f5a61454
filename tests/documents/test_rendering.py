import datetime
import io
import sys
import threading
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from pypdf import PdfReader

from agulhas.reports import figures, pdf
from agulhas.reports.blocks import Column, Table
from agulhas.reports.document import Document, Section
from agulhas.reports.html import Imprint, to_html
from agulhas.reports.text import number, significant, year_ranges
from agulhas.store.errors import ReportError
from agulhas.store.settings.documents import DocumentSettings

HOSTILE = '</style><b>R$1 & "co"</b> {{ 7 * 7 }}'


def page(tmp_path, template, simulated=False, **values):
    (tmp_path / "templates").mkdir(exist_ok=True)
    (tmp_path / "templates" / "own.html").write_text(template)
    settings = DocumentSettings(authors=[HOSTILE], numbers={"advice": "SWG/01"})
    imprint = Imprint(HOSTILE, datetime.date(2008, 1, 2), simulated, settings, tmp_path)
    document = Document("advice-2008", "advice", "Title", [])
    return to_html(document, [Section("own.html", values)], imprint)


def texts(content):
    return [each.extract_text() for each in PdfReader(io.BytesIO(content)).pages]


def test_numbers_round_as_readers_do_and_are_never_nan():
    assert [number(2.5), number(1234.565, 2), number(-0.001, 1)] == ["3", "1,234.57", "0.0"]
    assert [significant(0.012345), significant(-1.5e-7)] == ["0.0123", "−1.50 × 10⁻⁷"]
    assert year_ranges([1990, 1984, 1985, 1992]) == "1984–1985, 1990 and 1992"
    with pytest.raises(ReportError, match="not a number"):
        number(float("nan"))


def test_decimal_points_line_up_whatever_follows_them():
    rows = [{"x": text} for text in ("1,204", "−0.125", "3.5%*", "undefined")]
    cells = Table("t", "Caption", [Column("x", "X", 0)], rows).cells
    assert [space_em for ((_, space_em),) in cells] == [2, 0.25, 0, 0]


def test_references_reach_forward_and_a_broken_one_is_an_error(tmp_path):
    table = Table("t", "Caption", [Column("x", "X", 1)], [{"x": 1.25}])
    html = page(tmp_path, '{{ ref("t") }} {{ ref("s") }}<h2 id="s">S</h2>{{ show(t) }}', t=table)
    assert '<a class="ref" href="#t">Table\xa01</a> <a class="ref" href="#s">Section\xa01' in html
    with pytest.raises(ReportError, match="not placed"):
        page(tmp_path, '{{ ref("t") }}')


def test_users_text_stays_text_and_simulation_is_marked_on_every_page(tmp_path):
    with figures.house_style():
        canvas, (axes,) = figures.panels()
        axes.set_title(HOSTILE)
        figure = figures.finish(canvas, "f", HOSTILE, HOSTILE)
    table = Table("t", HOSTILE, [Column("x", HOSTILE)], [{"x": HOSTILE}] * 70)
    html = page(tmp_path, "{{ show(f) }}{{ show(t) }}", simulated=True, f=figure, t=table)
    content = pdf.to_pdf(html)
    pages = texts(content)
    assert len(pages) == 2
    assert all("SIMULATED" in text and "SWG/01" in text and HOSTILE in text for text in pages)
    assert content == pdf.to_pdf(html)


def test_authors_add_prose_and_style_and_nothing_is_fetched(tmp_path):
    requests = []

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/logo.png"
        (tmp_path / "prose" / "advice").mkdir(parents=True)
        (tmp_path / "prose/advice/closing.md").write_text("## Dissent\n\n*One* <i>member</i>.")
        (tmp_path / "templates").mkdir()
        (tmp_path / "templates/extra.css").write_text("h1::after { content: ' (draft)' }")
        (text,) = texts(pdf.to_pdf(page(tmp_path, f'<img src="{url}" alt="Logo">')))
        server.shutdown()
    assert "Title (draft)" in text
    assert "Dissent" in text
    assert "One <i>member</i>." in text
    assert requests == []


def test_a_missing_pango_is_named_with_its_remedy(tmp_path, monkeypatch):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    with pytest.raises(ReportError, match=r"Pango.*To fix it: .*pango"):
        pdf.load_weasyprint()
