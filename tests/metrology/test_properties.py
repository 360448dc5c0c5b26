"""What must hold for any worksheet of any procedure."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metrology.rounding import to_significant
from tests.support.worksheets import case, result_of

pytestmark = pytest.mark.slow

each_method = pytest.mark.parametrize(
    "name",
    [
        "pc-026-annex-full-precision",
        "th-007-full-run",
        "th-007-correlated-standards",
        "in-drd-008-sequential-temperature",
        "two-pressure-full-run",
    ],
)
few = settings(max_examples=15)
UNCERTAIN = {"uncertainty", "standard_uncertainty", "drift", "stability", "uniformity", "influence"}


def column(sheet, key):
    return [point[key] for point in result_of(sheet)["points"]]


def uncertain_places(part):
    for key, value in part.items() if isinstance(part, dict) else enumerate(part):
        if isinstance(value, dict | list):
            yield from uncertain_places(value)
        elif key in UNCERTAIN or key == "resolution":
            yield part, key


@each_method
@few
@given(random=st.randoms(use_true_random=False))
def test_the_order_of_the_readings_does_not_matter(name, random):
    sheet = case(name)
    for point in sheet["points"]:
        order = list(range(len(point["readings"]["instrument"])))
        random.shuffle(order)
        point["readings"] = {channel: [series[row] for row in order] for channel, series in point["readings"].items()}
    assert column(sheet, "reported") == column(case(name), "reported")
    assert column(sheet, "standard_uncertainty") == pytest.approx(column(case(name), "standard_uncertainty"), abs=1e-12)


@each_method
@few
@given(shift=st.decimals(-3, 3, places=3))
def test_a_shift_of_the_instrument_moves_the_correction_by_as_much(name, shift):
    sheet = case(name)
    for point in sheet["points"]:
        for channel in {"instrument", "instrument_again"} & set(point["readings"]):
            point["readings"][channel] = [Decimal(str(value)) + shift for value in point["readings"][channel]]
    wanted = [correction - float(shift) for correction in column(case(name), "correction")]
    assert column(sheet, "correction") == pytest.approx(wanted, abs=1e-10)
    assert column(sheet, "standard_uncertainty") == pytest.approx(column(case(name), "standard_uncertainty"), abs=1e-10)


@each_method
@few
@given(data=st.data(), factor=st.floats(1, 3))
def test_more_uncertainty_in_never_gives_less_out(name, data, factor):
    sheet = case(name)
    places = list(uncertain_places(sheet))
    for position in data.draw(st.sets(st.integers(0, len(places) - 1), min_size=1, max_size=4)):
        part, key = places[position]
        part[key] *= factor
    for more, less in zip(result_of(sheet)["points"], result_of(case(name))["points"], strict=True):
        assert more["expanded_uncertainty"] >= less["expanded_uncertainty"] - 1e-12
        assert float(more["reported"]["expanded_uncertainty"]) >= float(less["reported"]["expanded_uncertainty"])


@given(digits=st.integers(1000, 9999) | st.integers(9940, 9960), power=st.integers(-7, -3))
def test_rounding_carries(digits, power):
    rounded = to_significant(digits * 10.0**power, 2)
    assert Fraction(rounded) == (digits + 50) // 100 * 100 * Fraction(10) ** power
    assert len(rounded.as_tuple().digits) == 2
