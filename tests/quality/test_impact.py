"""The jobs here have one point, at 60 %rh, where the instrument reads 1.0 low against a tolerance of 2.5."""

import math
from decimal import Decimal

import pytest
from django.urls import reverse

from calibration.models import Job
from certificates.actions.amend import abandon_amendment, start_amendment
from certificates.dcc import dcc_xml
from certificates.models import Certificate
from instruments.actions.equipment import set_status
from instruments.actions.maintenance import void_check
from instruments.models import Status
from lab.actions.customers import save_contact
from lab.errors import NotPermitted, Refusal
from lab.models import Contact
from quality.actions.impact import decide
from quality.models import Assessment
from tests.support.benches import cycle, generator_run, two_standard_run
from tests.support.certificates import shown
from tests.support.laboratory import change, do_waiting_work
from tests.support.pdfs import needs_pdf
from tests.support.quality import (
    amended,
    amended_point,
    approve,
    approved_with,
    calibrated_here,
    check_at_60,
    correct,
    expanded,
    figures,
    flat,
    impacts,
    printed,
    steady_standard,
    studied,
)

pytestmark = [pytest.mark.slow, needs_pdf]


@pytest.fixture
def standard(lab):
    return steady_standard(lab)[0]


def test_a_drift_is_spread_over_the_period_and_flips_a_statement(lab, as_, standard):
    early, late = (approved_with(lab, standard, age) for age in (90, 25))
    lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
    worst, least = impacts()
    for impact, certificate, fraction, outcome in ((worst, late, 0.75, "fail"), (least, early, 0.1, "fail")):
        [row], shift = impact.rows, 1.2 * fraction
        widened = expanded(drift=1.2 * max(fraction, 1 - fraction), reference=60 + shift)
        assert impact.certificate == certificate
        assert (row["shift"], row["largest_shift"]) == pytest.approx((shift, 1.2))
        assert (figures(row["old"]), figures(row["new"])) == (printed(1, expanded()), printed(1 + shift, widened))
        assert (row["old"]["outcome"], row["new"]["outcome"], impact.flips) == ("pass", outcome, True)
        assert impact.ratio == pytest.approx(shift / float(row["old"]["expanded_uncertainty"]))
    assert late.calculation.results.get().data["points"][0]["correction"] == pytest.approx(1)
    home = as_(lab.manager).get("/").text
    assert "shows a drift of 1.2 %rh, where 0.3 %rh was assumed" in home and "2 of 2 to decide" in home

    point = amended_point(lab, worst)
    assert (point["correction"], point["expanded_uncertainty"]) == pytest.approx((1.9, expanded(0.9, reference=60.9)))
    approve(lab, Job.objects.get(pk=late.job_id))
    assert len(impacts()) == 2


def test_an_abandoned_amendment_leaves_the_impact_to_be_decided(lab, standard):
    job = approved_with(lab, standard).job
    lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
    decide(lab.manager, impacts()[0], "amend", "Drift")
    abandon_amendment(lab.signatory, job, "The customer has scrapped it")
    assert (impacts()[0].decision, job.revisions.count()) == ("", 0)


def test_the_shift_follows_the_level_and_ignores_an_adjustment(lab, standard):
    approved_with(lab, standard, 50)
    lab.add_certificate(standard, "NEW", 0, humidity=["10 0 0.6 0.1", "50 0 0.6 0.5", "90 0 0.6 0.9"])
    [impact] = impacts()
    assert impact.rows[0]["shift"] == pytest.approx(0.6 / 2)
    assert (impact.flips, impact.could_flip) == (False, True)  # 1.3 + 1.1 passes, and 1.6 + 1.0 would not


