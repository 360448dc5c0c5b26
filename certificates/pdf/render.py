"""Renders a template as PDF/A-3b."""

import atexit
import threading
from base64 import b64encode
from collections.abc import Mapping
from functools import cache
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string

from certificates.pdf import libraries
from lab.errors import Refusal
from lab.models import StoredFile
from metrology.findings import Finding

# Pango's font map is not safe across threads, and a preview can meet the embedded worker.
_rendering = threading.Lock()


def certificate_pdf(content: Mapping[str, Any], **marks: Any) -> bytes:
    """`marks` are what only an issued certificate has: its number, verification code and key."""
    logo = content["laboratory"]["logo"]
    context = {
        **content,
        **marks,
        "logo": logo and "data:image/png;base64," + b64encode(StoredFile.objects.get(pk=logo).read()).decode(),
        "deviations": [{**one, "finding": Finding.from_data(one["finding"])} for one in content["deviations"]],
    }
    return pdf_of(render_to_string("certificates/pdf/certificate.html", context))


def pdf_of(html: str) -> bytes:
    with _rendering:
        stylesheet, fonts, fetcher = _style()
        from weasyprint import HTML

        document = HTML(string=html, url_fetcher=fetcher)
        return bytes(document.write_pdf(stylesheets=[stylesheet], font_config=fonts, pdf_variant="pdf/a-3b"))


@cache
def _style() -> tuple[Any, Any, Any]:
    if not libraries.can_render():
        raise Refusal(libraries.advice())
    # WeasyPrint takes a second to import, which the web process should not pay at start-up.
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    fonts = FontConfiguration()
    atexit.register(_style.cache_clear)  # it removes its temporary folder only if freed before the interpreter ends
    # Only our own stylesheet may read a file, for its fonts. A document gets nothing but data: URLs.
    stylesheet = CSS(
        string=(settings.ASSETS / "static" / "pdf.css").read_text(encoding="utf-8"),
        base_url=f"{settings.FONTS.as_uri()}/",
        font_config=fonts,
        url_fetcher=URLFetcher(allowed_protocols=["file"], fail_on_errors=True),
    )
    return stylesheet, fonts, URLFetcher(allowed_protocols=["data"], fail_on_errors=True)
