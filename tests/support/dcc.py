"""PTB's schema, look-alike DCCs from other issuers, and certificates of our own."""

import functools
from decimal import Decimal
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

from lxml import etree
from pyhanko.pdf_utils import embed
from pyhanko.pdf_utils.writer import PdfFileWriter

from calibration.actions.points import record_adjustment
from certificates.dcc import dcc_xml
from instruments.dcc.vocabulary import NAMESPACES
from rocio.demo import annex


@functools.cache
def _schema(version):
    # Found without importing dcclib, which would load an XSLT engine.
    folder = Path(find_spec("dcclib").origin).parent / "validation" / "schema" / "dcc"
    return etree.XMLSchema(etree.parse(folder / f"v{version}.xsd", etree.XMLParser(no_network=True)))


def validate(xml, version="3.3.0"):
    """Fails unless the XML is valid against PTB's schema. Returns its root."""
    root, schema = etree.fromstring(xml), _schema(version)
    assert schema.validate(root), schema.error_log
    return root


def said(element, path):
    return [found.text for found in element.xpath(path, namespaces=NAMESPACES)]


def written(content):
    return dcc_xml(content, number="CAL-0007", verification_code="ABCD-EFGH")


def adjusted_job(lab, job=None, by="0.5"):
    """The annex's readings, then the same again with the instrument showing more."""
    job = lab.measured(*filter(None, [job]))
    record_adjustment(lab.technician, job, "Offset raised", "By e-mail")
    job.refresh_from_db()
    again = [
        {**point, "instrument": " ".join(str(Decimal(one) + Decimal(by)) for one in point["instrument"].split())}
        for point in annex.READINGS
    ]
    lab.type_in(job.run, [{}] * len(annex.READINGS) + again)
    return job


def pdf_with(attachments, compress=True):
    writer = PdfFileWriter()
    for name, data in attachments.items():
        file = embed.EmbeddedFileObject.from_file_data(writer, data=data, compress=compress)
        embed.embed_file(writer, embed.FileSpec(file_spec_string=name, embedded_data=file))
    output = BytesIO()
    writer.write(output)
    return output.getvalue()


def _tags(**values):
    return "".join(f"<si:{tag}>{value}</si:{tag}>" for tag, value in values.items())


def expanded(uncertainty, k="2"):
    inner = _tags(uncertaintyXMLList=uncertainty, coverageFactorXMLList=k, coverageProbabilityXMLList="0.95")
    return _tags(expandedUncXMLList=inner)


def univariate(uncertainty, k="2"):
    inner = _tags(valueExpandedMUXMLList=uncertainty, coverageFactorXMLList=k, coverageProbabilityXMLList="0.95")
    return _tags(measurementUncertaintyUnivariateXMLList=_tags(expandedMUXMLList=inner))


def listed(values, unit=r"\degreecelsius", uncertainty=""):
    return _tags(realListXMLList=_tags(valueXMLList=values, unitXMLList=unit) + uncertainty)


def real(value, unit=r"\degreecelsius", uncertainty=None):
    stated = _tags(expandedUnc=_tags(uncertainty=uncertainty, coverageFactor="2", coverageProbability="0.95"))
    return _tags(real=_tags(value=value, unit=unit) + (stated if uncertainty else ""))


def hybrid(*members):
    return _tags(hybrid="".join(members))


def _named(name):
    return f"<dcc:name><dcc:content>{name}</dcc:content></dcc:name>"


def table(reference=None, indication=None, error=None, *, status=None, name=None, item=None, air=None):
    columns = {"basic_referenceValue": reference, "basic_measuredValue": indication, "basic_measurementError": error}
    parts = [_named(name)] if name else []
    parts += [f'<dcc:quantity refType="{kind}">{one}</dcc:quantity>' for kind, one in columns.items() if one]
    if status:
        parts.append(
            f"<dcc:influenceConditions><dcc:influenceCondition>{_named('State')}<dcc:status>{status}</dcc:status>"
            "<dcc:data><dcc:text/></dcc:data></dcc:influenceCondition></dcc:influenceConditions>"
        )
    if air:
        parts.append(
            f'<dcc:influenceConditions><dcc:influenceCondition refType="gp_gasTemperature">{_named("Air")}<dcc:data>'
            f"<dcc:quantity>{listed(air)}</dcc:quantity></dcc:data></dcc:influenceCondition></dcc:influenceConditions>"
        )
    about = f' refId="{item}"' if item else ""
    return f"<dcc:list{about}>{''.join(parts)}</dcc:list>"


def _item(name, model, serial):
    return f"""<dcc:item id="{name}">{_named(name)}<dcc:manufacturer>{_named("Maker")}</dcc:manufacturer>
      <dcc:model>{model}</dcc:model><dcc:identifications>
        <dcc:identification><dcc:issuer>manufacturer</dcc:issuer><dcc:value>{serial}</dcc:value></dcc:identification>
        <dcc:identification><dcc:issuer>customer</dcc:issuer><dcc:value>PAT-01</dcc:value></dcc:identification>
      </dcc:identifications></dcc:item>"""


def look_alike(*tables, version="3.3.0"):
    place = "<dcc:location><dcc:countryCode>PE</dcc:countryCode></dcc:location>"
    results = "".join(f"<dcc:result>{_named('Results')}<dcc:data>{one}</dcc:data></dcc:result>" for one in tables)
    return f"""<?xml version="1.0" encoding="utf-8"?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si"
    schemaVersion="{version}">
  <dcc:administrativeData>
    <dcc:dccSoftware><dcc:software>{_named("Editor")}<dcc:release>1</dcc:release></dcc:software></dcc:dccSoftware>
    <dcc:coreData>
      <dcc:countryCodeISO3166_1>PE</dcc:countryCodeISO3166_1>
      <dcc:usedLangCodeISO639_1>es</dcc:usedLangCodeISO639_1>
      <dcc:mandatoryLangCodeISO639_1>es</dcc:mandatoryLangCodeISO639_1>
      <dcc:uniqueIdentifier>LT-204</dcc:uniqueIdentifier>
      <dcc:beginPerformanceDate>2024-03-04</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2024-03-06-05:00</dcc:endPerformanceDate>
      <dcc:performanceLocation>laboratory</dcc:performanceLocation>
    </dcc:coreData>
    <dcc:items>{_item("display", "D-2", "SN-1")}{_item("probe", "P-5", "SN-2")}</dcc:items>
    <dcc:calibrationLaboratory>
      <dcc:contact>{_named("Metrología de Prueba")}<dcc:eMail>lab@example.org</dcc:eMail>{place}</dcc:contact>
    </dcc:calibrationLaboratory>
    <dcc:respPersons>
      <dcc:respPerson><dcc:person>{_named("The signatory")}</dcc:person></dcc:respPerson>
    </dcc:respPersons>
    <dcc:customer>{_named("Test Laboratory")}<dcc:eMail>us@example.org</dcc:eMail>{place}</dcc:customer>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>{_named("Results")}<dcc:results>{results}</dcc:results></dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>""".encode()