def test_the_drift_found_is_held_against_what_the_budget_assumed(lab, standard):
    approved_with(lab, standard)
    new = lab.add_certificate(standard, "NEW", 0, humidity=flat("0.3"))
    assert not Assessment.objects.exists()
    change(standard.channels.get(quantity="humidity"), yearly_drift=Decimal(2))
    correct(lab, new, flat("0.4"))
    assert "drift of 0.4 %rh, where 0.3 %rh" in str(Assessment.objects.get())


def test_a_failed_check_counts_from_the_last_that_passed(lab, as_, standard):
    approved_with(lab, standard, 70)
    after = approved_with(lab, standard, 40)
    check_at_60(lab, standard, 60, "60")
    failed = check_at_60(lab, standard, 20, "61.2")
    [impact] = impacts()
    assert (impact.certificate, impact.rows[0]["shift"]) == (after, pytest.approx(-1.2 / 2))
    assert amended_point(lab, impact)["correction"] == pytest.approx(0.4)  # though the standard is suspended

    amendment = approve(lab, Job.objects.get(pk=after.job_id))
    do_waiting_work()
    client, warning = as_(lab.manager), "An amendment would use the current records"
    assert warning not in client.get(amendment.get_absolute_url()).text
    void_check(lab.manager, failed, "Mistyped", ends_suspension=True)
    assert warning in client.get(amendment.get_absolute_url()).text
    job = lab.computed(start_amendment(lab.manager, amendment, "The check was mistyped"))
    assert job.calculation.results.get().data["points"][0]["correction"] == pytest.approx(1)


def test_work_done_before_a_certificate_was_entered_takes_it_once(lab, standard):
    approved_with(lab, standard, 10)
    lab.add_certificate(standard, "NEW", 20, humidity=flat("0.2", as_found="0.8"))
    [impact] = impacts()
    assert [one.impacts.count() for one in Assessment.objects.all()] == [1, 0]
    assert figures(impact.rows[0]["new"]) == printed(1.2, expanded(drift=0.8, reference=60.2))
    assert amended_point(lab, impact)["correction"] == pytest.approx(1.2)


def test_corrected_figures_count_in_full_each_time(lab, as_):
    standard, certificate = steady_standard(lab)
    approved_with(lab, standard)
    correct(lab, certificate, flat("0.1"))
    [overtaken] = impacts()
    correct(lab, certificate, flat("0.3", "1.4"))
    with pytest.raises(Refusal, match="have changed since"):
        decide(lab.manager, overtaken, "amend", "It would print 1.3, where its page gave 1.1")
    [impact] = impacts()
    assert figures(impact.rows[0]["new"]) == printed(1.3, expanded(calibration=1.4, reference=60.3))
    assert impact.flips
    correct(lab, certificate, is_void=True)
    do_waiting_work()
    unsupported = Assessment.objects.filter(quantity="humidity").first()
    assert "Cannot be recomputed" in as_(lab.manager).get(unsupported.get_absolute_url()).text


def test_no_amendment_rests_on_a_mistyped_certificate(lab, standard):
    approved_with(lab, standard)
    new = lab.add_certificate(standard, "NEW", 0, humidity=flat("8"))
    [mistaken] = impacts()
    correct(lab, new, flat("0.8"))
    correct(lab, new, k=Decimal("2.1"))
    assert [one.is_outdated for one in Assessment.objects.all()] == [False, True]
    assert impacts()[0].rows[0]["shift"] == pytest.approx(0.4)
    with pytest.raises(Refusal, match="have changed since"):
        decide(lab.manager, mistaken, "amend", "Drift")


def test_a_drift_that_was_a_copying_error_is_not_counted_twice(lab):
    standard, first = steady_standard(lab)
    approved_with(lab, standard)
    lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
    amended(lab, impacts()[0])
    correct(lab, first, flat("1.2"))
    [impact] = impacts()
    assert figures(impact.rows[0]["new"]) == printed(2.2, expanded(reference=61.2))
    assert amended(lab, impact).content["revisions"] == []


