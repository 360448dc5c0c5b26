import pytest

from metrology.humidity import ICE, KELVIN, WATER, MoistAir, TwoPressure
from metrology.loading import WorksheetError
from metrology.wording import MetrologyError
from tests.support import hardy
from tests.support.worksheets import case, edited, result_of


@pytest.mark.parametrize(
    ("surface", "kelvin", "pascals", "ppm"),
    [(WATER, 273.16, 611.657, 100), (WATER, 275, 698.451, 100), (WATER, 300, 3536.589, 100), (ICE, 230, 8.94735, 500)],
)
def test_agrees_with_iapws(surface, kelvin, pascals, ppm):
    assert surface.vapour_pressure(kelvin - KELVIN) == pytest.approx(pascals, rel=ppm * 1e-6)


@pytest.mark.parametrize("pressure", [1e5, 5e5])
def test_the_three_enhancement_factors_meet_at_the_ice_point(pressure):
    above = WATER.saturation(0, pressure)
    assert WATER.saturation(-1e-9, pressure) == pytest.approx(above, rel=2e-4)
    assert ICE.saturation(0, pressure) == pytest.approx(above, rel=1e-3)


@pytest.mark.parametrize(
    ("surface", "celsius", "pressure", "message"),
    [
        (WATER, 100.1, 2e5, "to 100 °C, not at 100.1"),
        (WATER, -50.1, 1e5, "from -50 °C"),
        (ICE, 0.02, 1e5, "over ice"),
        (ICE, -100.1, 1e5, "from -100 °C"),
        (WATER, 20, 2000, "not at 2000 Pa"),
        (WATER, 20, 2.1e6, "not at 2100000 Pa"),
    ],
)
def test_refuses_what_the_formulas_do_not_cover(surface, celsius, pressure, message):
    with pytest.raises(MetrologyError, match=message):
        surface.saturation(celsius, pressure)


def test_dew_and_frost_points():
    air = MoistAir.saturating_at(25, 101325, 10, WATER)
    wanted = 100 * hardy.e(10) * hardy.f(101325, 10) / (hardy.e(25) * hardy.f(101325, 25))
    assert air.relative_humidity == pytest.approx(wanted, abs=1e-9)
    assert MoistAir.at_humidity(25, 101325, wanted).dew_point == pytest.approx(10, abs=1e-7)
    assert air.frost_point is None
    assert MoistAir.at_humidity(25, 101325, 100).dew_point == pytest.approx(25, abs=1e-7)
    dry = MoistAir.saturating_at(20, 101325, -20, ICE)
    assert dry.frost_point == pytest.approx(-20, abs=1e-7)
    assert dry.dew_point == pytest.approx(-22.2, abs=0.1)


def test_a_saturator_that_holds_ice_gives_less_water():
    water, ice = (TwoPressure(2e5, 1e5, -10, 5, holds).relative_humidity() for holds in (False, True))
    assert ice / water == pytest.approx(259.9 / 286.5, rel=2e-3)  # the vapour pressures at −10 °C


def test_the_sensitivities_are_the_partial_derivatives():
    [point] = result_of(case("two-pressure-table-2"))["points"]
    found = {term["term"].partition(".")[0]: term["sensitivity"] for term in point["budget"]}
    channels = ("saturator_pressure", "chamber_pressure", "saturator_temperature", "chamber_temperature")
    assert [found[name] for name in channels] == pytest.approx(hardy.slopes(338051, 100900, 20.001, 20.027), rel=1e-6)
    assert found["chamber_vapour_pressure"] == pytest.approx(-point["reference"])
    assert found["saturator_enhancement_factor"] == pytest.approx(point["reference"])


def test_components_of_one_name_all_count():
    sheet = case("two-pressure-table-2")
    sheet["generator"]["components"] = [
        {"input": "humidity", "name": name, "distribution": "normal", "standard_uncertainty": size}
        for name, size in (("leak", 0.1), ("leak", 0.2), ("leak (2)", 0.2))
    ]
    assert result_of(sheet)["points"][0]["reference_uncertainty"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("points.0.readings.saturator_pressure", [30000], "pressures swapped"),
        ("points.0.readings.chamber_pressure", [100.9], "outside 10000 to 2000000 Pa"),
        ("points.0.readings.saturator_temperature", [-60], "hold from -50 °C"),
        ("generator.components.7.standard_uncertainty", 0.14, "relative"),
    ],
)
def test_a_generators_slip_is_refused(path, value, message):
    with pytest.raises(WorksheetError, match=message):
        result_of(edited(case("two-pressure-table-2"), path, value))
