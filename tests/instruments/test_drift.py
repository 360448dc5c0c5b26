from decimal import Decimal

import pytest

from instruments.drift import drift_on, longest_observed_days, steps
from instruments.models import Standard
from tests.support.laboratory import change, days_ago
from tests.support.quality import flat, in_air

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


def later(change_at_50):
    return [
        FIRST[0],
        f"{Decimal('50') - Decimal(change_at_50)} {Decimal('0.50') + Decimal(change_at_50)} 0.5",
        FIRST[2],
    ]


@pytest.mark.parametrize(
    ("age", "moved", "used_on", "basis"),
    [
        (711, "0.2", 700, "The maker's accuracy, until two certificates are at least 90 days apart"),
        (711, "0.8", 700, "The largest change between successive certificates: A to B, at 51 %rh"),
        (
            710,
            "0.2",
            610,
            "The change from A to B at 51 %rh, scaled from the 90 days between them to the 100 days since the current "
            "certificate",
        ),
    ],
)
def test_the_budget_says_where_the_drift_came_from(lab, standard, age, moved, used_on, basis):
    lab.add_certificate(standard, "B", age, humidity=later(moved))
    assert str(drift(standard, used_on).basis) == basis


@pytest.mark.parametrize(("rate", "valid_days", "count"), [("0.3", 331, 2), ("0.6", 331, 1), ("0.6", 330, 0)])
def test_the_warnings(lab, standard, rate, valid_days, count):
    change(standard.channels.get(quantity="humidity"), yearly_drift=Decimal(rate))
    change(lab.add_certificate(standard, "B", 501, humidity=later("0.55")), valid_until=days_ago(501 - valid_days))
    found = drift(standard, 400)
    assert str(found.basis) == f"The stated {rate} %rh a year, over 11 months"
    assert (
        list(map(str, found.warnings))
        == [
            "The drift of PAT-09 is taken as 0.275 %rh, but its certificates show 0.55 %rh.",
            "The certificate of PAT-09 in %rh is valid for 331 days, but its drift has been observed over 299 days "
            "at most.",
        ][2 - count :]
    )


def test_a_table_follows_the_nearest_like_one_unless_only_its_neighbour_shows_an_adjustment(lab):
    standard = lab.add_standard("PAT-09", maker_accuracy=Decimal("0.8"))
    in_air(lab, standard, "A", 400, {20: flat("0.1"), 27: flat("0.2"), 40: flat("0.3")})
    in_air(lab, standard, "B", 300, {24: flat("0.2"), 40: flat("0.3")})
    in_air(lab, standard, "C", 200, {24: flat("0", as_found="0.4"), 40: flat("0")})
    in_air(lab, standard, "D", 50, {24: flat("0", as_found="0.1"), 40: flat("0", as_found="0.1")})
    channel = Standard.objects.get(pk=standard.pk).channel("humidity")
    pairs = [(step.later.certificate.number, step.earlier.air, step.later.air) for step in steps(channel, days_ago(0))]
    assert sorted(pairs) == [("B", 27, 24), ("B", 40, 40), ("C", 24, 24), ("D", 24, 24), ("D", 40, 40)]
    assert [longest_observed_days(channel, days_ago(age)) for age in (350, 100, 0)] == [0, 100, 150]
