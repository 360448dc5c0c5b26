"""From an empty laboratory to the customer's download, on the readings of PC-026's annex.

Once the laboratory is set up, nobody touches a pointer.
"""

from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from rocio.demo import annex
from tests.support.browser import Person
from tests.support.forms import picture
from tests.support.keyboard import Typist
from tests.support.laboratory import PASSWORD
from tests.support.pdfs import needs_pdf, poppler, text_of
from tests.support.services import Postgres, Redis
from tests.support.staff import ROOM

pytestmark = [pytest.mark.processes, pytest.mark.own_databases, needs_pdf]

PASSWORDS = {"New password": PASSWORD, "New password again": PASSWORD}


def day(days):
    return (datetime.now(UTC) + timedelta(days=days)).date().isoformat()


@pytest.fixture(params=[pytest.param("one computer", marks=pytest.mark.main_job), "server stack"])
def running(request, product):
    with ExitStack() as stack:
        if request.param == "one computer":
            product.serve()
        else:
            product.environment["DATABASE_URL"] = stack.enter_context(Postgres()).url()
            product.environment["REDIS_URL"] = stack.enter_context(Redis()).url
            stack.callback(product.kill_all)
            product.start_stack()
        yield product


def set_up_laboratory(head):
    head.click("Enter the laboratory's name, address and time zone")
    head.page.get_by_label("Logo").set_input_files(
        {"name": "logo.png", "mimeType": "image/png", "buffer": picture("RGB", "PNG")}
    )
    head.fill({"Name": "Laboratorio de Humedad", "Address": "Calle Uno 1", "Country": "Peru"})
    head.fill({"Time zone": "America/Lima"}, "Save")
    head.click("Work", "Set the certificate series").fill({"First number": 41}, "Save")
    head.click("Work").page.get_by_role("link", name="Add a second person").click()
    head.fill({"Full name": "The signatory", "User name": "signatory", "Signatory": True}, "Save")
    link = head.page.get_by_label("Link").input_value()
    head.click("Work", "Authorize who performs and who signs each procedure")
    for person in ("The head", "The signatory"):  # the first field is to perform, for one who may
        head.page.locator("section", has_text=person).get_by_role("link", name="Authorize").click()
        head.fill({"INACAL PC-026": day(300)}, "Save")
    return link


def add_standard(head, step, code, hygrometer, thermometer):
    head.click("Work", step).fill({"Code": code, "Description": "Thermohygrometer"})
    head.fill({"Resolution": "0,01", "Stated drift": "0,35"}, within="Relative humidity")
    head.fill({"Resolution": "0,01", "Stated drift": "0,12"}, "Save", within="Temperature")
    head.click("Add certificate").fill(
        {"Issued by": "Institute", "Number": f"C-{code}", "Date of measurement": day(-60)}
    )
    for sheet, lines in enumerate((hygrometer, thermometer)):
        head.paste(head.cell(sheet, 0, 0), [(x, "", c, u) for x, c, u in map(str.split, lines)])
    head.click("Save").sees("Largest residual")


def add_chamber(head):
    head.click("Work", "Add the chamber and its characterization").fill(
        {"Code": "CAM-01", "Description": "Chamber"}, "Save"
    )
    head.click("Add a report in humidity").paste(head.cell(0, 0, 0), map(str.split, annex.CHAMBER))
    report = {"Issued by": "Institute", "Number": "CH-1", "Date of measurement": day(-60), "Valid until": day(300)}
    head.fill({**report, "Air temperature": "22,5", "Within": "0,5"}, "Save").sees("95.20")


def add_customer(head):
    head.click("Work", "Receive a customer's instrument in an order").fill(
        {"Name": "Almacén Sur", "Address": "Calle Dos 2"}, "Save"
    )
    head.click("Add contact").fill({"Name": "Quality desk", "E-mail": "quality@customer.example"}, "Save")
    link = head.click("Give access").page.get_by_label("Link").input_value()
    head.click("Done")
    return link


