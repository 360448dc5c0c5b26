"""Bytes to text."""

import codecs
import re
from collections.abc import Callable
from itertools import islice

import charset_normalizer

from metrology.wording import Sentence, gettext_noop
from tabular import limits
from tabular.answers import CODE_PAGES
from tabular.refusals import Choice, Question, excerpt, refusal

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
_GAP = re.compile(r"\x00{4,}")
# The no-break space of “p. m.” on Windows, a Mac and DOS, which is a letter in the other code pages.
_IN_HALF_DAY = re.compile(rb"[\xa0\xca\xff](?:(?<=[aApP]\..)(?=[mM]\b)|(?<=[0-9].)(?=[aApP]\.?[ \xa0\xca\xff]?[mM]\b))")
_WINDOWS = "cp1252"
_WESTERN_PAGES = (_WINDOWS, "cp850", "mac_roman")
_WESTERN_SIGNS = frozenset("°ºª±µ²³áéíóúñüçãõâêôàèäößÁÉÍÓÚÑÜÇÃÕÄÖ")
_SAMPLE = 2**16
_ASCII = bytes(range(128))
_ALSO_WESTERN = frozenset("\xa0«»¿¡´·–—‘’“”…€£©®™ÀÂÊÔÜÈëîïûùìòåøÅØ")
# A run of signs, or what is “°F” on a Mac and a semicolon in Big5, straight after a word.
_MAYBE_EASTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[A-Za-z]\xa1[CFK]")
# Chinese in GBK often passes for the UTF-8 of other alphabets, but hardly ever for that of these.
_USUAL_IN_UTF8 = re.compile(r"[\xa0-\xff\u2010-\u2122\u4e00-\u9fff]")
# What "surrogateescape" makes of the bytes that are not UTF-8.
_STRAY = re.compile(r"[\udc80-\udcff]")
_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def decode(content: bytes, code_page: Callable[[bytes], str]) -> str:
    """Returns a file's text, or refuses a file that is not a table in text.

    `code_page` names the encoding of a file that is not Unicode.
    """
    if _PICTURE.match(content):
        raise refusal(gettext_noop("This is a picture, not a table. Export the data as CSV or as a spreadsheet."))
    if content.startswith(b"%PDF"):
        raise refusal(gettext_noop("This is a PDF, not a table. Export the data as CSV or as a spreadsheet."))
    limits.check_line_length(content)
    # Loggers pad their last block with zeros, and DOS programs end a file with Ctrl-Z.
    text = _text(content, code_page).rstrip("\0\x1a")
    sample = _GAP.sub("", text[:_SAMPLE])
    if len(_CONTROL.findall(sample)) > len(sample) / 50:
        raise refusal(gettext_noop("This file is neither text nor a spreadsheet. Export the data as CSV or xlsx."))
    if _MARKUP.match(sample):
        raise refusal(gettext_noop("This file holds HTML, XML, RTF or JSON. Save the table as CSV or xlsx."))
    return _without_gaps(text).replace("\ufeff", "")


def _without_gaps(text: str) -> str:
    """A power cut leaves a run of zeros. The row that it interrupts may end within a figure, and is not read."""
    if "\0" not in text:
        return text
    *interrupted, last = _GAP.split(text)
    complete_rows = [part[: max(part.rfind("\n"), part.rfind("\r")) + 1] for part in interrupted]
    return "".join([*complete_rows, last])


def _text(content: bytes, code_page: Callable[[bytes], str]) -> str:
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
        content = _IN_HALF_DAY.sub(b" ", content)
        return _damaged_utf8(content) or content.decode(code_page(content), "replace")


def _damaged_utf8(content: bytes) -> str | None:
    """Decodes UTF-8 that has some Windows text pasted into it. None for any other file.

    A code page's letters seldom form valid UTF-8, so a file in which most letters are valid is taken for UTF-8.
    """
    sample = content[:_SAMPLE].decode("utf-8", "surrogateescape")
    if not 0 < len(_USUAL_IN_UTF8.findall(sample)) >= len(_STRAY.findall(sample)):
        return None
    return content.decode("utf-8", "surrogateescape").translate(_AS_WINDOWS)


