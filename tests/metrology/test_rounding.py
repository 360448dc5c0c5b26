from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from metrology.rounding import Reported, report, to_step


@pytest.mark.parametrize(
    ("indication", "correction", "uncertainty", "row"),
    [
        ("40.11", 1.0332, 0.8494, ("40.11", "41.14", "1.03", "0.85")),
        ("20", 0.004, 0.0996, ("20.00", "20.00", "0.00", "0.10")),
        ("20", -0.004, 0.15, ("20.00", "20.00", "0.00", "0.15")),
        ("20", -0.125, 0.125, ("20.00", "19.87", "-0.13", "0.13")),
        ("20", 0.3 - 0.175, 0.145, ("20.00", "20.13", "0.13", "0.15")),
        ("50.04", 0.04, 0.996, ("50.0", "50.0", "0.0", "1.0")),
        ("50.5", -2.5, 9.96, ("51", "48", "-3", "10")),
        ("-0.004", 0.001, 0.11, ("0.00", "0.00", "0.00", "0.11")),
    ],
)
def test_reported_row(indication, correction, uncertainty, row):
    assert report(Decimal(indication), correction, uncertainty) == Reported(*row)


def test_a_rounded_mean_gains_no_digits():
    assert report(Decimal(51), -0.904, 0.84, Decimal(1)) == Reported("51", "50.10", "-0.90", "0.84")


@pytest.mark.parametrize(
    ("value", "step", "shown"), [("39.975", "0.01", "39.98"), ("-39.975", "0.01", "-39.98"), ("20.25", "0.5", "20.5")]
)
def test_a_tie_goes_away_from_zero(value, step, shown):
    assert to_step(Decimal(value), Decimal(step)) == Decimal(shown)


@given(st.decimals(-50, 100, places=3), st.floats(-20, 20), st.floats(0.001, 90))
def test_every_row_adds_up_and_u_has_two_digits(indication, correction, uncertainty):
    row = report(indication, correction, uncertainty)
    assert Decimal(row.indication) + Decimal(row.correction) == Decimal(row.reference)
    assert len(row.expanded_uncertainty.replace(".", "").lstrip("0")) == 2
    step = 10.0 ** Decimal(row.expanded_uncertainty).as_tuple().exponent
    assert abs(float(row.expanded_uncertainty) - uncertainty) <= step / 2 + 1e-10
    assert abs(float(row.correction) - correction) <= step / 2 + 1e-10