def receive_instrument(head):
    head.click("Receive order", "Save", "Add item")
    head.fill({"Kind of instrument": "Digital thermohygrometer", "Serial number": "X-1"})
    head.fill({"Resolution": "0,1"}, "Save", within="Relative humidity")
    head.fill({"Condition on receipt": "Good", "Batteries": "Charged", "Sensor's vents": "Clear"}, "Save")


def calibrate(head):
    head.click("Set up run").fill({"Round each mean": True, **ROOM}, "Save").click("Enter readings")
    blocks = [list(zip(*(readings.split() for readings in point.values()), strict=True)) for point in annex.READINGS]
    head.reach(head.cell(0, 0, 0))
    for row in blocks[0]:  # the first point is typed, with decimal commas
        head.page.keyboard.type(row[0].replace(".", ","))
        for value in row[1:]:
            head.page.keyboard.press("Tab")
            head.page.keyboard.type(value.replace(".", ","))
        head.page.keyboard.press("Enter")
    for sheet, block in enumerate(blocks[1:], 1):
        head.reach(head.cell(sheet, 0, 0))
        head.paste(head.cell(sheet, 0, 0), block)
    head.click("Compute").sees("Uncertainty budget at 40 %rh", "40 22.91 40.1 41.15 1.05 0.84")
    head.click("Submit for review").sees("3 findings have no reason.")
    for reason in head.page.locator("#reasons textarea").all():
        head.reach(reason).type("As in the annex")
    head.page.reload()
    head.reach(head.page.get_by_role("button", name="Restore entries")).press("Enter")
    head.click("Submit for review").sees("You took part in this calibration")
    expect(head.page.get_by_role("button", name="Approve and issue")).to_have_count(0)


def test_from_an_empty_laboratory_to_the_customers_download(running, browser):
    head, signatory, customer = (Person(browser, running.address) for _ in range(3))
    head.open(running.first_account_link).fill(
        {"Full name": "The head", "User name": "head", **PASSWORDS}, "Create account"
    )
    signatorys_link = set_up_laboratory(head)
    add_standard(head, "Add a reference standard and its certificate", "PAT-01", annex.HYGROMETER, annex.THERMOMETER)
    add_standard(
        head,
        "Add the ambient monitor and its certificate",
        "AMB-01",
        ["20 0.4 1.5", "85 0.9 1.8"],
        ["15 0.1 0.2", "30 0.2 0.2"],
    )
    add_chamber(head)
    customers_link = add_customer(head)
    head, signatory, customer = map(Typist, (head, signatory, customer))
    receive_instrument(head)
    calibrate(head)

    signatory.open(signatorys_link).fill(PASSWORDS, "Set password").click("Review and approve the job")
    preview = signatory.page.get_by_role("link", name="Preview the certificate").get_attribute("href")
    assert "DRAFT" in text_of(signatory.page.request.get(preview).body())
    signatory.click("Return with a comment").fill({"What should be done": "Confirm the serial"}, "Return")
    head.click("Work").sees("Returned by the signatory", "Confirm the serial")
    head.open(signatory.page.url).click("Submit for review").sees("Submitted for review.")
    signatory.open(signatory.page.url).click("Approve and issue").sees("Download PDF")

    pdf = customer.open(customers_link).fill(PASSWORDS, "Set password").sees("X-1").download("Download PDF")
    assert "22.91 40.1 41.15 1.05 0.84" in text_of(pdf)
    assert "LTH-041-" in text_of(pdf)
    assert "Signature is Valid" in poppler("pdfsig", pdf)
    assert "image" in poppler("pdfimages", pdf, "-list")
    (running.folder / "certificate.pdf").write_bytes(pdf)
    assert running.rocio("verify", "certificate.pdf").returncode == 0
    assert [*head.errors, *signatory.errors, *customer.errors] == []
    assert "Traceback" not in running.log