def likely_code_page(content: bytes) -> str:
    """Guesses the code page. Use it only for a preview, or where every possible page reads alike."""
    # A detector has too little to go on in a page of figures with one “ñ”, so the users' own languages come first.
    signs = content.translate(None, _ASCII)[:_SAMPLE]
    known = {}
    for page in _WESTERN_PAGES:
        known[page] = sum(sign in _WESTERN_SIGNS for sign in signs.decode(page, "replace"))
    # Where the pages tie, the one that spells “°C” wins.
    page = max(
        known, key=lambda page: (known[page], bool(re.search("[°º][CF]", content[:_SAMPLE].decode(page, "replace"))))
    )
    if known[page] >= 0.6 * len(signs):
        return page
    if len(signs) < 20:
        return _WINDOWS
    guess = charset_normalizer.from_bytes(content[:_SAMPLE]).best()
    return guess.encoding if guess else _WINDOWS


def possible_code_pages(content: bytes) -> list[str]:
    """Returns the code pages that fit, likeliest first. Only plainly Western text is narrowed down to one."""
    likely = likely_code_page(content)
    signs = bytes(set(content.translate(None, _ASCII)))
    plain = [page for page in _WESTERN_PAGES if set(signs.decode(page, "replace")) <= _WESTERN_SIGNS | _ALSO_WESTERN]
    if likely in plain and not _MAYBE_EASTERN.search(content, 0, _SAMPLE):
        # Windows is by far the commonest, and its dashes and apostrophes are the letters ñ, ó and í on a Mac.
        return [likely, _WINDOWS] if likely != _WINDOWS and _WINDOWS in plain else [likely]
    return list(dict.fromkeys([likely, *(page for page in CODE_PAGES if _fits(content, page))]))


def certain_code_page(content: bytes, answer: str | None) -> str:
    """Returns a list's code page, and asks if there is any doubt, since its names end up on certificates."""
    pages = [answer] if answer else possible_code_pages(content)
    if len(pages) > 1:
        raise _question(content, pages)
    return pages[0]


def harmless_code_page(content: bytes, answer: str | None, meaning: Callable[[bytes], object]) -> str:
    """Returns a log's code page, and asks only where the choice would change what is read.

    `meaning` is given the top of the file and its other non-ASCII lines, decoded with each page and encoded as UTF-8.
    """
    pages = [answer] if answer else possible_code_pages(content)
    if len(pages) > 1:
        lines = content.splitlines(keepends=True)
        later_lines = {
            line.translate(None, b"0123456789"): line for line in lines[limits.HEAD_ROWS :] if not line.isascii()
        }
        significant_lines = b"".join([*lines[: limits.HEAD_ROWS], *later_lines.values()])
        meanings = (meaning(significant_lines.decode(page, "replace").encode()) for page in pages)
        first = next(meanings)
        if len(later_lines) > limits.HEAD_ROWS or any(other != first for other in meanings):
            raise _question(content, pages)
    return pages[0]


def _fits(content: bytes, page: str) -> bool:
    try:
        # Not final, since a log may be cut off within a character.
        codecs.getincrementaldecoder(page)().decode(content)
    except UnicodeDecodeError:
        return False
    return True


def _question(content: bytes, pages: list[str]) -> Question:
    lines = islice((line for line in content.splitlines() if not line.isascii()), 200)
    richest_first = b"\t".join(sorted(lines, key=lambda line: -len(set(line.translate(None, _ASCII)))))
    readings: dict[int, str] = {}
    for page in CODE_PAGES:
        if page in pages:
            readings.setdefault(hash(content.decode(page, "replace")), page)
    shown = gettext_noop("As %(name)s: “%(text)s”")
    choices = []
    for page in readings.values():
        cells = dict.fromkeys(re.split(r"[;,|\t]", richest_first.decode(page, "replace")))
        text = excerpt(" ".join(cell for cell in cells if not cell.isascii()))
        choices.append(Choice(page, Sentence.of(shown, text=text, name=CODE_PAGES[page])))
    asked = gettext_noop("The file does not state its character encoding. Which of these looks correct?")
    return Question(Sentence.of(asked), "code_page", choices)
