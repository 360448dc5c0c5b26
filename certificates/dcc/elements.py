"""The building blocks of a DCC. All text enters the tree here, so none of it can break the XML."""

import re
from collections.abc import Mapping
from typing import Any

from django.utils.translation import get_language
from lxml import etree

from instruments.dcc.vocabulary import NAMESPACES

Element = etree._Element
Data = Mapping[str, Any]

# XML 1.0 has no way to write these, not even as character references.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def language() -> str:
    return (get_language() or "en")[:2]


def writable(value: str | None) -> str:
    return _UNWRITABLE.sub(" ", value or "").strip()


def dcc(tag: str, /, *parts: Element | str | None, **attributes: str | None) -> Element:
    return _element("dcc", tag, parts, attributes)


def si(tag: str, /, *parts: Element | str | None) -> Element:
    return _element("si", tag, parts, {})


def optional(tag: str, value: str | None) -> Element | None:
    """The schema forbids an empty element where it allows a missing one."""
    return dcc(tag, value) if writable(value) else None


def worded(tag: str, *lines: str | None) -> Element:
    """Our own words, in the certificate's language."""
    return dcc(tag, dcc("content", _joined(lines), lang=language()))


def typed(tag: str, *lines: str | None) -> Element:
    """A user's text, whose language is not known."""
    return dcc(tag, dcc("content", _joined(lines)))


def identification(issuer: str, value: str | None, name: str, kind: str | None = None) -> Element | None:
    if not writable(value):
        return None
    return dcc("identification", dcc("issuer", issuer), dcc("value", value), worded("name", name), refType=kind)


def maker_and_model(equipment: Data) -> list[Element | None]:
    maker = dcc("manufacturer", typed("name", equipment["maker"])) if writable(equipment["maker"]) else None
    return [maker, optional("model", equipment["model"])]


def referral(tag: str, name: str, number: str, sha256: str | None = None) -> Element:
    """Names another document. The schema demands its hash; "analogue" is PTB's word for having none."""
    return dcc(
        tag,
        typed("referral", name),
        dcc("referralID", number),
        dcc("procedure", "SHA256" if sha256 else "analogue"),
        dcc("value", sha256 or "analogue"),
    )


def _joined(lines: tuple[str | None, ...]) -> str:
    return "\n".join(filter(None, map(writable, lines)))


def _element(
    prefix: str, tag: str, parts: tuple[Element | str | None, ...], attributes: Mapping[str, str | None]
) -> Element:
    given = {name: value for name, value in attributes.items() if value}
    element = etree.Element(f"{{{NAMESPACES[prefix]}}}{tag}", given, nsmap=NAMESPACES)
    for part in parts:
        if isinstance(part, str):
            element.text = writable(part)
        elif part is not None:
            element.append(part)
    return element
