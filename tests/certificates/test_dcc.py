from decimal import Decimal

import pytest

from instruments.dcc import read_dcc
from metrology.conformity import RULES, Rule
from tests.support.dcc import adjusted_job, said, validate, written
from tests.support.laboratory import change
from tests.support.pdfs import needs_pdf

ERROR = "//dcc:quantity[@refType='basic_measurementError']"


@pytest.fixture
def content(lab):
    return lab.approved().content


def statement(root, kind):
    return " ".join(said(root, f"//dcc:statement[@refType='{kind}']//*[not(*)]"))


def printed(result):
    return [
        {key: row[key] for key in ("indication", "reference", "correction")}
        | {"uncertainty": row["expanded_uncertainty"]}
        for row in result["rows"]
    ]


def result_of(quantity, *lines, **more):
    keys = ("indication", "reference", "correction", "expanded_uncertainty")
    rows = [dict(zip(keys, line.split(), strict=True)) for line in lines]
    rows = [{**row, "nominal": float(row["reference"]), "in_scope": None, "conformity": None} for row in rows]
    return {"quantity": quantity, "after_adjustment": False, "conformity": None, "rows": rows, **more}


def test_humidity_is_an_error_and_its_uncertainty_a_fraction(content):
    content["results"] = [result_of("humidity", "40.1 41.20 1.10 0.60", "90.0 88.5 -1.5 1.2", "60.0 60.0 0.0 1.0")]
    root = validate(written(content))
    assert said(root, f"{ERROR}//si:valueXMLList") == ["-0.0110 0.015 0.000", "-1.10 1.5 0.0"]
    assert said(root, f"{ERROR}//si:unitXMLList") == [r"\one", r"\percent"]
    assert said(root, f"{ERROR}//si:expandedUncXMLList/*") == ["0.0060 0.012 0.010", "2", "0.95"]


def test_temperature_is_in_kelvin_and_its_error_has_no_offset(content):
    content["results"].insert(0, result_of("temperature", "-20.1 -19.98 0.12 0.15", "25.0 24.70 -0.30 0.11"))
    xml = written(content)
    root = validate(xml)
    first = "//dcc:result[1]//dcc:list/dcc:quantity"
    assert said(root, f"{first}[1]/si:hybrid//si:valueXMLList") == ["253.17 297.85", "-19.98 24.70"]
    assert said(root, f"{first}[3]//*[not(*)]")[1:4] == ["-0.12 0.30", r"\kelvin", "0.15 0.11"]
    assert read_dcc(xml).tables == {result["quantity"]: printed(result) for result in content["results"]}


def test_it_says_what_the_pdf_says(content):
    content["laboratory"] |= {"country": "PE", "email": "lab@example.org"}
    root = validate(written(content))
    run, [result] = content["run"], content["results"]
    assert said(root, "//dcc:coreData/*[not(*)]") == [
        *("PE", "en", "en", "CAL-0007", content["order"]["received_on"]),
        *(run["started_on"], run["finished_on"], "laboratory", content["issued_on"]),
    ]
    assert "ABCD-EFGH" in said(root, "//dcc:coreData//dcc:value")
    assert said(root, "//dcc:contact//*[not(*)]") == ["Test Laboratory", "lab@example.org", "PE", "1 Test Street"]
    assert said(root, "//dcc:customer//*[not(*)]") == ["Almacén Perú", "2 Test Street"]
    assert said(root, "//dcc:respPerson[dcc:mainSigner]/dcc:person//dcc:content") == ["The signatory"]
    assert said(root, "//dcc:measuringEquipment//dcc:referralID") == ["C-1", "CH-1", "C-2"]
    assert said(root, "//*[@refType='basic_temperature']//si:value") == ["294.65", "21.5", "296.65", "23.5"]
    assert said(root, "//*[@refType='basic_humidityRelative']//si:value") == ["0.50", "50", "0.60", "60"]
    air = said(root, "//*[@refType='gp_gasTemperature']//si:valueXMLList")[1]
    assert air.split() == [row["air_temperature"] for row in result["rows"]]
    reasons = said(root, "//*[@refType='rocio_deviation']/dcc:declaration/*")
    assert reasons == [f"{one['finding']['message']}\nReason: {one['reason']}" for one in content["deviations"]]
    assert reasons
    for kind in ("rocio_accreditation", "rocio_demonstration", "basic_conformity", "basic_recalibration"):
        assert not statement(root, kind)


def test_our_certificate_loads_back_to_the_same_figures(content):
    dcc = read_dcc(written(content))
    assert dcc.tables == {"humidity": printed(content["results"][0])}
    assert (dcc.issuer, dcc.number, dcc.k) == ("Test Laboratory", "CAL-0007", 2)
    assert (dcc.maker, dcc.model, dcc.serials) == ("Maker", "TH-1", ("SN-001",))
    assert dcc.measured_on.isoformat() == content["run"]["finished_on"]


@needs_pdf
def test_it_loads_back_from_inside_our_pdf(lab):
    certificate = lab.issued()
    assert read_dcc(certificate.file.read()).tables == {"humidity": printed(certificate.content["results"][0])}