@pytest.mark.parametrize(("mend", "correction"), [({"humidity": flat("0.2")}, 1.1), ({"is_void": True}, 1)])
def test_an_amendment_for_a_drift_that_proves_false_is_assessed_again(lab, standard, mend, correction):
    approved_with(lab, standard)
    new = lab.add_certificate(standard, "NEW", 0, humidity=flat("2"))
    amendment = amended(lab, impacts()[0])
    correct(lab, new, **mend)
    [impact] = impacts()
    assert impact.certificate == amendment
    assert figures(impact.rows[0]["new"]) == printed(correction, expanded(reference=59 + correction))
    amended(lab, impact)


def test_a_failed_check_is_counted_from_its_certificates_corrected_figures(lab):
    standard, certificate = steady_standard(lab)
    approved_with(lab, standard)
    check_at_60(lab, standard, 0, "61.2")
    amended(lab, impacts()[0])
    correct(lab, certificate, flat("0", "0.7"))
    assert impacts()[0].rows[0]["shift"] == pytest.approx(0)  # the check's −0.6 stays in
    correct(lab, certificate, flat("-0.4", "0.7"))
    [impact] = impacts()
    assert figures(impact.rows[0]["new"]) == printed(1 - 0.4 - 0.8 / 2, expanded(0.4, 0.7, reference=59.2))
    amendment = amended(lab, impact)

    correct(lab, certificate, is_void=True)
    lab.add_certificate(standard, "REISSUED", 100, humidity=flat("-0.2"))
    set_status(lab.manager, standard, Status.IN_SERVICE, "Adjusted")
    do_waiting_work()
    last = approve(lab, lab.submitted(start_amendment(lab.manager, amendment, "Its certificate was reissued")))
    assert last.calculation.results.get().data["points"][0]["correction"] == pytest.approx(1 - 0.2 - 1.0 / 2)


def test_an_amendment_under_way_is_not_approved_once_its_check_is_void(lab, standard):
    job = approved_with(lab, standard).job
    failed = check_at_60(lab, standard, 20, "61.2")
    amended_point(lab, impacts()[0])
    void_check(lab.manager, failed, "Mistyped", ends_suspension=True)
    with pytest.raises(Refusal, match="Abandon the amendment"):
        approve(lab, Job.objects.get(pk=job.pk))


def test_abandoning_a_second_amendment_brings_back_the_first_ones_shift(lab, standard):
    job = approved_with(lab, standard).job
    check_at_60(lab, standard, 40, "61.2")
    [first] = impacts()
    check_at_60(lab, standard, 30, "62")
    [second] = impacts()
    amendment = amended(lab, second)
    check_at_60(lab, standard, 20, "63.2")
    [third] = impacts()
    with pytest.raises(Refusal, match="a later finding"):
        decide(lab.manager, first, "amend", "Drift")
    decide(lab.manager, third, "amend", "Drift")
    abandon_amendment(lab.manager, job, "Not yet")
    assert [one.decision for one in job.certificates.last().impacts.order_by("pk")] == ["", "amend"]
    assert [one.decision for one in amendment.impacts.all()] == [""]
    job = lab.computed(start_amendment(lab.manager, amendment, "The address"))
    assert job.calculation.results.get().data["points"][0]["correction"] == pytest.approx(1 - round(2 * 50 / 70, 6))


def test_one_of_two_standards_moves_the_result_by_half(lab):
    job = lab.receive()
    run = two_standard_run(lab, job)
    lab.type_in(run, [cycle(), cycle()])
    lab.approved(job)
    second = run.standards.get(quantity="humidity", standard__code="PAT-B").standard
    lab.add_certificate(second, "NEW", 0, humidity=[f"{level - 1} 1 0.6" for level in (10, 50, 95)])
    assert impacts()[0].rows[0]["shift"] == pytest.approx(0.95 / 2)


