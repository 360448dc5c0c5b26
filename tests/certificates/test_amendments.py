from io import BytesIO
from zipfile import ZipFile

import pytest
from django.urls import reverse

from calibration.actions import jobs
from calibration.actions.orders import cancel_job
from calibration.models import Job
from certificates.actions.amend import abandon_amendment, start_amendment, withdraw_certificate
from certificates.actions.issue import approve_job
from certificates.models import Certificate
from certificates.verification import verify
from lab.errors import NotPermitted, Refusal
from lab.models import Event
from tests.support.certificates import csv_rows, fresh, reopened, shown
from tests.support.dcc import said, validate
from tests.support.laboratory import change, do_waiting_work
from tests.support.pdfs import needs_pdf, text_of

pytestmark = needs_pdf


def standings(*certificates):
    return [str(fresh(one).standing.label) for one in certificates]


def test_a_chain_of_two_amendments_and_a_withdrawal(lab, as_):
    first = lab.issued()
    original = first.file.read()

    second = lab.issued(reopened(lab, first, serial="SN-900"))
    text = text_of(second.file.read())
    assert f"This amendment replaces {first}, which is no longer valid." in text
    assert "Reason: Wrong serial number" in text
    assert second.content["replaces"]["changes"] == ["Serial number: was “SN-001”, and is now “SN-900”."]
    assert second.content["replaces"]["changes"][0] in text

    job = reopened(lab, second, "A reading was mistyped")
    assert lab.retype(job, "instrument", "61.8", point=1).verdict == "saved"
    third = lab.issued(job)
    text = text_of(third.file.read())
    assert f"This amendment replaces {second}," in text
    assert "60 %rh: was “indication 59.8, correction 1.7, U 1.2; 22.88 °C”, and is now “indication 60.0, " in text
    assert first.number not in text and "SN-001" not in text
    root = validate(third.dcc.read())
    assert said(root, "//dcc:replacedUniqueIdentifier") == [second.number]
    assert second.file.sha256 in said(root, "//dcc:previousReport/*")

    chain = first, second, third
    assert [one.sequence for one in chain] == [1, 2, 3]
    assert len({one.verification_code for one in chain}) == 3
    assert standings(*chain) == ["Replaced", "Replaced", "Valid"]
    assert list(Certificate.objects.in_force()) == [third]
    public = reverse("verification", args=[first.verification_code])
    assert f"Replaced by {third} on" in shown(as_(lab.manager).get(public))
    for act in (start_amendment, withdraw_certificate):
        with pytest.raises(Refusal, match=f"replaced by {third}"):
            act(lab.manager, first, "Too late")

    withdraw_certificate(lab.manager, third, "The standard was faulty")
    assert standings(*chain) == ["Replaced", "Replaced", "Withdrawn"]
    assert not Certificate.objects.in_force()
    assert f"Replaced by {third}, which has since been withdrawn." in shown(as_(lab.manager).get(public))
    assert fresh(first).file.read() == original
    assert verify(original).certificate == first
    assert list(Event.objects.filter(listed_under=first.key).order_by("pk").values_list("action", flat=True)) == [
        *("Certificate numbered", "Signed and issued", "Amendment started", "Replaced")
    ]


def test_wherever_an_old_certificate_appears_it_says_so(lab, as_):
    first = lab.issued()
    second = lab.issued(reopened(lab, first, model="TH-2"))
    withdraw_certificate(lab.signatory, second, "The standard was faulty")
    customer, job = lab.person("customer", "customer", customer=lab.customer), first.job
    pages = {
        lab.manager: ["/", "/certificates/", "/search/?q=LTH", job.get_absolute_url()],
        customer: ["/", "/search/?q=LTH", "/portal/orders/", reverse("portal-instrument", args=[job.instrument_id])],
    }
    elsewhere = [job.order, job.run, job.instrument]
    for person, urls in pages.items():
        for url in urls + [one.get_absolute_url() for one in elsewhere if person == lab.manager]:
            text = shown(as_(person).get(url))
            for number, standing in ((first.number, "Replaced"), (second.number, "Withdrawn")):
                if url in urls or number in text:
                    assert standing in text.partition(number)[2][:120], (url, text)

    client = as_(customer)
    assert f"It is replaced by {second}" in shown(client.get(first.get_absolute_url()))
    assert "It must no longer be used. The standard was faulty" in shown(client.get(second.get_absolute_url()))
    download = client.get(reverse("certificate-pdf", args=[first.pk]))
    assert download.content == first.file.read()
    assert f"REPLACED {first}.pdf" in download["Content-Disposition"]
    archive = ZipFile(BytesIO(client.get(reverse("certificates-zip")).getvalue()))
    assert archive.namelist() == [f"WITHDRAWN {second}.pdf", f"REPLACED {first}.pdf", "results.csv"]
    assert {tuple(row[:2]) for row in csv_rows(archive.read("results.csv"))[1:]} == {
        (first.number, "Replaced"),
        (second.number, "Withdrawn"),
    }


