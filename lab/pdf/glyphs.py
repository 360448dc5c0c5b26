"""Which characters the documents' typeface can print. PDF/A forbids the empty box that stands for any other."""

import unicodedata
from functools import cache
from html import escape

from django.conf import settings

from lab.characters import plain_text

# Signs that it lacks, and that have a plain equivalent.
_EQUIVALENTS = {
    "→": "->",
    "←": "<-",
    "⇒": "=>",
    "⌀": "Ø",
    "\u200c": "",
    "\u200d": "",
    "\ufe0f": "",
    **dict.fromkeys("▪◦●■‣∙", "•"),
}


@cache
def _printable() -> frozenset[str]:
    """Returns the typeface's characters, which are the same in its regular, italic and medium faces."""
    from fontTools.ttLib import TTFont

    with TTFont(settings.FONTS / "Roboto-Regular.ttf", lazy=True) as font:
        in_font = map(chr, font.getBestCmap())
        visible = frozenset(character for character in in_font if not unicodedata.category(character).startswith("C"))
        return visible | frozenset("\t\r\n")


def as_printed(text: str) -> str:
    """Returns the text with plain equivalents for what the typeface lacks. A character that has none stays."""
    if set(text) <= _printable():
        return text
    text = unicodedata.normalize("NFC", plain_text(text))
    replacements = {}
    for character in set(text) - _printable():
        plain = _EQUIVALENTS.get(character, unicodedata.normalize("NFKC", character))
        if set(plain) <= _printable():
            replacements[ord(character)] = plain
    return text.translate(replacements)


def missing_from(text: str) -> list[str]:
    """The characters that cannot be printed, each once, in order."""
    return [character for character in dict.fromkeys(as_printed(text)) if character not in _printable()]


def with_missing_marked(html: str) -> str:
    """Returns the HTML with each unprintable character replaced by its equivalent or by U+FFFD.

    This is the last resort, for text that nobody can correct any more. Equivalents are escaped, since some hold a "<".
    """
    replacements = {}
    for character in set(html) - _printable():
        replacements[ord(character)] = "\ufffd" if missing_from(character) else escape(as_printed(character))
    return html.translate(replacements) if replacements else html
