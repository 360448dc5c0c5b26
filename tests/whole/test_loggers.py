"""Twenty loggers in one load, from their files to twenty signed certificates."""

import re
from datetime import date

import pytest
from playwright.sync_api import expect

from rocio.demo import loggers
from tests.support.pdfs import needs_pdf, poppler, text_of
from tests.support.staff import Clicks, signed_in

pytestmark = [pytest.mark.processes, needs_pdf]

PATIENCE = 300_000  # twenty jobs at once, on a machine that may be busy


def without_its_files(technician):
    """The demo's run comes with its files in place. Returns the day that they are of."""
    page = technician.open("/runs/").page
    page.locator("tbody a").first.click()
    technician.click("Loggers' files")
    standards_log = page.request.get(page.get_by_role("link", name="standard.csv").get_attribute("href")).text()
    token = page.locator("[name=csrfmiddlewaretoken]").first.input_value()
    for url in page.locator("form[action$='/remove/']").evaluate_all("forms => forms.map(form => form.action)"):
        assert page.request.post(url, form={"csrfmiddlewaretoken": token}, max_redirects=0).status == 302
    return date.fromisoformat(re.search(r"\d{4}-\d\d-\d\d", standards_log)[0])


def test_from_the_files_to_twenty_signed_certificates(demo, browser):
    demo.serve()
    technician, signatory = (signed_in(browser, demo, name) for name in ("technician", "signatory"))
    for person in (technician, signatory):
        person.page.set_default_timeout(PATIENCE)
    page, fleet = technician.page, loggers.fleet()
    files = list(loggers.files(without_its_files(technician), "DEMO-PAT-02", fleet))
    clicks = Clicks(technician, signatory)
    technician.open(page.url).sees("No usable file yet")

    page.locator("#files").set_input_files(
        [{"name": name, "mimeType": "application/octet-stream", "buffer": content} for name, content in files]
    )
    technician.sees("Moved by −60 min")
    expect(page.locator("#windows .badge.good")).to_have_count(7)
    start, band = page.locator("#windows tbody input").first, page.locator(".window").first
    proposed = float(start.input_value())
    band.hover()
    box = band.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 - 8, box["y"] + box["height"] / 2, steps=2)
    page.mouse.up()
    assert 2 < proposed - float(start.input_value()) < 6
    technician.click("Confirm and compute")
    technician.click("Submit 20 jobs for review").sees("Submitted for review: 20.")

    signatory.open("/").click("Runs").page.locator("tbody a").first.click()
    outlier = signatory.sees("Approve and issue the ticked jobs").page.locator("tbody tr").first
    expect(outlier).to_contain_text(re.compile("DL-5013.*Unlike the others", re.DOTALL))
    outlier.get_by_role("checkbox").check()
    signatory.click("Approve and issue the ticked jobs").sees("Approved: 20.")
    expect(signatory.page.get_by_role("progressbar")).to_have_count(0, timeout=PATIENCE)
    assert 7 <= clicks.count + 1 <= 12  # with the drop itself

    rows = signatory.page.locator("tbody tr")
    for logger in fleet:
        link = rows.filter(has_text=logger.serial).locator("a[href^='/certificates/']").get_attribute("href")
        pdf = signatory.page.request.get(f"{link}pdf/").body()
        assert "Signature is Valid" in poppler("pdfsig", pdf)
        printed = text_of(pdf).replace("−", "-")
        assert logger.serial in printed
        corrections = [float(found) for found in re.findall(r"(-?\d+\.\d+) \d\.\d+ (?:Pass|Fail)", printed)]
        # The errors were built in against the standard's indication, so its certificate's corrections add to them.
        assert corrections[3:] == pytest.approx([at - logger.humidity_error for at in (0.64, 0.67, 0.43)], abs=0.11)
        assert corrections[:3] == pytest.approx([at - logger.temperature_error for at in (0.03, 0.02, 0)], abs=0.05)
    assert [*technician.errors, *signatory.errors] == []
    assert "Traceback" not in demo.log
