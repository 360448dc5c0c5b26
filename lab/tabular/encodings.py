"""Bytes to text."""

import codecs
import re

import charset_normalizer

from lab.tabular.refusals import refusal
from metrology.wording import gettext_noop

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PICTURE = re.compile(rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp(?:hei|avi|mif)", re.DOTALL)
_MARKUP = re.compile(r"\s*(?:<(?:\?xml|!doctype|html|table)|\{\\rtf|\[?\s*\{\s*\")", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_WESTERN_SIGNS = frozenset("°ºª±µ²³áéíóúñüçãõâêôàèäößÁÉÍÓÚÑÜÇÃÕÄÖ")
_SAMPLE = 2**16
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
# What "surrogateescape" makes of the bytes that are not UTF-8.
_STRAY = re.compile(r"[\udc80-\udcff]")
_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def decode(content: bytes) -> str:
    if _PICTURE.match(content):
        raise refusal(gettext_noop("This is a picture, not a table. Export the data as CSV or as a spreadsheet."))
    if content.startswith(b"%PDF"):
        raise refusal(gettext_noop("This is a PDF, not a table. Export the data as CSV or as a spreadsheet."))
    # Loggers pad their last block with zeros, and DOS programs end a file with Ctrl-Z.
    text = _text(content).rstrip("\0\x1a")
    sample = text[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > len(sample) / 50:
        raise refusal(gettext_noop("This file is neither text nor a spreadsheet. Export the data as CSV or xlsx."))
    if _MARKUP.match(sample):
        raise refusal(gettext_noop("This file holds HTML, XML, RTF or JSON. Save the table as CSV or xlsx."))
    return text.replace("\ufeff", "")


def _text(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    even, odd = content[:400:2], content[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.8 * len(high) and not low.count(0):
            return content.decode(encoding, "replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return _damaged_utf8(content) or content.decode(_code_page(content), "replace")


def _damaged_utf8(content: bytes) -> str | None:
    """A code page's letters seldom form valid UTF-8, so where most do, the rest were pasted in from Windows."""
    sample = content[:_SAMPLE].decode("utf-8", "surrogateescape")
    if not 0 < len(_BEYOND_ASCII.findall(sample)) >= 2 * len(_STRAY.findall(sample)):
        return None
    return content.decode("utf-8", "surrogateescape").translate(_AS_WINDOWS)


def _code_page(content: bytes) -> str:
    # A detector has too little to go on in a page of figures with one “ñ”, so the users' own languages come first.
    signs = content.translate(None, bytes(range(128)))[:_SAMPLE]
    known = {page: sum(sign in _WESTERN_SIGNS for sign in signs.decode(page, "replace")) for page in _WESTERN_PAGES}
    # Where the pages tie, the one that spells “°C” wins.
    page = max(
        known, key=lambda page: (known[page], bool(re.search("[°º][CF]", content[:_SAMPLE].decode(page, "replace"))))
    )
    if known[page] >= 0.6 * len(signs):
        return page
    if len(signs) < 20:
        return _WESTERN_PAGES[0]
    guess = charset_normalizer.from_bytes(content[:_SAMPLE]).best()
    return guess.encoding if guess else _WESTERN_PAGES[0]
