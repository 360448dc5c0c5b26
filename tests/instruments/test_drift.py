from decimal import Decimal

import pytest

from instruments.drift import drift_on
from instruments.models import Standard
from tests.support.laboratory import change, days_ago

FIRST = ["10 0.10 0.5", "50 0.50 0.5", "90 0.30 0.5"]


@pytest.fixture
def standard(lab):
    standard = lab.add_standard("PAT-09", maker_accuracy=Decimal("0.8"))
    lab.add_certificate(standard, "A", 800, humidity=FIRST)
    return standard


def drift(standard, age=0):
    return drift_on(Standard.objects.get(pk=standard.pk).channel("humidity"), days_ago(age))


def test_one_certificate_gives_the_makers_accuracy(standard):
    assert drift(standard).value == Decimal("0.8")
    assert "maker's accuracy" in str(drift(standard).basis)


def test_with_nothing_to_go_on_there_is_no_drift(lab):
    standard = lab.add_standard("PAT-09")
    lab.add_certificate(standard, "A", 10, humidity=FIRST)
    assert drift(standard) is None


def test_the_largest_change_between_successive_certificates_holds(lab, standard):
    lab.add_certificate(standard, "C", 70, humidity=["9.8 0.30 0.5", "49.1 0.95 0.5", "89.7 0.20 0.5"])
    lab.add_certificate(standard, "B", 430, humidity=["10.2 0.15 0.5", "49.6 0.75 0.5", "90.4 -0.02 0.5"])
    assert drift(standard).value == Decimal("0.32")
    assert "A to B, at 90 %rh" in str(drift(standard).basis)


def test_a_later_certificate_does_not_count_for_an_earlier_day(lab, standard):
    lab.add_certificate(standard, "B", 430, humidity=["10 0.2 0.5", "50 0.5 0.5", "90 0.3 0.5"])
    assert (drift(standard, 431).value, drift(standard, 430).value) == (Decimal("0.8"), Decimal("0.1"))


def test_a_certificate_entered_in_error_does_not_count(lab, standard):
    change(lab.add_certificate(standard, "B", 430, humidity=["10 2 0.5", "50 2 0.5", "90 2 0.5"]), is_void=True)
    assert drift(standard).value == Decimal("0.8")


def test_an_adjustment_hides_no_drift(lab, standard):
    lab.add_certificate(standard, "B", 430, humidity=["10 0.10 0.5 0.20", "50 0.45 0.5 1.10", "90 0.30 0.5 0.50"])
    assert drift(standard, 100).value == Decimal("0.6")


def test_other_levels_are_compared_by_interpolation_and_never_extrapolated(lab, standard):
    # The first certificate interpolates to 0.30 at 30.1 %rh; the second, to 0.60 at its 50.5 %rh.
    lab.add_certificate(standard, "B", 430, humidity=["29.5 0.60 0.5", "69.8 0.60 0.5", "95 0.45 0.5"])
    assert drift(standard, 100).value == pytest.approx(
        Decimal("0.60") - (Decimal("0.10") + Decimal("0.4") * 20 / Decimal("40.4"))
    )


def test_a_stated_rate_is_multiplied_by_the_certificates_own_interval(lab):
    standard = lab.add_standard("PAT-09", yearly_drift=Decimal("0.3"))
    change(standard, interval_months=18)
    lab.add_certificate(standard, "A", 10, humidity=FIRST)
    assert drift(standard).value == Decimal("0.45")
