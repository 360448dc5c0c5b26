"""The figures that each source prints, to the digits that it prints."""

import pytest

from metrology.humidity import WATER
from tests.support.worksheets import case, result_of, terms_of


@pytest.mark.parametrize(
    ("quantity", "places", "reference", "combined", "row"),
    [("temperature", 3, 0.045, 0.053, ("-0.18", "0.11")), ("humidity", 2, 0.65, 1.08, ("-0.9", "2.2"))],
)
def test_annex_2_of_th_007(quantity, places, reference, combined, row):
    [point] = result_of(case(f"th-007-annex-{quantity}"))["points"]
    assert round(point["reference_uncertainty"], places) == reference
    assert round(point["standard_uncertainty"], places) == combined
    assert (point["reported"]["correction"], point["reported"]["expanded_uncertainty"]) == row
    assert [finding["code"] for finding in point["findings"]] == ["unstable"]


def test_the_chamber_note():
    air, moist = (result_of(case(f"dkd-r-5-7-{name}"))[name] for name in ("temperature", "humidity"))
    assert (round(air["stability"], 4), round(air["u_stability"], 5)) == (0.0124, 0.00716)
    assert (round(air["uniformity"], 3), round(air["u_uniformity"], 3)) == (0.227, 0.131)
    assert (round(moist["stability"], 2), round(moist["u_stability"], 3)) == (0.23, 0.131)
    # By its equation 9. Its table prints 0.04.
    assert (round(moist["uniformity"], 3), round(moist["u_uniformity"], 3)) == (0.687, 0.396)
    assert WATER.vapour_pressure(23.098) == pytest.approx(2827.75, abs=0.01)  # 2827.7598, cut short
    assert round(100 * WATER.vapour_pressure(12.12) / WATER.vapour_pressure(23.098), 2) == 50.00
    assert round(terms_of(result_of(case("hysteresis"))["points"][0])["instrument.hysteresis"], 4) == 0.0577


def test_table_2_of_cenamep():
    def factor(celsius, pressure):
        return round(WATER.saturation(celsius, pressure) / WATER.vapour_pressure(celsius), 4)

    assert (factor(20.001, 338051), factor(20.027, 100900)) == (1.0110, 1.0040)
    reported = result_of(case("two-pressure-table-2"))["points"][0]["reported"]
    assert (reported["reference"], reported["correction"]) == ("30.01", "-0.14")
