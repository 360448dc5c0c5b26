"""A real backup of the released demo, restored and used by today's code."""

import json
from zipfile import ZipFile

import pytest

from rocio.demo import annex
from tests.support.browser import Person
from tests.support.laboratory import PASSWORD
from tests.support.pdfs import needs_pdf, poppler, text_of
from tests.support.releases import MADE_ON, VERSION_1, ask, upgrade
from tests.support.services import wait_for
from tests.support.staff import ROOM

pytestmark = [pytest.mark.processes, needs_pdf]

STATES = """
found = {}
for one in Job.objects.exclude(instrument__description="Data logger"):
    standing = Review(one).standing
    found[one.instrument.serial] = [one.state, standing and standing.label]
"""

FINISH = """
do_waiting_work()
for serial in ("RETURNED", "NOT-YET-COMPUTED"):
    jobs.submit_job(technician, job(serial))
for serial in ("IN-REVIEW", "RETURNED", "NOT-YET-COMPUTED"):
    approve_job(signatory, job(serial), job(serial).calculation.pk)
do_waiting_work()
found = {
    serial: [one.is_in_force, [row["correction"] for row in one.content["results"][0]["rows"]]]
    for serial in ("IN-REVIEW", "RETURNED", "NOT-YET-COMPUTED", "NOT-YET-SIGNED")
    for one in job(serial).certificates.all()
}
"""


LISTED = """
from quality.models import Impact
do_waiting_work()
do_waiting_work()
found = sorted(
    [one.certificate.job.instrument.serial, one.assessment.cause.partition(":")[0], [
        f"{row[side]['correction']} ± {row[side]['expanded_uncertainty']} {row[side]['outcome']}"
        for row in one.rows for side in ("old", "new")
    ]]
    for one in Impact.objects.filter(decision="") if one.certificate.job.instrument.serial[:4] != "DEMO"
)
"""

DECIDE = """
from certificates.actions.impact import decide
from quality.models import Impact
for one in Impact.objects.filter(decision="", assessment__relied_on=None):
    decide(manager, one, "amend" if one.certificate.job == job("LEVELS-ISSUED") else "told", "A corrected rule")
jobs.compute_job(technician, job("LEVELS-ISSUED"))
do_waiting_work()
amended = job("LEVELS-ISSUED")
jobs.give_reasons(technician, amended, {one.key: "As before" for one in Review(amended).findings})
approve_job(signatory, jobs.submit_job(technician, amended), amended.calculation.pk)
do_waiting_work()
found = [one.content["results"][0]["rows"][0]["correction"] for one in amended.certificates.all()]
"""


@pytest.fixture
def upgraded(product):
    return upgrade(product)


def test_the_archive_holds_no_secret():
    with ZipFile(VERSION_1) as archive:
        assert not [name for name in archive.namelist() if name.startswith("home/") and "/files/" not in name]


def test_every_row_arrives_and_open_jobs_go_on_to_their_certificates(upgraded):
    with ZipFile(VERSION_1) as archive:
        tables = json.loads(archive.read("manifest.json"))["tables"]
    for name in ("calibration_reading", "calibration_result", "certificates_certificate", "lab_storedfile"):
        assert upgraded.sql(f"SELECT count(*) FROM {name}") == [(tables[name]["rows"],)]

    states = ask(upgraded, STATES)
    assert states["DEMO-3108"] == ["received", None]
    assert states["DEMO-3107"] == ["measuring", "Needs readings"]
    assert states["NOT-YET-COMPUTED"] == ["measuring", "Waiting for a worker"]
    assert states["RETURNED"] == ["returned", "Computed"]
    assert states["IN-REVIEW"] == ["submitted", "Computed"]
    assert states["BEING-AMENDED"] == ["measuring", "Stale"]
    assert states["NOT-YET-SIGNED"] == ["approved", None]
    assert states["CANCELLED"] == ["cancelled", None]
    # Their certificates would be wrong: one has a level twice, and the other its chamber's half-widths.
    assert states["LEVELS-IN-REVIEW"] == states["DEMO-2041"] == ["submitted", "Stale"]

    finished = ask(upgraded, FINISH)
    assert list(finished.values()) == [[True, ["0.65", "0.7", "0.4"]]] * 4
    assert upgraded.rocio("audit").returncode == 0