def test_a_returned_amendment_leaves_the_certificate_valid_until_the_new_one_is_signed(lab, as_):
    first, customer = lab.issued(), lab.person("customer", "customer", customer=lab.customer)
    job = lab.submitted(reopened(lab, first, "A private doubt", serial="SN-90"))
    job = jobs.return_job(lab.signatory, job, "A digit is still missing")
    assert "private doubt" not in as_(customer).get(first.get_absolute_url()).text
    with pytest.raises(Refusal, match="already under way"):
        start_amendment(lab.manager, first, "Again")
    with pytest.raises(Refusal, match="has a certificate"):
        cancel_job(lab.technician, job, "Give up")

    change(job.instrument, serial="SN-900")
    second = lab.approved(job)
    assert standings(first) == ["Valid"]
    assert second.number not in as_(customer).get(first.get_absolute_url()).text
    for certificate, cause in ((first, "already under way"), (second, "not been signed")):
        with pytest.raises(Refusal, match=cause):
            start_amendment(lab.manager, certificate, "Again")
    do_waiting_work()
    assert standings(first, second) == ["Replaced", "Valid"]
    assert second.content["replaces"]["changes"] == ["Serial number: was “SN-001”, and is now “SN-900”."]


def test_an_amendment_that_changes_nothing_is_refused_and_can_be_abandoned(lab, as_):
    first = lab.issued()
    job = lab.submitted(reopened(lab, first))
    with pytest.raises(Refusal, match="Nothing differs"):
        approve_job(lab.signatory, job, job.calculation.pk)
    as_(lab.manager).post(reverse("amendment-abandon", args=[job.pk]), {"reason": "It was right"})
    job = Job.objects.get()
    assert (job.state, job.calculation, standings(first)) == ("approved", first.calculation, ["Valid"])
    with pytest.raises(Refusal, match="No amendment"):
        abandon_amendment(lab.manager, job, "Twice")

    second = lab.approved(reopened(lab, first, "Wrong model", model="TH-2"))
    assert (second.sequence, second.replaces, second.content["replaces"]["reason"]) == (2, first, "Wrong model")


def test_an_amendment_needs_a_review_of_its_own(lab):
    first = lab.issued()
    job = reopened(lab, first, serial="SN-900")
    with pytest.raises(Refusal, match="not in review"):
        approve_job(lab.signatory, job, first.calculation_id)
    with pytest.raises(Refusal, match="stale"):
        jobs.submit_job(lab.technician, job)


def test_a_certificate_can_be_withdrawn_while_its_replacement_waits_for_a_signature(lab):
    first = lab.issued()
    second = lab.approved(reopened(lab, first, serial="SN-900"))
    withdraw_certificate(lab.manager, first, "It must not be used meanwhile")
    do_waiting_work()
    assert standings(first, second) == ["Withdrawn", "Valid"]


def test_a_withdrawal_needs_a_role_and_a_reason_and_only_a_new_certificate_undoes_it(lab):
    first = lab.issued()
    for act in (start_amendment, withdraw_certificate):
        with pytest.raises(NotPermitted):
            act(lab.technician, first, "A reason")
        with pytest.raises(Refusal, match="Give a reason"):
            act(lab.manager, first, " ")
    withdraw_certificate(lab.manager, first, "A doubt about the standard")
    with pytest.raises(Refusal, match="already withdrawn"):
        withdraw_certificate(lab.manager, first, "Twice")
    second = lab.approved(reopened(lab, first, "The doubt was unfounded"))
    assert second.content["replaces"]["changes"] == [f"{first} had been withdrawn."]


def test_an_old_certificate_can_be_amended_while_its_instrument_is_back(lab):
    first = lab.issued()
    back = lab.receive(first.job.instrument)
    assert lab.approved(reopened(lab, first, model="TH-2")).replaces == first
    assert Job.objects.get(pk=back.pk).state == "received"


def test_a_whole_run_is_reopened_so_that_a_standards_reading_can_change(lab, as_):
    loaded = [lab.receive(), lab.receive()]
    lab.measured(*loaded)
    first, _second = map(lab.issued, loaded)
    client, url = as_(lab.signatory), reverse("certificate-amend", args=[first.pk])
    assert shown(client.get(url)).count("Also amend the 1 other valid certificate of") == 1  # each has its own order
    client.post(url, {"reason": "The standard was misread", "whole_run": "on"})
    assert [job.amendment_reason for job in Job.objects.all()] == ["The standard was misread"] * 2
    assert lab.retype(Job.objects.first(), "standard_1", "41").verdict == "saved"
