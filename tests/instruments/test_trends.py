import math
from decimal import Decimal

import pytest
from django.urls import reverse

from instruments.actions.maintenance import accept_interval
from instruments.drift import drift_on
from instruments.trends import levels_of, suggested_months
from lab.errors import NotPermitted, Refusal
from tests.support.laboratory import change, days_ago
from tests.support.quality import check_against_salt, flat, fresh


def with_history(lab, *tables, limit="1.1", **channel):
    """Certificates 365 days apart, the last of them 10 days ago."""
    standard = lab.add_standard("PAT-09", permitted_error=Decimal(limit), **channel)
    for position, table in enumerate(tables):
        lab.add_certificate(standard, f"T-{position}", 10 + 365 * (len(tables) - 1 - position), humidity=table)
    return fresh(standard)


def rising(lab, **options):
    return with_history(lab, *(flat(one, "0.1") for one in ("0.1", "0.3", "0.5")), **options)


def levels(standard):
    return levels_of(standard.channel("humidity"), days_ago(0))


def page(as_, lab, standard):
    return as_(lab.manager).get(reverse("standard-drift", args=[standard.pk])).text


def test_the_forecast_is_a_day_with_its_uncertainty(lab, as_):
    standard = rising(lab)
    # With x in 365 days from the middle certificate, the line is 0.3 + 0.2 x and its u is 0.05 √(1/3 + x²/2).
    # It is at 1.1 for x = 4, and its band's edges are where (0.8 − 0.2 x)² = 0.01 (1/3 + x²/2).
    a, b, c = 0.04 - 0.005, -0.32, 0.64 - 0.01 / 3
    earliest, latest = ((-b + sign * math.sqrt(b**2 - 4 * a * c)) / (2 * a) for sign in (-1, 1))
    shown = page(as_, lab, standard)
    for level in levels(standard):
        for day, x in ((level.earliest, earliest), (level.forecast, 4), (level.latest, latest)):
            assert (day - days_ago(375)).days == pytest.approx(365 * x, abs=1)
            assert str(day) in shown
    assert b"<svg" in as_(lab.manager).get(reverse("trend-chart", args=[standard.pk, "humidity"])).content


def test_two_certificates_give_no_forecast_and_no_interval(lab, as_):
    standard = with_history(lab, flat("0.1"), flat("0.3"))
    assert {level.forecast for level in levels(standard)} == {None}
    assert suggested_months(standard, days_ago(0)) is None
    assert "Too little history for a forecast" in page(as_, lab, standard)


def test_a_trend_within_its_uncertainty_has_no_latest_day(lab):
    level = levels(with_history(lab, flat("0.1"), flat("0.3"), flat("0.5")))[0]
    assert level.earliest < level.forecast and level.latest is None


def test_a_standard_beyond_its_limit_is_not_hidden_by_the_line(lab, as_):
    standard = with_history(lab, flat("0", "0.1"), flat("0", "0.1"), flat("1.2", "2"))
    assert levels(standard)[0].trend.correction < 1.1
    assert "Already at the limit" in page(as_, lab, standard)
    assert suggested_months(standard, days_ago(0)) == 1


def test_other_levels_are_interpolated_and_never_extrapolated(lab):
    first = ["20 0 0.2", "39.8 0.2 0.2", "79.4 0.6 0.6"]
    low, middle, high = levels(with_history(lab, first, flat("0.4"), flat("0.5")))
    assert (len(low.history), len(high.history), low.trend) == (2, 2, None)
    assert (middle.history[0].as_left, middle.history[0].standard_uncertainty) == pytest.approx((0.3, 0.15))
    assert middle.history[0].years == pytest.approx(middle.history[2].years - 730 / 365.25)


def test_the_trend_runs_from_as_left_to_the_next_as_found(lab):
    standard = with_history(lab, flat("0.1", "0.1"), flat("0", "0.1", as_found="0.3"), flat("0.2", "0.1"))
    assert levels(standard)[1].trend.rate == pytest.approx(0.2 * 365.25 / 365)
    assert levels(standard)[1].forecast == days_ago(10 - math.ceil(4.5 * 365))
    assert drift_on(standard.channel("humidity"), days_ago(0)).value == Decimal("0.2")


def test_the_interval_grows_by_half_at_most(lab):
    standard = rising(lab, limit="5")
    assert accept_interval(lab.manager, standard, 18).interval_months == 18
    assert fresh(standard).valid_until(days_ago(0)) == standard.valid_until(days_ago(0))


def test_the_interval_does_not_grow_after_a_failed_check(lab):
    standard = rising(lab, limit="5")
    assert check_against_salt(lab, standard, 2, "77").has_failed
    assert suggested_months(standard, days_ago(0)) == 12


def test_a_shorter_interval_brings_the_due_date_forward(lab):
    # The band is at 0.5 + 0.2 t + 0.1 √(1/3 + (t + 1)²/2): 0.721 after six months and 0.743 after seven.
    standard = rising(lab, limit="0.73")
    with pytest.raises(NotPermitted):
        accept_interval(lab.technician, standard, 6)
    with pytest.raises(Refusal, match="suggested interval has changed"):
        accept_interval(lab.manager, standard, 7)
    accept_interval(lab.manager, standard, 6)
    assert fresh(standard).table_on("humidity", days_ago(0)).certificate.interval_months == 6


def test_a_drift_below_the_history_and_an_unobserved_interval_are_warned_of(lab):
    standard = rising(lab, yearly_drift=Decimal("0.05"))
    change(standard.certificates.first(), valid_until=days_ago(10 - 730))
    smaller, longer = map(str, drift_on(fresh(standard).channel("humidity"), days_ago(0)).warnings)
    assert "its certificates show 0.2 %rh" in smaller
    assert "valid for 730 days" in longer and "365 days at most" in longer
