"""An invitation, the portal on a phone, an amendment and its verification, with a real mail server."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.support.browser import Person
from tests.support.certificates import qr_codes_of
from tests.support.laboratory import PASSWORD
from tests.support.mail import link_in, mail_server
from tests.support.pdfs import needs_pdf, text_of
from tests.support.services import wait_for

pytestmark = [pytest.mark.processes, needs_pdf]

PHONE = 360
DROP = """bytes => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], "certificate.pdf"));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def fits(person):
    assert person.page.evaluate("document.documentElement.scrollWidth") <= PHONE, person.page.url
    return person


def follow(person, serial):
    return person.click(person.page.get_by_role("link", name=serial).first.inner_text())


def choose(person, entry):
    person.page.get_by_text("More", exact=True).click()
    return person.click(entry)


def mail_to(inbox, address):
    return wait_for(lambda: [one for one in inbox.take() if one["To"] == address], f"mail to {address}")[0]


def test_from_an_invitation_to_an_amended_certificate_and_its_verification(demo, browser):
    address = "store@customer.example"
    with mail_server() as inbox:
        demo.environment |= {"EMAIL_URL": f"smtp://127.0.0.1:{inbox.port}", "ROCIO_PUBLIC_URL": demo.address}
        demo.serve()
        technician, signatory = (
            Person(browser, demo.address).sign_in(name, demo.demo_password) for name in ("technician", "signatory")
        )
        technician.click("Customers", "Demo Pharmaceutical Warehouse", "Add contact")
        technician.fill({"Name": "The store", "E-mail": address}, "Save").click("Give access")
        customer = Person(browser, demo.address, width=PHONE).open(link_in(mail_to(inbox, address)))
        customer.fill({"New password": PASSWORD, "New password again": PASSWORD}, "Set password")

        assert "DEMO-STATION-7" not in fits(customer.sees("Your certificates", "DEMO-ANNEX-X")).page.content()
        fits(customer.click("Orders").sees("Finished", "In calibration", "Received"))
        fits(customer.click("Instruments").sees("Due on"))
        follow(customer, "DEMO-0815")
        expect(customer.page.locator("img.chart")).not_to_have_js_property("naturalWidth", 0)
        assert fits(customer).accessibility_faults() == []
        customer.click(customer.page.locator("main .rows a").first.inner_text()).sees("Pass")
        assert customer.page.locator(".scroll").evaluate("table => table.scrollWidth <= table.clientWidth")
        follow(customer.click("Instruments"), "DEMO-ANNEX-X")
        old_pdf, old = customer.download("Download PDF"), customer.page.locator("main .rows a").first.inner_text()
        old_page = fits(customer.click(old).sees("41.15")).page.url

        choose(signatory.open(old_page), "Amend").fill({"Reason": "The maker was misread"}, "Amend")
        job_page = signatory.sees(f"Amending {old}").page.url
        technician.open(job_page).click("Edit instrument").fill({"Maker": "A & <B>"}, "Save")
        technician.click("Compute again", "Submit for review").sees("In review")
        signatory.open(job_page).sees("and is now “A & <B>”").click("Approve and issue").sees("Valid")

        customer.open(link_in(mail_to(inbox, address))).sees(f"Replaces {old}", "The maker was misread")
        new_pdf = fits(customer).download("Download PDF")
        assert f"This amendment replaces {old}" in text_of(new_pdf)
        archive = ZipFile(BytesIO(customer.click("Certificates").download("All as ZIP")))
        assert archive.read(f"REPLACED {old}.pdf") == old_pdf

        [scanned] = qr_codes_of(new_pdf)
        holder = fits(Person(browser, demo.address, width=PHONE).open(scanned).sees("Valid", "DEMO-ANNEX-X"))
        assert holder.accessibility_faults() == []
        holder.page.evaluate(DROP, list(old_pdf))
        holder.sees("unaltered original. It is no longer valid.", "Replaced by")
        altered = {"name": "altered.pdf", "mimeType": "application/pdf", "buffer": new_pdf + b"\n"}
        holder.page.get_by_label("PDF").set_input_files(altered)
        holder.click("Verify").sees("not an original")

        choose(signatory, "Withdraw").fill({"Reason": "The standard was faulty"}, "Withdraw")
        assert "is withdrawn" in mail_to(inbox, address)["Subject"]
        holder.open(scanned).sees("It must no longer be used.")
    assert [person.errors for person in (technician, signatory, customer, holder)] == [[]] * 4