def test_a_generators_sensor_moves_the_result_through_its_equation(lab):
    job = lab.receive()
    run = generator_run(lab, job, [50, 50], rows=2)
    shown = {"saturator_pressure": 200000, "chamber_pressure": 100020, "saturator_temperature": 20}
    shown |= {"chamber_temperature": 20.25, "instrument": 50}
    lab.type_in(run, [{name: f"{value} {value}" for name, value in shown.items()}] * 2)
    before = lab.approved(job).calculation.results.get().data["points"][0]
    lines = [f"{level - 200} 180 40" for level in (90000, 100000, 110000)]
    lab.add_certificate(run.generator.chamber_pressure, "NEW", 0, pressure=lines)
    [impact] = impacts()
    # The humidity is in proportion to the chamber's 100 000 Pa, but for 0.3 % of the shift in its enhancement factor.
    assert impact.rows[0]["shift"] == pytest.approx(before["reference"] * 0.95 * 200 / 100_000, rel=0.005)
    point = amended_point(lab, impact)
    assert point["correction"] - before["correction"] == pytest.approx(impact.rows[0]["shift"], abs=1e-9)
    assert figures(point["reported"]) == figures(impact.rows[0]["new"])


def thermometer(correction):
    return [f"{level - Decimal(correction)} {correction} 0.06" for level in (10, 25, 40)]


def test_an_air_thermometer_moves_the_air_temperature_and_no_result(lab, as_, standard):
    approved_with(lab, standard, 25, air=standard)
    lab.add_certificate(standard, "NEW", 0, temperature=thermometer("0.8"))
    [impact] = impacts()
    [row] = impact.rows
    assert (row["old"]["air_temperature"], row["new"]["air_temperature"]) == ("22.60", "23.20")  # 0.75 of 0.8 °C
    assert (figures(row["new"]), row["largest_shift"], impact.could_flip) == (figures(row["old"]), 0, False)
    page = shown(as_(lab.manager).get(impact.get_absolute_url()))
    assert "22.60 → 23.20 °C" in page and "A new finding: At 60 %rh" in page  # the chamber is known up to 23.0 °C
    assert amended_point(lab, impact)["reported"]["air_temperature"] == "23.20"
    amendment = approve(lab, Job.objects.get(pk=impact.certificate.job_id))
    assert b"allow for the change found" in dcc_xml(amendment.content, number="1", verification_code="A")


def test_a_drift_reaches_the_work_of_a_working_standard(lab, standard):
    working, its = calibrated_here(lab, "WS-1", standard, 50)
    below = approved_with(lab, working, 10, tolerance="4")
    lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
    found = {one.certificate: one for one in impacts()}
    [row] = found[below].rows
    # The shift is that of the day on which the working standard was calibrated, half-way through the period.
    assert (row["shift"], row["largest_shift"]) == pytest.approx((0.6, 1.2))
    assert float(row["new"]["expanded_uncertainty"]) > float(row["old"]["expanded_uncertainty"])
    with pytest.raises(Refusal, match=f"WS-1 · {its}, which still has the old figures"):
        decide(lab.manager, found[below], "amend", "Drift")

    amended_point(lab, found[its])
    approve(lab, Job.objects.get(pk=its.job_id))
    do_waiting_work()
    assert figures(amended_point(lab, found[below])["reported"]) == figures(row["new"])


def test_a_working_standard_calibrated_before_the_period_passes_nothing_on(lab, standard):
    approved_with(lab, calibrated_here(lab, "WS-1", standard, 80)[0], 30)
    check_at_60(lab, standard, 60, "60")
    check_at_60(lab, standard, 20, "61.2")
    assert impacts() == []