def test_an_adjusted_item_has_both_series_and_conforms_as_left(lab):
    instrument = lab.add_instrument()
    change(instrument.channels.get(quantity="humidity"), tolerance=Decimal("2.3"))
    job = lab.receive(instrument)
    change(job.order, decision_rule=Rule.SIMPLE.value)
    content = lab.approved(adjusted_job(lab, job)).content
    before, after = content["results"]
    xml = written(content)
    root = validate(xml)
    assert said(root, "//*[contains(@refType, 'basic_adjustment')]/dcc:status") == [
        "beforeAdjustment",
        "afterAdjustment",
    ]
    assert said(root, "//dcc:conformityXMLList") == ["pass pass fail", "pass pass pass"]
    assert said(root, "//dcc:conformity") == ["pass"]
    assert said(root, "(//*[@refType='basic_toleranceLimitLower'])[1]//si:valueXMLList") == ["-0.023", "-2.3"]
    assert "before adjustment, T = 2.3 %rh: Fail." in statement(root, "basic_conformity")
    assert RULES[Rule.SIMPLE] in statement(root, "basic_conformity")
    assert read_dcc(xml).tables["humidity"] == [
        {**row, "as_found": found["correction"]} for row, found in zip(printed(after), before["rows"], strict=True)
    ]


def test_accreditation_and_the_points_outside_its_scope(content):
    content["laboratory"] |= {"accreditation_body": "Test Body", "accreditation_number": "LC-01"}
    content |= {"claims_accreditation": True, "has_unaccredited": True}
    content["results"][0]["rows"][2]["in_scope"] = False
    root = validate(written(content))
    assert statement(root, "rocio_accreditation") == "ISO/IEC 17025 LC-01 Accredited to ISO/IEC 17025 by Test Body"
    assert said(root, "//*[@refType='rocio_withinScope']/dcc:validXMLList") == ["true true false"]


def test_a_demonstration_report_with_a_due_date_that_replaces_another(content):
    content["laboratory"]["is_demo"] = content["is_report"] = True
    content["job"]["due_on"] = "2031-05-04"
    content["replaces"] = {"number": "CAL-0003", "changes": ["The serial number"], "reason": "Misread"}
    xml = written({**content, "language": "es"})
    assert said(validate(xml), "//dcc:mandatoryLangCodeISO639_1") == ["es"]
    root = validate(written(content))
    assert statement(root, "rocio_title") == "Calibration report (Informe de calibración)"
    assert said(root, "//*[@refType='basic_recalibration']/dcc:date") == ["2031-05-04"]
    assert said(root, "//dcc:reportAmendedSubstituted/*") == ["substituted", "CAL-0003"]
    assert said(root, "//dcc:previousReport/dcc:referralID") == ["CAL-0003"]
    assert statement(root, "rocio_amendment").endswith("What changed: The serial number\nReason: Misread")
    assert [str(note) for note in read_dcc(xml).notes][:2] == [
        "This is a demonstration. It certifies no real instrument.",
        "This document amends or replaces CAL-0003.",
    ]


def test_a_generator_and_an_item_with_no_marks(content):
    content["generator"] = {"code": "GEN-01", "description": "Generator", "maker": "", "model": "", "serial": ""}
    content["item"] |= {"maker": "", "model": " ", "serial": "", "laboratory_number": "", "immersion_depth": "120"}
    content["run"]["place"], content["laboratory"]["country"] = "Cold store 2", ""
    root = validate(written(content))
    assert said(root, "//dcc:item//dcc:identification/dcc:value") == [content["job"]["number"]]
    assert said(root, "//dcc:measuringEquipment[1]//dcc:value") == ["GEN-01"]
    assert said(root, "//*[@refType='gp_immersionDepth']//si:real/*") == ["0.120", r"\metre"]
    assert said(root, "//dcc:countryCodeISO3166_1 | //dcc:performanceLocation") == ["ZZ", "other"]
    assert statement(root, "rocio_place") == "Place of calibration Cold store 2"


def test_users_text_stays_text(content):
    typed, kept = " <b>A & B</b> ]]> 5 %(s)s\x00\x0b\ud800\uffff!\n", "<b>A & B</b> ]]> 5 %(s)s    !"
    for record, names in (
        (content["laboratory"], "name address contact email"),
        (content["customer"], "name address tax_number"),
        (content["order"], "reference"),
        (content["item"], "description maker model serial tag origin condition damage configuration adjustment"),
        (content["job"], "remarks"),
        (content["run"], "place"),
        (content["signatory"], "name title"),
        (content["standards"][0], "code description maker model serial issuer number readout traceability"),
        (content["deviations"][0], "reason"),
    ):
        record.update(dict.fromkeys(names.split(), typed))
    root = validate(written(content))
    assert not root.xpath("//*[local-name()='b']")
    assert said(root, "//dcc:customer/dcc:name/* | //dcc:item/dcc:model") == [kept, kept]
    assert said(root, "//*[@refType='rocio_remarks']/dcc:declaration/*") == [kept]
