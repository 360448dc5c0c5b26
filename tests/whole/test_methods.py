"""Each method in the demo laboratory, from its set-up to its PDF."""

import re
import shutil
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.pdfs import needs_pdf, poppler, text_of
from tests.support.product import Product
from tests.support.staff import ROOM, signed_in
from tests.support.worksheets import case

pytestmark = [pytest.mark.processes, needs_pdf]

PREPARED = {"Hours of drying": 3, "Humidity of the drying": 10, "The chamber was inspected": True}


def day(days):
    return (datetime.now(UTC) + timedelta(days=days)).date().isoformat()


@pytest.fixture(scope="module")
def served(tmp_path_factory, built_demo, request):
    """One server for all, since no test here touches another's records."""
    home, dump = built_demo
    with Product(tmp_path_factory.mktemp("methods")) as product:
        shutil.copytree(home, product.home)
        if request.config.option.postgresql:
            server = request.getfixturevalue("postgres")
            url = product.environment["DATABASE_URL"] = server.new_database()
            server.client("psql", "--set", "ON_ERROR_STOP=1", "--file", dump, url)
        product.serve()
        yield product


@pytest.fixture
def staff(served, browser):
    people = []

    def person(name):
        people.append(signed_in(browser, served, name))
        return people[-1]

    yield person
    assert [error for person in people for error in person.errors] == []
    assert "Traceback" not in served.log


def set_up(technician, procedure, instrument, run, points):
    technician.open("/customers/").click("Demo Weather Service", "Receive order", "Save", "Add several items")
    named = {"Kind of instrument": "Hygrometer", "Maker": "Maker", "Model": "H-1", "Serial numbers": procedure}
    technician.fill(named).fill(instrument, within="Relative humidity")
    technician.fill({"Condition on receipt": "Good", "Batteries": "Charged", "Sensor's vents": "Clear"}, "Save")
    technician.click("Set up run", procedure).fill(ROOM | run)
    technician.paste(technician.cell(0, 0, 0), [[str(point)] for point in points])
    for row in range(len(points), 6):
        if technician.cell(0, row, 0).count():
            technician.cell(0, row, 0).fill("")
    technician.click("Save", "Enter readings")


def certify(technician, signatory):
    for reason in technician.page.locator("#reasons textarea").all():
        reason.fill("Accepted for the test")
    technician.click("Submit for review").sees("Submitted for review.")
    pdf = signatory.open(technician.page.url).click("Approve and issue").sees("Download PDF").download("Download PDF")
    assert "Signature is Valid" in poppler("pdfsig", pdf)
    return text_of(pdf)


def pair(first, second):
    return {
        "Standard hygrometer": first,
        "Second standard hygrometer": second,
        "Standard thermometer": first,
        "Second standard thermometer": second,
    }


def test_th_007(staff):
    technician = staff("technician")
    run = {**pair("PAT-04", "PAT-05"), "Chamber": "CAM-02", **PREPARED}
    set_up(technician, "CEM TH-007", {"Resolution": "1", "Influence": "1"}, run, [50, 50])
    technician.paste(technician.cell(0, 0, 0), [["49.7", "51", "50.2", "51", "50.3", "23.02"]])
    technician.sees("0.6 %rh in row 1; the limit is 0.5 %rh", "Not met", "Measure anew")
    technician.paste(technician.cell(1, 0, 0), [["50.0", "52", "50.2", "52", "50.0", "23.02"]])
    expect(technician.page.locator(".acceptance").nth(1)).to_contain_text("Met")
    technician.is_saved().click("Widen the budget").sees("Budget widened")
    technician.click("Compute").sees("The calibration system", "stability, as observed")
    printed = certify(technician, staff("signatory"))
    assert "TH-007" in printed
    assert "51.0 50.1 −0.9 2.2" in printed


def test_in_drd_008(staff):
    technician = staff("technician")
    run = {**pair("PAT-04", "PAT-05"), "Chamber": "CAM-02", "Routine": "Simultaneous", **PREPARED}
    instrument = {"Resolution": "0.1", "Required accuracy": "1"}
    set_up(technician, "SENAMHI IN-DRD-008", instrument, run | {"Hours that the instruments": 24}, [20, 60, 20])
    for sheet, level in enumerate((20, 60, 20)):
        technician.paste(technician.cell(sheet, 0, 0), [[f"{level}.0", f"{level}.2", f"{level}.6", "23.00"]] * 10)
    technician.is_saved().click("Compute").sees("Informe de calibración")
    printed = certify(technician, staff("signatory"))
    # u² = (0.5² + (1 + 0.3² + 0.2² + 0.05²) / 3) / 2 + (0.5² + 1 + 0.05²) / 3
    for words in ("Informe de calibración", "FOR-DRD-003", "60 23.00 60.6 60.1 −0.5 1.7"):
        assert words in printed


def test_the_two_pressure_generator(staff):
    technician = staff("technician")
    set_up(technician, "CENAMEP (generator)", {"Resolution": "0.01"}, {}, [30, 30])
    for sheet in range(2):  # CENAMEP's table 2, less the corrections of the demo's sensors
        technician.paste(technician.cell(sheet, 0, 0), [["338013", "100892", "19.995", "20.030", "30.15"]] * 10)
    technician.is_saved().click("Compute").sees("Saturator pressure", "to the CMC")
    assert "30.15 30.01 −0.14 0.75" in certify(technician, staff("signatory"))


def test_a_chamber_study(staff):
    technician, sheet = staff("technician"), case("dkd-r-5-7-humidity")
    columns = {f"Sensor {name} (°C)": series for name, series in sheet["sensors"].items()}
    columns["Dew point (°C)"] = sheet["dew_point"]
    lines = [",".join(columns), *(",".join(map(str, row)) for row in zip(*columns.values(), strict=True))]
    technician.open("/chambers/").page.get_by_role("link", name=re.compile("CAM-01")).click()
    technician.click("Characterize from raw series")
    technician.fill({"Quantity": "humidity", "Valid until": day(300), "Working volume": 150}, "Save").click("Add level")
    file = {"name": "50.csv", "mimeType": "text/csv", "buffer": "\n".join(lines).encode()}
    technician.page.locator("input[type=file]").set_input_files(file)
    technician.fill({"Seconds between rows": 60}, "Save").sees("Mark one sensor as the reference.")
    technician.click("Edit sensors").page.get_by_label("Measures").nth(4).select_option("reference")
    technician.click("Save").sees("at least 30 are needed")
    manager = staff("quality-manager").open(technician.page.url)
    manager.fill({"Why its findings are accepted": "The published example"}, "Approve")
    assert "23.00 0.228 0.131 0.687 0.396 0.378 1.28 10" in text_of(manager.download("Download PDF"))
