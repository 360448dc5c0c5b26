"""What the laboratory already knows of a standard is in a result before it is signed.

The instrument reads 1.0 low, against a tolerance of 2.5.
"""

from decimal import Decimal

import pytest

from calibration.models import Job
from calibration.review import Review
from certificates.actions.amend import start_amendment
from certificates.models import Certificate
from instruments.actions.equipment import set_status
from instruments.actions.maintenance import void_check
from instruments.models import Status
from lab.errors import Refusal
from quality.actions.impact import decide
from quality.dashboard import overview
from quality.models import Assessment, Impact
from tests.support.benches import result_of_job
from tests.support.laboratory import change, do_waiting_work
from tests.support.pdfs import needs_pdf, text_of
from tests.support.quality import (
    amended,
    approve,
    approved_with,
    calibrated_here,
    check_against_salt,
    check_at_60,
    correct,
    expanded,
    figures,
    flat,
    fresh,
    impacts,
    in_air,
    measured_with,
    printed,
    steady_standard,
    studied,
)
from tests.support.worksheets import terms_of

pytestmark = [pytest.mark.slow, needs_pdf]


@pytest.fixture
def standard(lab):
    return steady_standard(lab)[0]


def rows_of(certificate):
    return [figures(row) for row in certificate.content["results"][0]["rows"]]


def shifts_and_drifts(lab, job):
    points = result_of_job(lab, job)["points"]
    return [(round(one["correction"] - 1, 4), round(terms_of(one)["standard_1.drift"] * 3**0.5, 4)) for one in points]


def check(lab, standard, age, value, shown):
    return check_against_salt(lab, standard, age, str(shown), value=str(value))


def back_in_service(lab, standard):
    set_status(lab.manager, fresh(standard), Status.IN_SERVICE, "Looked into")


class TestALaterCertificate:
    @pytest.mark.parametrize("is_entered_first", [True, False])
    def test_a_job_takes_it_before_it_can_be_approved(self, lab, standard, is_entered_first):
        job = measured_with(lab, standard, 25)
        if not is_entered_first:
            job = lab.submitted(job)
        lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
        if not is_entered_first:
            with pytest.raises(Refusal, match="stale"):
                approve(lab, job)
        certificate = lab.issued(job)
        assert rows_of(certificate) == [printed(1.9, expanded(0.9, reference=60.9))]
        assert certificate.content["results"][0]["conformity"]["outcome"] == "fail"
        assert "allow for the change found in it" in text_of(certificate.file.read())
        do_waiting_work()
        assert not Impact.objects.exists()

    def test_one_within_the_drift_assumed_changes_nothing(self, lab, standard):
        job = lab.submitted(measured_with(lab, standard, 25))
        lab.add_certificate(standard, "NEW", 0, humidity=flat("0.3"))
        assert rows_of(approve(lab, job)) == [printed(1, expanded())]

    def test_one_at_another_air_temperature_says_nothing_of_it(self, lab, standard):
        job = lab.submitted(measured_with(lab, standard, 25))
        in_air(lab, standard, "HOT", 0, {40: flat("1.2")})
        assert rows_of(approve(lab, job)) == [printed(1, expanded())]

    def test_an_assessment_that_runs_late_does_not_list_a_certificate_that_took_it(self, lab, standard):
        earlier = approved_with(lab, standard, 50)
        lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
        change(Assessment.objects.get(), progress="failed")
        lab.issued(measured_with(lab, standard, 25))
        change(Assessment.objects.get(), progress="waiting")
        assert [one.certificate for one in impacts()] == [earlier]

    def test_an_amendment_for_an_address_keeps_it_and_a_corrected_figure_is_assessed(self, lab, standard):
        new = lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
        first = lab.issued(measured_with(lab, standard, 25))
        job = start_amendment(lab.manager, first, "The address")
        change(job.order.customer, address="3 Other Street")
        assert rows_of(lab.issued(job)) == rows_of(first)
        correct(lab, new, flat("0.2"))
        [impact] = impacts()
        assert rows_of(amended(lab, impact)) == [printed(1.15, expanded(reference=60.15))]

    def test_an_amendment_waits_for_the_decision_on_its_impact(self, lab, standard):
        certificate = lab.issued(measured_with(lab, standard, 25))
        job = start_amendment(lab.manager, certificate, "The address")
        change(job.order.customer, address="3 Other Street")
        job = lab.submitted(job)
        lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
        with pytest.raises(Refusal, match="still being assessed"):
            approve(lab, job)
        [impact] = impacts()
        with pytest.raises(Refusal, match="must first decide"):
            approve(lab, job)
        assert Certificate.objects.count() == 1
        decide(lab.manager, impact, "told", "The customer knows")
        assert approve(lab, job).sequence == 2

    def test_an_old_certificate_that_is_entered_late_raises_the_drift_of_later_work(self, lab, standard):
        approved_with(lab, standard)
        lab.add_certificate(standard, "OLDER", 465, humidity=flat("0.2"))
        assert not Assessment.objects.exists()
        lab.add_certificate(standard, "OLDEST", 830, humidity=flat("1.1"))
        [impact] = impacts()
        assert figures(impact.rows[0]["new"]) == printed(1, expanded(0.9))


