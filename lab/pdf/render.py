"""Renders a template as PDF/A-3b."""

import atexit
import gc
import threading
from base64 import b64encode
from collections.abc import Mapping
from functools import cache
from io import BytesIO
from typing import Any

from django.conf import settings

from lab.errors import Refusal
from lab.models import StoredFile
from lab.pdf import libraries
from lab.pdf.glyphs import with_missing_marked

# Pango's font map is not safe across threads, and a preview can meet the embedded worker.
_rendering = threading.Lock()


def data_url(content: bytes, content_type: str) -> str:
    return f"data:{content_type};base64,{b64encode(content).decode()}"


def logo_url(pk: int | None) -> str | None:
    return data_url(StoredFile.objects.get(pk=pk).read(), "image/png") if pk else None


def pdf_of(html: str, attached: Mapping[str, bytes] | None = None) -> bytes:
    with _rendering:
        pdf = _rendered(html, attached)
        # A laid-out document is all cycles. Left to pile up, they would halt every thread for most of a second.
        gc.collect()
    return pdf


def _rendered(html: str, attached: Mapping[str, bytes] | None) -> bytes:
    stylesheet, fonts, fetcher = _style()
    from weasyprint import HTML, Attachment

    files = [
        Attachment(file_obj=BytesIO(content), name=name, description=name, relationship="Data")
        for name, content in sorted((attached or {}).items())  # a PDF's tree of names must be in order
    ]
    document = HTML(string=with_missing_marked(html), url_fetcher=fetcher)
    return bytes(
        document.write_pdf(
            stylesheets=[stylesheet],
            font_config=fonts,
            pdf_variant="pdf/a-3b",
            attachments=files,
            finisher=_list_files_once,
        )
    )


def _list_files_once(document: Any, pdf: Any) -> None:
    """WeasyPrint lists each attachment twice among the associated files."""
    if files := pdf.catalog.get("AF"):
        files[:] = dict.fromkeys(files)


@cache
def _style() -> tuple[Any, Any, Any]:
    if not libraries.can_render():
        raise Refusal(libraries.advice())
    # WeasyPrint takes a second to import, which the web process should not pay at start-up.
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    # All that is loaded by now stays. Searching it for garbage would cost 0.2 s every few certificates.
    gc.collect()
    gc.freeze()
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


def qr_url(address: str) -> str:
    import segno

    return str(segno.make_qr(address, error="m").svg_data_uri(border=2, omitsize=True, xmldecl=False))
