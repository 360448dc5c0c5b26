"""A real backup of the released demo, restored and used by today's code."""

import json
from zipfile import ZipFile

import pytest

from tests.support.pdfs import needs_pdf
from tests.support.releases import VERSION_1, ask, upgrade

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

    finished = ask(upgraded, FINISH)
    assert list(finished.values()) == [[True, ["0.65", "0.7", "0.4"]]] * 4
    assert upgraded.rocio("audit").returncode == 0