def test_a_studys_sensor_widens_the_uncertainty_through_the_uniformity(lab, as_, standard):
    probe = steady_standard(lab, "T-1")[0]
    studied(lab, as_(lab.technician), probe)
    approved_with(lab, standard, 10)
    lab.add_certificate(probe, "NEW", 0, temperature=thermometer("0.5"))
    [impact] = impacts()
    [row] = impact.rows

    def with_top_at(celsius):
        dew, reference, top = (math.exp(17.62 * one / (243.12 + one)) for one in (12, 22.5, celsius))  # Magnus
        half_widths = (0.3, 0.005, 0.05, 100 * (dew / reference - dew / top))
        return pytest.approx(2 * math.sqrt(0.3**2 + sum(one**2 for one in half_widths) / 3), rel=0.03)

    assert float(row["old"]["expanded_uncertainty"]) == with_top_at(22.6)
    assert float(row["new"]["expanded_uncertainty"]) == with_top_at(22.6 + 0.8 * 0.5)
    assert (row["shift"], row["old"]["outcome"], row["new"]["outcome"]) == (0, "pass", "fail")
    assert "uniformity ±1.5" in shown(as_(lab.manager).get(impact.get_absolute_url()))
    with pytest.raises(Refusal, match="still has the old figures"):
        decide(lab.manager, impact, "amend", "Drift")


def test_a_monitors_work_is_listed_as_not_recomputed(lab, as_, standard):
    approved_with(lab, standard)
    correct(lab, lab.monitor_certificate, k=Decimal(3))
    [impact] = impacts()
    page = shown(as_(lab.manager).get(impact.get_absolute_url()))
    assert impact.rows == [] and "cannot be recomputed" in page and "21.5 °C to 23.5 °C" in page


def test_a_decision_can_cover_the_certificates_that_are_less_affected(lab, as_, standard):
    for age, tolerance in ((30, "9"), (45, "9"), (48, "9"), (50, "2.5")):
        approved_with(lab, standard, age, tolerance=tolerance)
    lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
    _flips, _largest, chosen, _least = impacts()
    client, url = as_(lab.manager), reverse("impact-decide", args=[chosen.pk])
    answer = {"note": "Well within the tolerance", "also_lesser": "on"}
    assert "one at a time" in client.post(url, {**answer, "decision": "withdraw"}).text
    client.post(url, {**answer, "decision": "none"})
    assert [one.decision for one in impacts()] == ["", "", "none", "none"]


def test_the_manager_decides_once_and_with_a_reason(lab, as_, standard):
    certificate = approved_with(lab, standard)
    lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
    [impact] = impacts()
    with pytest.raises(NotPermitted):
        decide(lab.signatory, impact, "none", "Small")
    for decision, note, refusal in (("none", " ", "Give a reason"), ("notify", "Drift", "No e-mail can go")):
        with pytest.raises(Refusal, match=refusal):
            decide(lab.manager, impact, decision, note)
    url = reverse("impact-decide", args=[impact.pk])
    assert (
        "&lt;i&gt;Unfit" in as_(lab.manager).post(url, {"decision": "withdraw", "note": "<i>Unfit"}, follow=True).text
    )
    assert Certificate.objects.get(pk=certificate.pk).is_withdrawn
    with pytest.raises(Refusal, match="already been decided"):
        decide(lab.manager, impact, "none", "Small")
    assert "to decide" not in as_(lab.manager).get("/").text
    assert "Unfit" in as_(lab.signatory).get(certificate.get_absolute_url()).text


def test_a_notice_goes_to_the_customer_in_the_managers_words(lab, standard, settings, mailoutbox):
    certificate = approved_with(lab, standard)
    lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
    [impact] = impacts()
    settings.EMAIL_URL, settings.MAIL_FROM = "memorymail://", "laboratory@lab.example"
    save_contact(lab.technician, Contact(customer=lab.customer, name="Quality", email="quality@customer.example"))
    decide(lab.manager, impact, "notify", "Your corrections are 0.6 %rh low.")
    do_waiting_work()
    [message] = mailoutbox
    assert message.to == ["quality@customer.example"]
    assert message.body.splitlines()[0] == "Your corrections are 0.6 %rh low."
    assert certificate.number in message.subject
