"""A project's templates, links, saved jobs and library settings can do nothing outside it."""

import base64
import datetime
import io
import json
import os
import pickle
import shutil
import subprocess
import sys
import threading
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer

import duckdb
import numpy as np
import pytest
from PIL import EpsImagePlugin
from pypdf import PdfReader
from safety_support import run_own_sql

from agulhas import AgulhasError
from agulhas.model.jobs import plain
from agulhas.model.jobs.checkpoints import fingerprints
from agulhas.model.jobs.job import Job, Outcome
from agulhas.model.jobs.pool import open_pool
from agulhas.model.projection.profile import Point, Profile
from agulhas.reports.document import Document, Section
from agulhas.reports.html import Imprint, to_html
from agulhas.reports.pdf import to_pdf
from agulhas.store.errors import ReportError


def page(folder, stem="advice-2008", values=None, **templates):
    (folder / "templates").mkdir(exist_ok=True)
    for name, text in ({"own_html": ""} | templates).items():
        (folder / "templates" / name.replace("_", ".")).write_text(text, encoding="utf-8-sig")
    imprint = Imprint("Fishery", datetime.date(2008, 1, 2), project_folder=folder)
    return to_html(Document(stem, "advice", "T", []), [Section("own.html", values or {})], imprint)


@pytest.mark.parametrize(
    "expression",
    [
        "cycler.__init__.__globals__.os.mkdir(marker)",
        "(show | attr('__globals__'))['Path'](marker).mkdir()",
        "imprint.project_folder.joinpath(marker).mkdir()",
        "([imprint.project_folder] | map(attribute='joinpath') | first)(marker).mkdir()",
        "imprint.settings.parse_raw('', proto='pickle', allow_pickle=True)",
        "array.tofile(marker)",
        "array_item.dump(marker)",
        "'{0.__class__}'.format(imprint)",
    ],
)
def test_a_template_cannot_reach_what_acts(tmp_path, outside, expression):
    values = {"marker": str(outside / "marker"), "array": np.ones(2), "array_item": np.float64(1)}
    with pytest.raises(ReportError, match="is unsafe"):
        page(tmp_path, values=values, own_html=f"{{{{ {expression} }}}}")


def test_the_style_sheet_is_a_template_and_is_held_in_too(tmp_path, outside):
    with pytest.raises(ReportError, match="is unsafe"):
        page(tmp_path, extra_css=f"{{{{ lipsum.__globals__.os.mkdir('{outside}/marker') }}}}")


def test_all_that_templates_are_offered_works(tmp_path):
    html = page(
        tmp_path,
        page_html="""{% extends "agulhas/page.html" %}
        {% block title %}DRAFT{{ super() }}{% endblock %}""",
        parts_html="{% macro twice(x) %}{{ x }}{{ x }}{% endmacro %}",
        own_html="""{% import "parts.html" as parts %}{% set kept = namespace(all=[]) %}
        {% for key, x in {"a": 1234.5}.items() %}{{ kept.all.append(key.upper()) or "" }}
        [{{ loop.index }} {{ x | tonnes }} {{ parts.twice(kept.all[0]) }} {{ "{:.1f}".format(x) }}
        {{- " " ~ imprint.date.strftime("%Y") }} {{ imprint.settings.authors | length }}]
        {% endfor %}{{ equation("e", "x^2") }}{{ ref("e") }}""",
    )
    assert "DRAFT" in html and "Equation\xa01" in html and "\ufeff" not in html
    assert "[1 1,235\xa0t AA 1234.5 2008 0]" in html


def test_a_browser_is_told_to_run_and_load_nothing_before_any_template_speaks(tmp_path):
    for start in ("", "<!DOCTYPE html><html lang='x' onload='f()'><!--"):
        html = page(tmp_path, page_html=f"{start}<script>f()</script>")
        assert html.index("default-src 'none'") < html.index("f()")


def test_a_link_or_a_name_puts_no_private_file_in_a_document(tmp_path, outside):
    project = tmp_path / "project"
    (project / "prose" / "assessment-").mkdir(parents=True)
    (tmp_path / "closing.md").write_text("secret")
    assert "secret" not in page(project, stem="assessment-/../../..")
    with pytest.raises(ReportError, match="cannot be filled"):
        page(project, own_html='{% include "../../outside/private.csv" %}')
    (tmp_path / "house.css").write_text("h1 { color: teal }")
    (project / "templates" / "extra.css").symlink_to(tmp_path / "house.css")
    assert "teal" in page(project)
    (project / "templates" / "style.css").symlink_to(outside / "private.csv")
    with pytest.raises(ReportError, match="outside the project"):
        page(project)


