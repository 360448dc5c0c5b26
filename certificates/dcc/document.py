"""The whole document, from a certificate's frozen content alone."""

from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from django.utils import translation
from lxml import etree

from certificates.content import title_of
from certificates.dcc import administration, method, results, statements
from certificates.dcc.elements import dcc, language, typed, worded

SCHEMA_VERSION = "3.3.0"
_SCHEMA_LOCATION = "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation"


def dcc_xml(content: Mapping[str, Any], *, number: str, verification_code: str) -> bytes:
    # The language that the file declares must be that of its words.
    with translation.override(content.get("language") or language()):
        title = title_of(content)
        root = dcc(
            "digitalCalibrationCertificate",
            dcc(
                "administrativeData",
                dcc("dccSoftware", dcc("software", typed("name", "Rocío"), dcc("release", f"v{version('rocio')}"))),
                administration.core_data(content, number, verification_code),
                administration.items(content),
                administration.laboratory(content),
                administration.responsible_people(content),
                administration.customer(content, "customer"),
                statements.statements(content, title),
            ),
            dcc(
                "measurementResults",
                dcc(
                    "measurementResult",
                    worded("name", title),
                    method.used_methods(content),
                    method.measuring_equipment(content),
                    method.influence_conditions(content),
                    results.results(content),
                ),
            ),
            schemaVersion=SCHEMA_VERSION,
        )
    root.set(_SCHEMA_LOCATION, f"https://ptb.de/dcc https://ptb.de/dcc/v{SCHEMA_VERSION}/dcc.xsd")
    return etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)
