"""What later records make of a standard on one day: each figure, at the edges of its period."""

from decimal import Decimal

import pytest

from calibration.standard_shifts import after_certificate, after_checks, from_records, share_by
from instruments.intermediate_checks import results_under
from instruments.models import Standard
from instruments.worksheets import StandardInUse
from metrology.wording import Sentence
from tests.support.laboratory import HUMIDITY, days_ago
from tests.support.quality import check_against_salt, correct, flat, steady_standard


@pytest.fixture
def standard(lab):
    return steady_standard(lab)[0]


def in_use(standard, age):
    return StandardInUse.on(days_ago(age), Standard.objects.get(pk=standard.pk), HUMIDITY)


def revision(standard, age):
    return from_records(in_use(standard, age), days_ago(age), days_ago(0))


def figures(found):
    """The drift where nothing was checked, then each checked level with its shift and its drift."""
    return found and (float(found.least_drift), [tuple(map(float, row)) for row in found.checks])


def checked(lab, standard, *checks):
    for age, level, shown in checks:
        check_against_salt(lab, standard, age, str(shown), value=str(level))


@pytest.mark.parametrize(("age", "share"), [(110, 0), (100, 0), (99, "0.025"), (60, 1), (0, 1)])
def test_the_share_of_a_shift(db, age, share):
    assert share_by(days_ago(age), days_ago(100), days_ago(60)) == Decimal(share)


def test_a_later_certificate_shifts_each_point_at_its_reference_value(lab):
    standard = lab.add_standard("PAT-R", maker_accuracy=Decimal("0.3"))
    lab.add_certificate(standard, "A", 100, humidity=["5 5 0.6", "45 5 0.6", "85 5 0.6"])
    lab.add_certificate(standard, "B", 20, humidity=["5 5 0.6", "44.6 5.4 0.6", "84.2 5.8 0.6"])
    found = revision(standard, 80)
    assert (found.standard, found.quantity, figures(found)) == (standard, "humidity", (0.6, []))
    assert str(Sentence(**found.sentence)).startswith(
        f"The corrections of PAT-R in %rh allow for the change found in it on {days_ago(20)},"
    )
    points = found.applied_to(in_use(standard, 80)).as_sensor()["certificate"]["points"]
    assert [point["correction"] for point in points] == [5, Decimal("5.1"), Decimal("5.2")]

    period, shifts = (days_ago(100), days_ago(20)), [(Decimal(50), Decimal(2))]
    for options, shift in (({}, 0.5), ({"at_once": True}, 2)):
        assert (
            float(after_certificate(standard, HUMIDITY, shifts, period, days_ago(80), **options).shifts[0][1]) == shift
        )


def test_a_failure_of_today_says_what_it_is(lab, standard):
    checked(lab, standard, (0, 60, 62))
    found = revision(standard, 75)
    assert (found.standard, found.quantity, figures(found)) == (standard, "humidity", (2, [(60, -0.5, 1.5)]))
    assert f"check of PAT-Q in %rh that failed on {days_ago(0)}." in str(Sentence(**found.sentence))
    table = in_use(standard, 75).table
    at_once = after_checks(table, results_under(table), days_ago(0), days_ago(75), at_once=True)
    assert figures(at_once) == (2, [(60, -2, 0)])


def test_the_latest_failure_at_a_level_holds_and_its_drift_covers_an_earlier_one(lab, standard):
    checked(lab, standard, (60, 60, 64.5), (40, 61, 63))
    assert figures(revision(standard, 30)) == (4.5, [(61, -2, 2.5)])


@pytest.mark.parametrize(("passed", "vouches"), [(61, False), (60, True), (40, True), (39, False)])
def test_a_pass_at_another_level_counts_only_between_the_work_and_the_failure(lab, standard, passed, vouches):
    checked(lab, standard, (passed, 20, 20), (40, 80, 83))
    assert figures(revision(standard, 60)) == (3, [(20, 0, 0)] * vouches + [(80, -2, 2)])


@pytest.mark.parametrize(("age", "shift"), [(61, None), (60, 0), (40, -2), (21, -2), (20, None)])
def test_a_failure_reaches_from_the_day_of_one_pass_to_the_eve_of_the_next(lab, standard, age, shift):
    checked(lab, standard, (60, 60, 60), (40, 60, 62), (20, 60, 60))
    found = revision(standard, age)
    assert (found and float(found.checks[0][1])) == shift


def test_a_pass_on_the_day_of_the_failure_clears_only_later_days(lab, standard):
    checked(lab, standard, (40, 60, 62), (40, 60, 60))
    assert (figures(revision(standard, 40)), revision(standard, 39)) == ((2, [(60, -2, 0)]), None)


def test_a_period_of_one_day_is_over_on_that_day(db):
    assert share_by(days_ago(5), days_ago(5), days_ago(5)) == 1


def test_failures_that_a_corrected_certificate_explains_shift_and_widen_nothing(lab, standard):
    checked(lab, standard, (50, 60, 62), (40, 60, 62))
    correct(lab, standard.certificates.get(), flat("-2"))
    assert figures(revision(standard, 30)) == (0, [(60, 0, 0)])
    lab.add_certificate(standard, "NEXT", 20, humidity=flat("-1.6"))
    assert figures(revision(standard, 30)) == (0.35, [])  # 0.4 × 70 / 80
