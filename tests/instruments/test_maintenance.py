import math
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.actions.jobs import compute_job
from instruments.actions.equipment import set_status
from instruments.actions.maintenance import record_check, record_maintenance, void_check
from instruments.models import IntermediateCheck, Maintenance, Status
from lab.audit.recording import history
from lab.errors import NotPermitted, Refusal
from quality.models import Assessment
from tests.support.benches import generator_run
from tests.support.laboratory import days_ago
from tests.support.pdfs import needs_pdf
from tests.support.quality import approved_with, check_against_salt, flat, fresh, measured_with, steady_standard

# Of a steady standard: calibration, drift and resolution.
VARIANCE = 0.3**2 + 0.3**2 / 3 + 0.01**2 / 12


def compare(lab, standard, other):
    readings = {"indication": Decimal("50.9"), "reference_value": Decimal("50.1")}
    check = IntermediateCheck(standard=standard, against=other, quantity="humidity", checked_on=days_ago(1), **readings)
    return record_check(lab.technician, check)


def test_en_against_a_stated_value(lab):
    standard, _ = steady_standard(lab, hysteresis=Decimal("0.2"), readout_uncertainty=Decimal("0.3"))
    check = check_against_salt(lab, standard, 5, "74.8")
    expanded = 2 * math.sqrt(VARIANCE + 0.2**2 / 3 + 0.15**2 + 0.2**2)
    assert (float(check.difference), float(check.expanded_uncertainty)) == (-0.5, round(expanded, 3))
    assert float(check.en) == round(-0.5 / expanded, 2)
    assert fresh(standard).status == Status.IN_SERVICE


def test_en_against_another_standard_corrects_both(lab):
    standard, other = (lab.add_standard(code, maker_accuracy=Decimal("0.3")) for code in ("PAT-A", "PAT-B"))
    lab.add_certificate(standard, "A", 50, humidity=flat("-0.2"))
    lab.add_certificate(other, "B", 50, humidity=flat("0.3"))
    check = compare(lab, standard, other)
    assert (float(check.difference), float(check.en)) == (0.3, round(0.3 / (2 * math.sqrt(2 * VARIANCE)), 2))


def test_a_failed_check_suspends_for_customer_work_only(lab, as_):
    standard, _ = steady_standard(lab)
    job = measured_with(lab, standard, 3)
    assert check_against_salt(lab, standard, 2, "76.2").has_failed
    with pytest.raises(Refusal, match="PAT-Q is suspended"):
        compute_job(lab.technician, job)
    with pytest.raises(ValidationError, match="out of service"):
        compare(lab, lab.standard, fresh(standard))
    assert not check_against_salt(lab, standard, 1, "75.4").has_failed
    assert "PAT-Q" in as_(lab.manager).get(reverse("quality")).text.partition("Equipment to watch")[2]
    assert b"<svg" in as_(lab.manager).get(reverse("control-chart", args=[standard.pk, "humidity"])).content
    with pytest.raises(NotPermitted):
        set_status(lab.technician, standard, Status.IN_SERVICE, "It passed")
    set_status(lab.manager, standard, Status.IN_SERVICE, "The salt had dried out")
    assert lab.computed(job).calculation.is_done


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ({"indication": "7.53"}, "Check the decimal mark"),
        ({"indication": "99", "reference_value": "99"}, "covers only 10 to 90"),
        ({"reference_uncertainty": ""}, "needs its uncertainty"),
        ({"reference_name": ""}, "Choose another standard"),
        ({"checked_on": "2199-01-01"}, "in the future"),
        ({"checked_on": "2001-01-01"}, "had no certificate"),
        ({"quantity": "mass"}, "valid choice"),
    ],
)
def test_a_mistyped_check_is_refused_and_suspends_nothing(lab, as_, typed, error):
    standard, _ = steady_standard(lab)
    usual = {"checked_on": days_ago(1), "quantity": "humidity", "indication": "75.3", "reference_name": "Salt"}
    fields = {**usual, "reference_value": "75.3", "reference_uncertainty": "0.4", **typed}
    assert error in as_(lab.technician).post(reverse("check-add", args=[standard.pk]), fields).text
    assert (standard.checks.count(), fresh(standard).status) == (0, Status.IN_SERVICE)


def test_each_kind_of_equipment_has_a_maintenance_log(lab, as_):
    client = as_(lab.technician)
    for one in (lab.standard, lab.chamber, generator_run(lab, lab.receive(), [30, 30]).generator):
        url = reverse(f"{one.route}-maintenance", args=[one.pk])
        entry = {"done_by": "The maker", "work": f"<b>{one.code}</b> cleaned"}
        assert "in the future" in client.post(url, {**entry, "done_on": days_ago(-2)}).text
        shown = client.post(url, {**entry, "done_on": days_ago(2)}, follow=True).text
        assert f"<span>&lt;b&gt;{one.code}&lt;/b&gt; cleaned</span>" in shown
        assert reverse("reliance", args=[one.route, one.pk]) in shown


def test_a_voided_failure_stays_visible_and_counts_no_more(lab, as_):
    standard, _ = steady_standard(lab)
    first, second = (check_against_salt(lab, standard, age, "77.3") for age in (3, 2))
    with pytest.raises(NotPermitted):
        void_check(lab.technician, first, "It was 75.3")
    with pytest.raises(Refusal, match="another check of it has failed"):
        void_check(lab.manager, first, "It was 75.3", ends_suspension=True)
    void_check(lab.manager, first, "It was 75.3")
    assert fresh(standard).status == Status.SUSPENDED
    client, url = as_(lab.manager), reverse("check-void", args=[second.pk])
    page = client.post(url, {"reason": "<b>Misread</b>", "ends_suspension": "on"}, follow=True).text
    assert "&lt;b&gt;Misread" in page and page.count("77.3") == 2 and "checks/humidity.svg" not in page
    assert (fresh(standard).status, standard.checks_of("humidity").count()) == (Status.IN_SERVICE, 0)
    assert history(standard).filter(action="Entered in error").count() == 2
    assert "already marked" in client.post(url, {"reason": "Again"}).text
    assert check_against_salt(lab, standard, 2, "77.3", uncertainty="4").en < 1


@needs_pdf
def test_voiding_a_pass_widens_the_next_failures_assessment(lab):
    standard, _ = steady_standard(lab)
    approved_with(lab, standard, 50)
    passed, failed = check_against_salt(lab, standard, 20, "75.3"), check_against_salt(lab, standard, 2, "77.3")
    assert not Assessment.objects.exists()
    void_check(lab.technician, passed, "It was of another standard")
    assert (assessment := Assessment.objects.get()).since == days_ago(100) and not assessment.is_outdated
    void_check(lab.manager, failed, "Misread")
    assert assessment.is_outdated


def test_voided_maintenance_stays_visible_and_can_be_entered_anew(lab, as_):
    def record(by):
        entry = Maintenance(equipment=lab.chamber.key, done_on=days_ago(1), work="Cleaned", done_by=by)
        return record_maintenance(lab.technician, entry)

    url = reverse("maintenance-void", args=[record("Nobody").pk])
    page = as_(lab.technician).post(url, {"reason": "Wrong name"}, follow=True).text
    assert "<s>Cleaned</s>" in page and "Wrong name" in page and url not in page
    assert record("The maker").pk
