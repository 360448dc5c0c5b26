import csv
import io
import json
from decimal import Decimal
from zipfile import ZipFile

import pytest
from django.urls import reverse
from lxml import html

from calibration.actions.runs import Plan
from calibration.models import Job
from calibration.traceability import flattened
from certificates.actions.amend import start_amendment, withdraw_certificate
from certificates.actions.in_house import adopt_certificate
from instruments.actions.equipment import save_characterization
from lab.errors import Refusal
from lab.models import StoredFile
from metrology import loading
from metrology.evaluation import evaluate
from quality import dashboard, validation
from quality.models import Assessment
from tests.support.laboratory import HUMIDITY, TEMPERATURE, change, days_ago, do_waiting_work
from tests.support.logs import log, upload
from tests.support.pdfs import needs_pdf
from tests.support.quality import (
    STUDY_FILE,
    approved_with,
    calibrated_here,
    flat,
    fresh,
    measured_with,
    steady_standard,
    studied,
)

pytestmark = needs_pdf


def relying(client, record, **period):
    page = client.get(reverse("reliance", args=[record.route, record.pk]), period)
    return {job for job in Job.objects.all() if f'href="{job.get_absolute_url()}"' in page.text}


def test_the_chain_follows_in_house_certificates_as_they_stood_that_day(lab, as_):
    reference, outside = steady_standard(lab)
    first, of_first = calibrated_here(lab, "WS-1", reference, 80)
    second, of_second = calibrated_here(lab, "WS-2", first, 60)
    lab.add_certificate(reference, "LATER", 70, humidity=flat("0.1"))
    lab.add_certificate(second, "LATEST", 20, humidity=flat("2"))
    certificate = approved_with(lab, second, 40)

    chain = [(row["depth"], row["name"].split(" · ")[0]) for row in flattened(certificate.calculation.chain)]
    lineage = ["WS-2", of_second.number, "WS-1", of_first.number, "PAT-Q", "PAT-Q-1", "Test Institute"]
    assert chain[:7] == list(enumerate(lineage))
    assert {(0, "CAM-01"), (1, "CH-1"), (0, "AMB-01")} < set(chain)
    # Each of the three reads 1.0 lower than the one above it.
    assert certificate.calculation.results.get().data["points"][0]["correction"] == pytest.approx(3)
    client = as_(lab.signatory)
    page = client.get(reverse("certificate-chain", args=[certificate.pk])).text
    assert page.count("PAT-Q-1") == 2 and "LATE" not in page
    assert relying(client, outside) == {of_first.job, of_second.job, certificate.job}


def test_what_becomes_of_an_in_house_certificate_reaches_the_work_below(lab):
    working, its = calibrated_here(lab, "WS-1", steady_standard(lab)[0], 80)
    below = lab.issued(measured_with(lab, working, 40))
    job = start_amendment(lab.manager, its, "Misread")
    for point in range(4):
        for row in (1, 2):
            lab.retype(job, "instrument", ("28.5", "58.5", "83.5", "28.5")[point], point=point, row=row)
    amendment = lab.issued(job)
    do_waiting_work()
    assert fresh(working).table_on("humidity", days_ago(0)).certificate.number == amendment.number
    impact = Assessment.objects.get().impacts.get()
    assert (impact.certificate, impact.rows[0]["shift"]) == (below, pytest.approx(0.5))

    later = approved_with(lab, working, 30)
    withdraw_certificate(lab.manager, amendment, "The wrong probe")
    do_waiting_work()
    impact = Assessment.objects.first().impacts.get()
    assert (impact.certificate, impact.is_recomputed) == (later, False)


def test_a_standard_is_not_calibrated_against_itself(lab):
    standard, _ = steady_standard(lab)
    change(standard, serial="SELF")
    certificate = lab.issued(measured_with(lab, standard, instrument=lab.add_instrument(serial="SELF")))
    with pytest.raises(Refusal, match="against itself"):
        adopt_certificate(lab.technician, certificate)


def test_reliance_by_record_person_and_period(lab, as_):
    (standard, certificate), (other, _) = steady_standard(lab), steady_standard(lab, "PAT-R")
    early, late = approved_with(lab, standard, 60).job, lab.computed(measured_with(lab, standard, 20))
    apart, client = lab.computed(measured_with(lab, other, 20)), as_(lab.manager)
    assert relying(client, standard) == relying(client, certificate) == {early, late}
    assert relying(client, standard, since=days_ago(20)) == {late}
    assert relying(client, standard, until=days_ago(60)) == {early}
    for record in (lab.chamber, lab.characterization, lab.technician):
        assert relying(client, record) == {early, late, apart}
    assert (relying(client, lab.signatory), relying(client, lab.manager)) == ({early}, set())
    assert dashboard.overview()["turnaround"] == {"count": 1, "median": 61, "longest": 61}


