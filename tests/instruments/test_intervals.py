"""The interval that is advised for a standard whose permitted error is 2.5 %rh, and whose interval is 12 months."""

from decimal import Decimal

import pytest
from django.urls import reverse

from instruments.actions.maintenance import accept_interval
from instruments.trends import suggested_months
from tests.support.laboratory import days_ago
from tests.support.quality import flat, fresh


def with_history(lab, *corrections, ages=None):
    """A year apart. "0/2.8" was found at 2.8, and adjusted to 0."""
    standard = lab.add_standard("PAT-Q", permitted_error=Decimal("2.5"), maker_accuracy=Decimal(1))
    ages = ages or [10 + 365 * years for years in reversed(range(len(corrections)))]
    for age, figures in zip(ages, corrections, strict=True):
        left, _slash, found = figures.partition("/")
        lab.add_certificate(standard, f"C-{age}", age, humidity=flat(left, "0.2", found))
    return standard


def advised(standard):
    return suggested_months(fresh(standard), days_ago(0))


@pytest.mark.parametrize(
    ("corrections", "months"),
    [
        (["0.1", "0.1", "0.1"], 18),
        (["2.2", "2.4", "0/2.6"], 6),  # found beyond the limit
        (["0/-2.6"], 6),  # which needs no history
        (["2.2", "2.3", "0/2.5"], 18),
        (["1.2"] * 9 + ["2.4"], 1),  # 0.1 is left, and the last year took 1.2
        (["-1.2"] * 9 + ["-2.4"], 1),
        (["0"] * 9 + ["0.9"], 8),  # over a third of the limit
        (["1.8"] * 9 + ["0.2"], 8),  # even towards zero
        (["1.6"] * 9 + ["2.1"], 9),  # 0.4 at 0.5 a year
        (["0", "0.1"], None),
    ],
)
def test_the_advice(lab, corrections, months):
    assert advised(with_history(lab, *corrections)) == months


def test_a_long_gap_does_not_lengthen_it_beyond_half_again(lab):
    assert advised(with_history(lab, "0.1", "0.1", "0.1", ages=[1835, 375, 10])) == 18


@pytest.mark.parametrize(("corrections", "months"), [(["0.1", "0.1", "0.1"], 18), (["2.2", "2.4", "0/2.6"], 6)])
def test_accepting_it_does_not_invite_another_step(lab, as_, corrections, months):
    standard = with_history(lab, *corrections, ages=[1835, 375, 10])
    accept_interval(lab.manager, standard, months)
    assert advised(standard) == months
    assert "Accept the suggested" not in as_(lab.manager).get(reverse("standard-drift", args=[standard.pk])).text


def test_the_next_certificate_starts_from_the_interval_that_was_accepted(lab, as_):
    standard = with_history(lab, "2.2", "2.4", "0/2.6", ages=[930, 565, 200])
    assert (
        "found beyond its permitted error" in as_(lab.manager).get(reverse("standard-drift", args=[standard.pk])).text
    )
    accept_interval(lab.manager, standard, 6)
    lab.add_certificate(fresh(standard), "NEXT", 10, humidity=flat("0.1", "0.2"))
    assert advised(standard) == 9
