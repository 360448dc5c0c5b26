"""The XML files attached to a PDF."""

import zlib
from collections.abc import Iterator
from io import BytesIO
from typing import Any

from metrology.wording import MetrologyError, gettext_noop


def xml_attachments(pdf: bytes, limit: int) -> list[bytes]:
    """Returns the XML files attached to a PDF. `limit` bounds their total size once inflated."""
    # pyHanko is slow to import, which the web process should not pay at start-up.
    from pyhanko.pdf_utils.reader import PdfFileReader

    attachments: list[bytes] = []
    try:
        reader = PdfFileReader(BytesIO(pdf), strict=False)
        if reader.encrypted:
            raise MetrologyError(gettext_noop("This PDF is encrypted. Save the DCC from it and load that."))
        for stream in _xml_streams(reader.root):
            room = limit - sum(map(len, attachments))
            attachments.append(_inflated(stream, room + 1))
            if len(attachments[-1]) > room:
                raise MetrologyError(
                    gettext_noop("The XML attached to this PDF is larger than %(limit)s MB."), limit=limit // 2**20
                )
    except MetrologyError:
        raise
    except Exception as error:  # a damaged PDF makes pyHanko raise errors of many kinds
        raise MetrologyError(gettext_noop("This PDF is damaged, so its attachments cannot be read.")) from error
    return attachments


def _xml_streams(catalogue: Any) -> Iterator[Any]:
    seen = set()
    for specification in _file_specifications(catalogue):
        if "/EF" not in specification:
            continue
        files = specification["/EF"]
        stream = files["/F"] if "/F" in files else files["/UF"]
        labels = [_entry(specification, "/UF", ""), _entry(specification, "/F", ""), _entry(stream, "/Subtype", "")]
        if id(stream) not in seen and any(str(label).lower().endswith((".xml", "/xml")) for label in labels):
            seen.add(id(stream))
            yield stream


def _file_specifications(catalogue: Any) -> Iterator[Any]:
    yield from (entry.get_object() for entry in _entry(catalogue, "/AF", []))
    nodes = [_entry(_entry(catalogue, "/Names", {}), "/EmbeddedFiles", {})]
    seen = set()
    for node in nodes:
        yield from (entry.get_object() for entry in list(_entry(node, "/Names", []))[1::2])
        for reference in _entry(node, "/Kids", []):
            child = reference.get_object()
            if id(child) not in seen:  # a damaged tree may loop
                seen.add(id(child))
                nodes.append(child)


def _entry(dictionary: Any, key: str, default: Any) -> Any:
    """Unlike `get`, indexing follows an indirect reference."""
    try:
        return dictionary[key]
    except KeyError:
        return default


def _inflated(stream: Any, limit: int) -> bytes:
    filters = _entry(stream, "/Filter", [])
    filters = [filters] if isinstance(filters, str) else list(filters)
    if not filters:
        return bytes(stream.encoded_data[:limit])
    if filters != ["/FlateDecode"]:
        raise MetrologyError(
            gettext_noop("This PDF's attachment is packed in an unusual way. Save the DCC from it and load that.")
        )
    return zlib.decompressobj().decompress(stream.encoded_data, limit)