class TestWhatLiesBehindItsStandards:
    def test_a_working_standard_whose_reference_drifted_holds_up_the_approval(self, lab, standard):
        working, own = calibrated_here(lab, "WORK", standard, 60)
        job = lab.submitted(measured_with(lab, working, 20, low_by="0", tolerance="9"))
        lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
        [impact] = impacts()
        with pytest.raises(Refusal, match=f"rests on WORK · {own.number}"):
            approve(lab, job)
        amended(lab, impact)
        assert lab.issued(job).calculation.results.get().data["points"][0]["correction"] == pytest.approx(1.5, abs=0.03)

    @pytest.mark.parametrize(("tolerance", "is_refused"), [("9", False), ("2.5", True)])
    def test_a_decision_to_let_its_certificate_stand_holds_unless_a_statement_flips(
        self, lab, standard, tolerance, is_refused
    ):
        working, _own = calibrated_here(lab, "WORK", standard, 60)
        job = lab.submitted(measured_with(lab, working, 20, low_by="0", tolerance=tolerance))
        lab.add_certificate(standard, "NEW", 0, humidity=flat("1.2"))
        decide(lab.manager, impacts()[0], "none", "Small enough")
        if is_refused:
            with pytest.raises(Refusal, match="rests on WORK"):
                approve(lab, job)
        else:
            assert approve(lab, job).sequence == 2

    def test_so_does_a_chambers_study_whose_sensor_drifted(self, lab, as_, standard):
        probe = steady_standard(lab, "PROBE")[0]
        study = studied(lab, as_(lab.technician), probe)
        job = lab.submitted(measured_with(lab, standard, 10))
        lab.add_certificate(probe, "NEW", 0, temperature=[f"{level} 0.5 0.06" for level in (10, 25, 40)])
        with pytest.raises(Refusal, match=rf"{study.number}.*Replace the characterization first"):
            approve(lab, job)


class TestChecks:
    def test_a_pass_at_another_level_hides_no_failure(self, lab, standard):
        certificate = approved_with(lab, standard, 60, levels=(12, 50, 85))
        check(lab, standard, 21, 11, 11)
        check(lab, standard, 20, 85, 87.5)
        [impact] = impacts()
        assert impact.certificate == certificate
        assert [row["shift"] for row in impact.rows] == pytest.approx([0, 0, -1.25])
        low, middle, high = (row["new"]["expanded_uncertainty"] for row in impact.rows)
        assert low == impact.rows[0]["old"]["expanded_uncertainty"]
        assert (middle, high) == (f"{expanded(2.5, reference=50):.1f}", f"{expanded(1.25, reference=83.75):.1f}")

    @pytest.mark.parametrize("order", [1, -1])
    def test_a_failure_shifts_its_own_level_whichever_check_is_entered_first(self, lab, standard, order):
        first = approved_with(lab, standard, 20, levels=(30, 60, 85))
        for value, shown in [(33, 33), (85, 87.5)][::order]:
            check(lab, standard, 20, value, shown)
        [impact] = impacts()
        assert [one.pk for one in overview()["assessments"]] == [impact.assessment_id]
        assert rows_of(amended(lab, impact)) == [
            rows_of(first)[0],
            printed(1, expanded(2.5)),
            printed(-1.5, expanded(reference=82.5)),
        ]

    def test_failures_at_two_levels_each_keep_their_own_shift(self, lab, standard):
        job = measured_with(lab, standard, 20, levels=(30, 60, 85))
        check(lab, standard, 20, 33, 31.8)
        check(lab, standard, 20, 85, 87.5)
        back_in_service(lab, standard)
        assert shifts_and_drifts(lab, job) == [(1.2, 0.3), (0, 2.5), (-2.5, 0.3)]

    def test_a_failure_reaches_from_the_last_pass_at_its_level_to_the_next(self, lab, standard):
        jobs = [measured_with(lab, standard, age) for age in (70, 50, 30, 5)]
        for age, shown in ((60, 60), (40, 62), (10, 60.1)):
            check(lab, standard, age, 60, shown)
        back_in_service(lab, standard)
        assert [shifts_and_drifts(lab, job) for job in jobs] == [[(0, 0.3)], [(-1, 1)], [(-2, 0.3)], [(0, 0.3)]]

    def test_a_failure_below_the_reference_counts_as_one_above_it(self, lab, standard):
        approved_with(lab, standard, 20)
        failed = check_at_60(lab, standard, 20, "58")
        assert (failed.en < -1, failed.has_failed, fresh(standard).status) == (True, True, Status.SUSPENDED)
        assert impacts()[0].rows[0]["shift"] == pytest.approx(2)
        correct(lab, standard.certificates.get(), flat("0.5"))
        assert impacts()[0].assessment.changes == [(Decimal(58), Decimal("1.5"))]

    def test_a_void_failure_leaves_an_open_job_as_it_was(self, lab, standard):
        job = lab.submitted(measured_with(lab, standard))
        void_check(lab.manager, check_at_60(lab, standard, 20, "62"), "Mistyped", ends_suspension=True)
        assert Review(Job.objects.get(pk=job.pk)).obstacle == ""

    def test_a_failure_at_room_temperature_only_widens_work_in_other_air(self, lab, standard):
        in_air(lab, standard, "HOT", 99, {40: flat("0")})
        job = measured_with(lab, standard, 20, air_shown=39)
        check_at_60(lab, standard, 20, "62")
        back_in_service(lab, standard)
        assert shifts_and_drifts(lab, job) == [(0, 2)]

    def test_a_failure_still_widens_a_result_where_the_next_certificate_does_not_explain_it(self, lab, standard):
        job = measured_with(lab, standard, 50)
        check_at_60(lab, standard, 40, "62")
        lab.add_certificate(standard, "NEW", 0, humidity=flat("0.4"))
        back_in_service(lab, standard)
        assert shifts_and_drifts(lab, job) == [(0.2, 2.2)]
