"""From a file's bytes to a DCC's tree, without following anything that the file points to."""

import re

from lxml import etree

from instruments.dcc.attachments import xml_attachments
from instruments.dcc.tree import Element
from instruments.dcc.vocabulary import NAMESPACES
from metrology.wording import MetrologyError, gettext_noop

_MEGABYTE = 2**20
LARGEST_XML = 10 * _MEGABYTE
LARGEST_PDF = 50 * _MEGABYTE
_ROOT = f"{{{NAMESPACES['dcc']}}}digitalCalibrationCertificate"


def open_dcc(content: bytes) -> Element:
    is_pdf = b"%PDF-" in content[:1024] and not content.lstrip().startswith(b"<")
    limit = LARGEST_PDF if is_pdf else LARGEST_XML
    if len(content) > limit:
        raise MetrologyError(gettext_noop("The file is larger than %(limit)s MB."), limit=limit // _MEGABYTE)
    root = _embedded(content) if is_pdf else _parsed(content)
    if root.tag != _ROOT:
        raise MetrologyError(gettext_noop("This XML file is not a Digital Calibration Certificate."))
    version = root.get("schemaVersion", "").strip()
    if not re.fullmatch(r"3\.[123](\.\d+.*)?", version):
        raise MetrologyError(
            gettext_noop("This DCC follows schema “%(version)s”. Schemas 3.1 to 3.3 can be read."), version=version[:20]
        )
    return root


def _embedded(pdf: bytes) -> Element:
    found, refusals = [], []
    for attachment in dict.fromkeys(xml_attachments(pdf, LARGEST_XML)):
        try:
            found.append(_parsed(attachment))
        except MetrologyError as refusal:
            refusals.append(refusal)
    certificates = [root for root in found if root.tag == _ROOT]
    if len(certificates) > 1:
        raise MetrologyError(gettext_noop("This PDF holds several DCCs. Save the right one from it and load that."))
    if certificates:
        return certificates[0]
    if refusals:
        raise refusals[0]
    raise MetrologyError(gettext_noop("This PDF has no Digital Calibration Certificate attached."))


def _parsed(content: bytes) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise MetrologyError(
            gettext_noop("The file is neither a PDF nor well-formed XML: %(cause)s"), cause=str(error.msg)[:200]
        ) from error
    # An entity left unresolved would silently cut a list of values short.
    if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise MetrologyError(gettext_noop("The file has a DOCTYPE declaration, which a DCC does not use."))
    return root
