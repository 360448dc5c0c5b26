"""The demo's drifting standard, from its new certificate to the customer's amended one."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import Person
from tests.support.pdfs import needs_pdf, text_of

pytestmark = [pytest.mark.processes, needs_pdf]


def pastes_by_headings(person):
    first = person.cell(0, 0, 0)
    person.paste(first, [("Indicación", "Error", "U"), ("50,1", "0,7", "0,6")])
    assert "Nothing was pasted" in first.evaluate("cell => cell.validationMessage")
    person.paste(first, [("Indicación", "Corrección", "HRCV", "U (k = 2)"), ("50,1", "0,7", "50,8", "0,6")])
    for column, value in enumerate(("50,1", "50,8", "0,7", "0,6")):
        expect(person.cell(0, 0, column)).to_have_value(value)


def test_from_the_standards_new_certificate_to_the_customers_amended_one(demo, browser):
    demo.serve("--demo")
    manager, technician, signatory, customer = (
        Person(browser, demo.address).sign_in(name, demo.demo_password)
        for name in ("quality-manager", "technician", "signatory", "customer")
    )
    manager.sees("of PAT-06 shows a drift of 1.25 %rh, where 0.21 %rh was assumed", "1 statement flips")
    manager.open("/standards/").page.get_by_role("link", name="PAT-06").click()
    pastes_by_headings(technician.open(manager.page.url).click("Add certificate"))
    manager.page.get_by_role("link", name="DEMO-").first.click()
    manager.click("See the certificates affected")
    flipped = manager.page.locator("section", has_text="A statement flips")
    expect(flipped.get_by_role("row", name="85 %rh")).to_contain_text("Pass → Fail")
    figures = flipped.get_by_role("row", name="85 %rh").get_by_role("cell").nth(3).inner_text()
    number = flipped.get_by_role("link").first.inner_text()
    assert manager.accessibility_faults() == []

    flipped.get_by_role("link", name="Decide").click()
    manager.fill({"Amend the certificate": True, "Reason": "Our hygrometer had drifted"}, "Decide")
    job = manager.sees("The decision is recorded.").page.url
    technician.open(job).click("Compute again", "Submit for review").sees("Submitted for review.")
    signatory.open(job).click("Approve and issue").sees("Download PDF")

    customer.open("/certificates/").click(number).sees("No longer valid. It is replaced by")
    customer.page.locator(".notice.warning").get_by_role("link").click()
    amended = text_of(customer.sees("Our hygrometer had drifted").download("Download PDF"))
    assert f"{figures.replace(' ± ', ' ')} " in amended
    assert number in amended and "Fail" in amended and "The corrections of PAT-06 in %rh allow for" in amended
    assert [*manager.errors, *technician.errors, *signatory.errors, *customer.errors] == []
    assert "Traceback" not in demo.log
    assert [demo.rocio(command).returncode for command in ("audit", "validate")] == [0, 0]