def test_a_pdf_takes_in_no_file_no_url_and_no_postscript(outside, monkeypatch):
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    def embedded(kind, text):
        return f"data:{kind};base64,{base64.b64encode(text.encode()).decode()}"

    monkeypatch.setattr(EpsImagePlugin, "Ghostscript", lambda *_, **__: asked.append("PostScript"))
    eps = "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n%%EndComments\nshowpage\n%%EOF\n"
    html = f'<html lang="en"><title>T</title><img alt="a" src="{embedded("image/png", eps)}">'
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for url in (f"http://127.0.0.1:{server.server_port}/a", (outside / "private.csv").as_uri()):
            svg = f"""<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">
                <style>@import url({url});</style>
                <image href="{url}"/><use href="{url}#a"/></svg>"""
            html += f"""<link rel="attachment" href="{url}"><link rel="stylesheet" href="{url}">
                <style>@import "{url}"; @font-face {{ font-family: f; src: url({url}) }}
                p {{ font-family: f; background: url({url}) }}</style><p>Text</p>{svg}
                <a rel="attachment" href="{url}">a</a><object data="{url}"></object>
                <img alt="a" src="{embedded("image/svg+xml", svg)}">"""
        content = to_pdf(html)
        server.shutdown()
    assert asked == []
    assert not PdfReader(io.BytesIO(content)).attachments


@pytest.mark.parametrize(
    ("link", "action"),
    [
        (".agulhas", lambda project: project.build()),
        (".agulhas/writer.lock", lambda project: project.build()),
        (".agulhas/jobs", lambda project: open_pool(project.work_folder, workers=1).__enter__()),
        ("reports", lambda project: project.report()),
        ("exports", lambda project: project.export(["meta.database"])),
        ("releases", lambda project: project.release("r1")),
    ],
)
def test_nothing_is_written_through_a_link_out_of_the_project(bare, outside, link, action):
    shutil.rmtree(bare.work_folder)
    (bare.folder / link).parent.mkdir(exist_ok=True)
    (bare.folder / link).symlink_to(outside / "private.csv" if "lock" in link else outside)
    with pytest.raises(AgulhasError, match="writes nothing outside a project"):
        action(bare)


def test_a_link_in_a_files_place_is_replaced_and_a_name_makes_no_folder(bare, outside):
    (bare.folder / "exports").mkdir()
    drafts = (".agulhas/draft.duckdb", ".agulhas/draft.duckdb.wal")
    for name in ("exports/tables.xlsx", "exports/meta.database.csv", *drafts):
        (bare.folder / name).symlink_to(outside / "private.csv")
    run_own_sql(bare, {})
    with duckdb.connect(bare.database_path) as con:
        con.execute('CREATE TABLE "/../..\\c:x" AS SELECT 1')
    paths = bare.export(["meta.database"]) + bare.export(
        ["meta.database", "main./../..\\c:x"], "csv"
    )
    assert [path.name for path in paths[1:]] == ["meta.database.csv", "main._.._.._c_x.csv"]
    assert not any(path.is_symlink() for path in paths)


class MakesFolder:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


def test_a_saved_job_is_never_unpickled(tmp_path, outside):
    job = Job(abs, (-3,))
    (tmp_path / "jobs").mkdir()
    as_record = json.dumps(
        ["record", "subprocess", "Popen", ["list", "mkdir", f"{outside}/marker"]]
    )
    for planted in (pickle.dumps(MakesFolder(outside / "marker")), as_record.encode()):
        (tmp_path / "jobs" / fingerprints([job])[0]).write_bytes(sha256(planted).digest() + planted)
        with open_pool(tmp_path, workers=1) as pool:
            assert pool.run([job], "Trying") == [Outcome(3)]


def test_outcomes_come_back_from_plain_data_as_they_were():
    array = np.arange(6.0).reshape(2, 3).T
    value = {("a", 1): [Point(np.float64(0.1), np.inf, None), np.int32(2), {True}, b"\0"]}
    assert repr(plain.loads(plain.dumps(value))) == repr(value)
    profile = plain.loads(plain.dumps(Profile(array, np.empty((0, 2)))))
    assert np.array_equal(profile.biomass_t, array) and profile.biomass_t.flags.writeable
    assert profile.objective_increase.shape == (0, 2)


def test_libraries_take_no_settings_from_a_project_that_is_the_current_folder(bare):
    (bare.folder / "matplotlibrc").write_text("text.usetex: True")
    (bare.folder / ".numba_config.yaml").write_text("cache_dir: .agulhas")
    script = """import agulhas.reports, matplotlib
print(matplotlib.rcParams["text.usetex"])
import agulhas.model"""
    done = subprocess.run(
        [sys.executable, "-P", "-c", script], cwd=bare.folder, capture_output=True, text=True
    )
    assert done.stdout == "False\n"
    assert "a project may not configure it" in done.stderr
