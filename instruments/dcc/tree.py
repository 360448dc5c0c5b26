"""Look-ups in a parsed DCC."""

from lxml import etree

from instruments.dcc.vocabulary import NAMESPACES

Element = etree._Element


def every(element: Element, *paths: str) -> list[Element]:
    return [found for path in paths for found in element.findall(path, NAMESPACES)]


def texts(element: Element, *paths: str) -> list[str]:
    stripped = [" ".join((found.text or "").split()) for found in every(element, *paths)]
    return [text for text in stripped if text]


def first_text(element: Element, *paths: str) -> str:
    return next(iter(texts(element, *paths)), "")


def tag_of(element: Element) -> str:
    return etree.QName(element).localname


def kinds_of(element: Element) -> list[str]:
    return element.get("refType", "").split()


def of_kind(element: Element, path: str, kind: str) -> list[Element]:
    return [found for found in every(element, path) if kind in kinds_of(found)]


def label_of(element: Element) -> str:
    """Its refTypes and its names in every language."""
    return " ".join([*kinds_of(element), *texts(element, "dcc:name/dcc:content")])


def line_of(element: Element) -> str:
    return str(element.sourceline)
