from datetime import UTC, datetime
from functools import partial

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from lxml import html

from certificates.actions import issue
from certificates.actions.series import save_series
from certificates.models import Certificate, Series
from lab.errors import Refusal
from lab.models import Laboratory
from tests.support.threads import at_once


def set_series(lab, **fields):
    series = Series.get()
    for name, value in fields.items():
        setattr(series, name, value)
    save_series(lab.administrator, series)


def test_the_first_number_is_settable_until_the_series_begins(lab):
    set_series(lab, prefix="CT", digits=4, first_number=412)
    year = Laboratory.get().today().year
    assert [lab.approved().number for _ in range(2)] == [f"CT-0412-{year}", f"CT-0413-{year}"]
    with pytest.raises(ValidationError, match="gap"):
        set_series(lab, first_number=500)


def test_the_year_turns_at_the_laboratorys_midnight(lab, monkeypatch):
    set_series(lab, first_number=7)
    year, submitted = Laboratory.get().today().year, [lab.submitted(), lab.submitted()]
    numbers = []
    for job, hour in zip(submitted, (4, 5), strict=True):  # Lima is five hours behind UTC
        monkeypatch.setattr(timezone, "now", partial(datetime, year + 1, 1, 1, hour, 30, tzinfo=UTC))
        certificate = issue.approve_job(lab.signatory, job, job.calculation.pk)
        numbers.append((certificate.number, certificate.content["issued_on"]))
    assert numbers == [(f"LTH-007-{year}", f"{year}-12-31"), (f"LTH-001-{year + 1}", f"{year + 1}-01-01")]


def test_an_approval_that_fails_uses_no_number(lab, monkeypatch):
    job = lab.submitted()
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError):
        broken.setattr(issue.queue, "queue", lambda work: 1 / 0)
        issue.approve_job(lab.signatory, job, job.calculation.pk)
    assert issue.approve_job(lab.signatory, job, job.calculation.pk).sequence == 1


def test_racing_approvals_leave_no_gap_and_no_duplicate(transactional_db, lab):
    jobs = [lab.submitted() for _ in range(10)]
    signatories = [lab.signatory, lab.person("second", "signatory")]
    outcomes = at_once(
        [partial(issue.approve_job, one, job, job.calculation.pk) for job in jobs for one in signatories]
    )
    assert sum(isinstance(outcome, Refusal) for outcome in outcomes) == 10
    assert sorted(Certificate.objects.values_list("sequence", flat=True)) == list(range(1, 11))
    assert sorted(Certificate.objects.values_list("job", flat=True)) == [job.pk for job in jobs]


def test_a_double_click_leads_twice_to_one_certificate(lab, as_):
    job = lab.submitted()
    url = f"{reverse('job-approve', args=[job.pk])}?calculation={job.calculation.pk}"
    assert {as_(lab.signatory).post(url).url for _ in range(2)} == {Certificate.objects.get().get_absolute_url()}


def test_a_run_approved_at_once_is_numbered_in_the_order_of_its_jobs(lab, as_):
    loaded = [lab.receive(), lab.receive()]
    lab.measured(*loaded)
    seen = [lab.submitted(job).calculation.pk for job in loaded]
    client, url = as_(lab.signatory), reverse("run-approve", args=[loaded[0].run_id])
    assert "Review the 2 jobs of" in client.get("/").text
    assert "Tick the jobs" in client.post(url, follow=True).text
    mistyped = html.fromstring(client.post(url, {"calculation": seen[1:], "password": "wrong"}).text)
    assert mistyped.xpath("//input[@checked]/@value") == [str(seen[1])]  # the one left out stays out
    client.post(url, {"calculation": seen})
    assert [job.certificates.get().sequence for job in loaded] == [1, 2]