def test_the_dossier_holds_what_an_assessor_needs_to_recompute(lab, as_):
    for record, name in ((lab.certificate, "../standard.pdf"), (lab.characterization, "chamber.pdf")):
        change(record, document=StoredFile.keep(name.encode(), name, "application/pdf"))
    lab.add_certificate(lab.standard, "C-0", 460, humidity=flat("1"))
    job = lab.measured()
    lab.retype(job, "instrument", "40.2", reason="Misread the display")
    certificate = lab.issued(job)
    assert "Misread the display" in as_(lab.signatory).get(reverse("certificate-chain", args=[certificate.pk])).text
    response = as_(lab.signatory).get(reverse("certificate-dossier", args=[certificate.pk]))
    archive = ZipFile(io.BytesIO(response.getvalue()))

    def table(name):
        return list(csv.DictReader(io.StringIO(archive.read(name).decode("utf-8-sig"))))

    assert archive.read(certificate.file_name()) == certificate.file.read()
    recomputed = evaluate(loading.from_json(archive.read("worksheets/worksheet-humidity.json")))
    stored = json.loads(archive.read("results/humidity.json"))
    assert [one["reported"] for one in recomputed["points"]] == [one["reported"] for one in stored["points"]]
    assert b"drift" in archive.read("budgets/humidity.csv").lower()
    attached = {name.split("/")[0]: archive.read(name) for name in archive.namelist() if "/" in name and ".pdf" in name}
    assert attached == {"standards": b"../standard.pdf", "characterizations": b"chamber.pdf"}
    assert not any("../" in name for name in archive.namelist())
    assert {row["Number"] for row in table("standards/certificates.csv")} == {"C-0", "C-1", "C-2"}
    assert table("characterizations/characterizations.csv")[2]["Uniformity"] == "0.60"
    readings = table("readings.csv")
    assert len(readings) == 4 * 3 * 10 + 1
    assert [row["Value"] for row in readings if row["Why"] == "Misread the display"] == ["40.1"]
    assert {"Submitted", "Approved", "Signed and issued"} < {row["What"] for row in table("audit-events.csv")}
    assert table("traceability.csv")[1]["Record"] == "C-1"


def test_a_logged_run_in_a_studied_chamber_is_traced_to_its_sensors_and_files(lab, as_):
    client, probe = as_(lab.technician), lab.add_standard("T-1")
    for number, age in (("THEN", 100), ("SINCE", 10)):
        lab.add_certificate(probe, number, age, temperature=[f"{at} 0 0.02" for at in (10, 20, 30)])
    study = studied(lab, client, probe)
    files = {"level.csv": STUDY_FILE, "PAT-Q.csv": log(), "SN-001.csv": log(1)}

    job, standards = lab.receive(), [steady_standard(lab)[0]]
    plan = Plan({HUMIDITY: standards, TEMPERATURE: standards}, {HUMIDITY: [Decimal(one) for one in (30, 60, 30)]})
    run = lab.set_up(job, plan=plan)
    client.post(reverse("log-add", args=[run.pk]), {"files": [upload(name, files[name]) for name in list(files)[1:]]})
    do_waiting_work()
    url = reverse("logs", args=[run.pk])
    client.post(url, dict(html.fromstring(client.get(url).text).get_element_by_id("windows").form_values()))
    certificate = lab.issued(job)

    chain = [(row["depth"], row["name"].split(" · ")[0]) for row in flattened(certificate.calculation.chain)]
    assert {(1, study.number), (2, "T-1"), (3, "THEN"), (4, "Test Institute")} < set(chain)
    assert relying(client, probe) == {job}
    archive = ZipFile(io.BytesIO(client.get(reverse("certificate-dossier", args=[certificate.pk])).getvalue()))
    kept = {name.rpartition(" ")[2]: archive.read(name) for name in archive.namelist()}
    assert {name: kept[name].decode().split("\r\n") for name in files} == files
    findings = validation.check()
    assert (findings.stored, findings.agrees) == (2, True)


def test_a_changed_characterization_names_the_certificates_that_have_its_old_figures(lab, as_):
    certificate, client = lab.approved(), as_(lab.manager)
    record = lab.chamber.characterization_on("humidity", certificate.measured_on)

    def is_named(**fields):
        for name, value in fields.items():
            setattr(record, name, value)
        save_characterization(lab.manager, record, "Copied wrongly")
        page = client.get(reverse("reliance", args=[record.route, record.pk])).text
        return "1 certificate was computed with this characterization" in page

    assert not is_named(issuer="Another name")
    assert is_named(width="full")
    assert not is_named(width="half")
    assert is_named(is_void=True)
