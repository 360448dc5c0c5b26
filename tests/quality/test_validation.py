import io

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import QuerySet
from django.urls import reverse

from calibration.models import Result
from lab.audit import triggers
from lab.errors import Refusal
from lab.management.base import LaboratoryCommand
from metrology import humidity
from quality import validation
from quality.actions.validation import validate_now
from quality.models import Validation
from quality.validation.published import published_figures
from tests.support.laboratory import do_waiting_work
from tests.support.pdfs import needs_pdf, text_of
from tests.support.quality import approve


def alter(result, data):
    connection.check_constraints()  # PostgreSQL drops no trigger while checks are pending
    with triggers.uninstalled():
        QuerySet(Result).filter(pk=result.pk).update(data=data)


def test_every_published_figure_agrees():
    figures = published_figures()
    assert [figure for figure in figures if not figure.agrees] == []
    assert [one.computed for one in figures[:7]] == ["1.17", "0.14", "41.15", "1.05", "0.419", "0.84", "22.91"]


def test_a_changed_formula_is_noticed(db, monkeypatch):
    right = type(humidity.WATER).vapour_pressure
    monkeypatch.setattr(type(humidity.WATER), "vapour_pressure", lambda *arguments: right(*arguments) * 1.0001)
    findings = validation.check()
    assert not findings.agrees
    assert [one.name for one in findings.figures if not one.agrees] == ["Vapour pressure (Pa)"]


@needs_pdf
def test_the_page_writes_a_dated_report(lab, as_):
    lab.computed()
    assert as_(lab.technician).post(reverse("validations")).status_code == 403
    client = as_(lab.manager)
    assert "Not validated" in client.get("/").text  # though no certificate is approved yet
    client.post(reverse("validations"))
    do_waiting_work()
    assert "Nothing awaits a decision" in client.get("/").text
    record = Validation.objects.get()
    assert "Every figure agrees" in client.get(reverse("validations")).text
    report = " ".join(text_of(client.get(reverse("validation-pdf", args=[record.pk])).getvalue()).split())
    assert "Correction 1.05 1.05" in report and "0.04 † (0.687) 0.687" in report
    assert "from their worksheets: 1." in report and record.report.name[11:21] in report


@needs_pdf
def test_the_command_names_a_stored_result_that_differs(lab, as_, monkeypatch):
    monkeypatch.setattr(LaboratoryCommand, "has_laboratory", lambda command: True)  # the tests' database has no file
    result, said = lab.computed().calculation.results.get(), io.StringIO()
    result.data["points"][1]["correction"] += 1e-6
    alter(result, result.data)
    with pytest.raises(CommandError, match="does not reproduce"):
        call_command("validate", stdout=said)
    assert (
        f"0 of 1 stored results agree.\nDiffers: {result.calculation.job}: 60 %rh, correction: was" in said.getvalue()
    )
    assert "Some figures differ" in text_of(Validation.objects.get().report.read())
    assert "Some figures differ" in as_(lab.manager).get("/").text
    assert "does not reproduce every stored result" in as_(lab.signatory).get(reverse("validations")).text
    assert lab.approved().number  # the new figure may be the right one, and amending needs an approval


@needs_pdf
def test_no_job_is_approved_until_the_published_examples_agree_again(lab, as_, monkeypatch):
    job, client = lab.submitted(), as_(lab.signatory)
    right = type(humidity.WATER).vapour_pressure
    with monkeypatch.context() as broken:
        broken.setattr(type(humidity.WATER), "vapour_pressure", lambda *arguments: right(*arguments) * 1.0001)
        validate_now(lambda findings: None)
    with pytest.raises(Refusal, match="does not reproduce a published example"):
        approve(lab, job)
    answer = client.post(reverse("run-approve", args=[job.run_id]), {"calculation": job.calculation.pk}, follow=True)
    assert "so no job can be approved" in answer.text and not job.certificates.exists()
    validate_now(lambda findings: None)
    assert approve(lab, job).job == job


def test_a_damaged_result_is_a_finding(lab):
    result = lab.computed().calculation.results.get()
    alter(result, {"points": [{}]})
    assert validation.check().differing == [
        f"{result.calculation.job}: The record is damaged, or this version cannot read it."
    ]
