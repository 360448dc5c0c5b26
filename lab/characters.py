"""Cleans what people paste into a field, and refuses the characters that would change how other text reads."""

import re
import unicodedata

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

# Word writes a sign from its Symbol font, and a list's bullet, as a private code that no other font has.
_FROM_WORD = {
    0xF020: " ", 0xF025: "%", 0xF02B: "+", 0xF02D: "−", 0xF03C: "<", 0xF03D: "=", 0xF03E: ">", 0xF044: "Δ",
    0xF057: "Ω", 0xF061: "α", 0xF062: "β", 0xF064: "δ", 0xF06D: "µ", 0xF073: "σ", 0xF0A3: "≤", 0xF0A7: "•",
    0xF0B0: "°", 0xF0B1: "±", 0xF0B3: "≥", 0xF0B4: "×", 0xF0B7: "•", 0xF0B8: "÷", 0xF0B9: "≠", 0xF0BB: "≈",
}  # fmt: skip
# Line breaks of Word and Excel, and invisible marks that come with a copied telephone number or web page.
_PASTED = {
    **dict.fromkeys((0x0B, 0x0C, 0x85, 0x2028, 0x2029), "\n"),
    **dict.fromkeys((0xAD, 0x200B, 0x200E, 0x202A, 0x202C, 0x2060, 0xFEFF), ""),
}
_PLAIN = {**_FROM_WORD, **_PASTED}
# Those of C0 and C1 other than tabs and line ends, and those that set the direction of the text after them.
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\u202b\u202d\u202e\u2066-\u2069]")


def plain_text(typed: str) -> str:
    """The same text, with each character that has a plain equivalent replaced by it."""
    return typed.translate(_PLAIN)


def refuse_controls(typed: str) -> None:
    if found := _CONTROL.search(typed):
        message = _("This has an invisible control character (%(code)s) at position %(place)s. Type it again.")
        raise ValidationError(message, code="control", params={"code": code_of(found[0]), "place": found.start() + 1})


def code_of(character: str) -> str:
    return f"U+{ord(character):04X}"


def describe(character: str) -> str:
    """For a message: the character with its code, or the code alone where it would not show."""
    is_visible = not unicodedata.category(character).startswith("C")
    return f"“{character}” ({code_of(character)})" if is_visible else code_of(character)