def test_certificates_that_a_corrected_rule_affects_are_listed_with_both_figures_for_a_decision(upgraded):
    issued = "SELECT number, content, file_id FROM certificates_certificate WHERE progress = 'done' ORDER BY id"
    before = upgraded.sql(issued)
    assert upgraded.rocio("prepare").returncode == 0
    listed = ask(upgraded, LISTED)
    figures = {serial: rows for serial, _cause, rows in listed}
    assert [(serial, cause.partition(".")[2]) for serial, cause, _rows in listed] == [
        ("CHECK-AMENDED", "intermediatecheck"),
        ("CHECK-HIDDEN", "intermediatecheck"),
        ("DRIFT-ISSUED", "validation"),
        ("LEVELS-ISSUED", "validation"),
        ("STUDY-ISSUED", "validation"),
    ]
    # As issued and as now computed. The mean of the four corrections is 0.325.
    assert figures["LEVELS-ISSUED"] == ["-3.9 ± 1.5 fail", "0.3 ± 1.5 pass"]
    # 2 √(0.3² + (0.8² + 0.28² + 0.05² + 0.03²) / 3), with the maker's 0.8 in place of 0.01.
    assert figures["DRIFT-ISSUED"][:2] == ["0.01 ± 0.70 pass", "0.0 ± 1.1 pass"]
    # The check at 33 %rh passed, so 30 %rh loses the shift that was found at 85 %rh.
    assert figures["CHECK-AMENDED"][:2] == ["-2.5 ± 1.1 fail", "0.0 ± 1.1 pass"]
    # The job was 50 days into the 80 before the failure: 2.5 × 50 / 80 = 1.56.
    assert figures["CHECK-HIDDEN"][4:] == ["0.0 ± 1.5 pass", "-1.6 ± 2.2 fail"]

    done = upgraded.rocio("validate")
    assert (done.returncode, done.stdout.count("Under the corrected rules:")) == (1, 3)
    assert "50 %rh: was “−3.9 ± 1.5; 22.70 °C; Fail”, and is now “0.3 ± 1.5; 22.70 °C; Pass”" in done.stdout
    assert "await a decision under Quality: 3" in done.stderr
    assert ask(upgraded, LISTED) == listed

    assert ask(upgraded, DECIDE) == ["0.3", "-3.9"]
    assert upgraded.rocio("validate").returncode == 0
    assert upgraded.sql(issued)[: len(before)] == before


def test_the_main_job_in_the_browser(upgraded, browser):
    links = {
        name: upgraded.rocio("invite", name).stdout.strip()
        for name in ("technician", "signatory", "quality-manager", "customer")
    }
    upgraded.serve()
    technician, signatory, manager, customer = people = [Person(browser, upgraded.address) for _name in links]
    for person, link in zip(people, links.values(), strict=True):
        person.open(link.removeprefix("http://127.0.0.1:8000"))
        person.fill({"New password": PASSWORD, "New password again": PASSWORD}, "Set password")

    technician.open("/customers/1/").click("Receive order").fill(
        {"Received on": MADE_ON, "The customer agreed": True}, "Save"
    )
    technician.click("Add item").fill({"Instrument": "DEMO-ANNEX-X", "Condition on receipt": "Good"})
    technician.fill({"Batteries": "Charged", "Sensor's vents": "Clear"}, "Save").click("Set up run")
    plan = {"Standard hygrometer": "PAT-01", "Standard thermometer": "PAT-01", "First day": MADE_ON, "Load": "5"}
    technician.fill({**plan, "Round each mean": True, **ROOM}, "Save").sees(
        "Expected findings", "calibrated from 10 to 90"
    )
    technician.click("Enter readings")
    for sheet, point in enumerate(annex.READINGS):
        technician.paste(
            technician.cell(sheet, 0, 0), zip(*(readings.split() for readings in point.values()), strict=True)
        )
    technician.is_saved().click("Compute").sees("40 22.91 40.1 41.15 1.05 0.84")
    for reason in technician.page.locator("#reasons textarea").all():
        reason.fill("As in the annex")
    technician.click("Submit for review").sees("Submitted for review.")

    # The upgrade's own validation has certificates that await a decision, and they hold up no approval.
    wait_for(lambda: "corrects rules" in manager.open("/").page.content(), "the validation", 120)
    manager.click("Rocío 0.2.0 corrects rules of calculation that earlier certificates rest on.").sees(
        "A statement flips"
    )
    signatory.open(technician.page.url).click("Approve and issue").sees("Download PDF")
    number = signatory.page.locator("h1").inner_text().split()[0]
    pdf = customer.open(signatory.page.url).download("Download PDF")
    assert "22.91 40.1 41.15 1.05 0.84 Pass" in text_of(pdf) and number in text_of(pdf)
    assert "Signature is Valid" in poppler("pdfsig", pdf)
    assert [error for person in people for error in person.errors] == []
    assert "Traceback" not in upgraded.log
