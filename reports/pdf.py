"""HTML to a tagged PDF that repeats byte for byte, with no network and no system fonts."""

import atexit
import contextlib
import io
import logging
import os
import sys
from collections.abc import Iterator
from functools import cache
from types import ModuleType
from typing import Any
from xml.etree.ElementTree import Element

from ..store.errors import ReportError
from .pagination import MEASURING_STYLE, Rectangles, paginate
from .widths import font_folder

_FONTS = (
    ("STIXGeneral", "STIXGeneral.ttf", "normal", "normal"),
    ("STIXGeneral", "STIXGeneralBol.ttf", "bold", "normal"),
    ("STIXGeneral", "STIXGeneralItalic.ttf", "normal", "italic"),
    ("STIXGeneral", "STIXGeneralBolIta.ttf", "bold", "italic"),
    ("Agulhas Fallback", "DejaVuSerif.ttf", "normal", "normal"),
    ("Agulhas Mono", "DejaVuSansMono.ttf", "normal", "normal"),
)
_POSTSCRIPT_MARKS = (b"%!PS", b"\xc5\xd0\xd3\xc6")
_PANGO_REMEDIES = {
    "darwin": "brew install pango",
    "win32": "install MSYS2, then run in its shell: pacman -S mingw-w64-x86_64-pango",
    "linux": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 "
    "(on Fedora: sudo dnf install pango)",
}


def load_weasyprint() -> ModuleType:
    """Import WeasyPrint, or say how to install the system library that it needs."""
    try:
        # When it fails it also prints advice of its own, on standard output.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        remedy = _PANGO_REMEDIES.get(sys.platform, _PANGO_REMEDIES["linux"])
        raise ReportError(
            f"PDFs need the Pango library, which is missing. To fix it: {remedy}"
        ) from error
    return weasyprint  # type: ignore[no-any-return, unused-ignore]


@cache
def _fonts() -> tuple[Any, Any]:
    weasyprint = load_weasyprint()
    # Without HarfBuzz-Subset, fonts embed just as well, but with this warning for every one.
    logging.getLogger("weasyprint").addFilter(lambda line: "HarfBuzz-Subset" not in str(line.msg))
    configuration = weasyprint.text.fonts.FontConfiguration()
    faces = "".join(
        f'@font-face {{ font-family: "{family}"; src: url("{(font_folder() / file).as_uri()}");'
        f" font-weight: {weight}; font-style: {style} }}"
        for family, file, weight, style in _FONTS
    )
    fetcher = weasyprint.URLFetcher(allowed_protocols={"file"})
    # The configuration deletes its folder when dropped, which fails once Python is shutting down.
    atexit.register(_fonts.cache_clear)
    return configuration, weasyprint.CSS(
        string=faces, font_config=configuration, url_fetcher=fetcher
    )


@contextlib.contextmanager
def _fixed_font_dates() -> Iterator[None]:
    """Embedded fonts are stamped with the time unless this variable is set."""
    given = "SOURCE_DATE_EPOCH" in os.environ
    os.environ.setdefault("SOURCE_DATE_EPOCH", "0")
    try:
        yield
    finally:
        if not given:
            del os.environ["SOURCE_DATE_EPOCH"]


def _embedded_only() -> Any:
    weasyprint = load_weasyprint()

    class Fetcher(weasyprint.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            response = super().fetch(url, headers)
            content = response.read()
            if content.startswith(_POSTSCRIPT_MARKS):
                raise ValueError("PostScript is a program, which Pillow would have Ghostscript run")
            return weasyprint.urls.URLFetcherResponse(response.url, content, response.headers)

    return Fetcher(allowed_protocols={"data"})


def to_pdf(html: str) -> bytes:
    """Lay out a page of HTML. Only what it embeds is loaded: no URL, and no file."""
    weasyprint = load_weasyprint()
    configuration, faces = _fonts()
    fetcher, options = _embedded_only(), {"font_config": configuration, "cache": {}}

    def measure(root: Element) -> Rectangles:
        skeleton = weasyprint.HTML(string="", url_fetcher=fetcher)
        skeleton.etree_element[:] = root
        endless = weasyprint.CSS(string=MEASURING_STYLE)
        pages = skeleton.render(stylesheets=[faces, endless], **options).pages
        return {id: place for page in pages for id, place in page.anchors.items()}

    page = weasyprint.HTML(string=html, url_fetcher=fetcher)
    paginate(page.etree_element, measure)
    with _fixed_font_dates():
        pdf: bytes = page.write_pdf(stylesheets=[faces], pdf_variant="pdf/ua-1", **options)
    return pdf
