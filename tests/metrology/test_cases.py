"""The worksheets in tests/data/cases, against results from an independent calculation."""

from statistics import fmean

import pytest

from tests.support import hardy
from tests.support.product import CASES
from tests.support.worksheets import case, edited, result_of, terms_of

NAMES = sorted(path.name.removesuffix(".expected.json") for path in CASES.glob("*.expected.json"))
CHAMBERS = [name for name in NAMES if name.startswith(("dkd", "study"))]
CHANNELS = ("saturator_pressure", "chamber_pressure", "saturator_temperature", "chamber_temperature")


def test_every_case_is_there():
    assert len(NAMES) == 20


@pytest.mark.parametrize("name", [name for name in NAMES if name not in CHAMBERS])
def test_agrees_with_the_independent_calculation(name):
    result, expected = result_of(case(name)), case(f"{name}.expected")
    # The generator's expected humidities differ from Hardy's set by up to 2e-7 %rh; see the test of that set below.
    is_generator = name.startswith("two-pressure")
    for point, wanted in zip(result["points"], expected["points"], strict=True):
        for key in ("nominal", "indication", "reference", "correction", "standard_uncertainty", "expanded_uncertainty"):
            slack = 3e-7 if is_generator and key in ("reference", "correction") else 1e-7
            assert point[key] == pytest.approx(wanted[key], abs=slack), key
        assert point["coverage_factor"] == wanted.get("coverage_factor", 2)
        assert {key: point["reported"][key] for key in wanted["reported"]} == wanted["reported"]
        # A generator's expected file lists the instrument's terms only.
        found = {
            key: value
            for key, value in terms_of(point).items()
            if value > 1e-9 and not key.startswith("added.") and (not is_generator or key.startswith("instrument."))
        }
        assert found == pytest.approx(wanted["terms"], abs=1e-7)
        codes = {finding["code"] for finding in point["findings"]}
        assert {code: code in codes for code in wanted["findings"]} == wanted["findings"]


def test_the_generators_reference_is_hardys():
    sheet = case("two-pressure-full-run")
    wanted = [
        hardy.generated(*(fmean(point["readings"][name]) for name in CHANNELS))
        for point in sheet["points"]
        if not point.get("repeat")
    ]
    assert [point["reference"] for point in result_of(sheet)["points"]] == pytest.approx(wanted, abs=1e-10)


@pytest.mark.parametrize("name", CHAMBERS)
def test_a_chamber_agrees_with_the_independent_calculation(name):
    result = result_of(case(name))
    for quantity, wanted in case(f"{name}.expected").items():
        assert {key: result[quantity][key] for key in wanted} == pytest.approx(wanted, abs=1e-7)


@pytest.mark.parametrize(
    ("channel", "corrected", "shown"),
    [("saturator_pressure", 534108.89183, "534109 Pa"), ("chamber_temperature", 28.1234567, "28.123 °C")],
)
def test_a_generators_stray_reading_is_named_without_the_digits_of_its_correction(channel, corrected, shown):
    result = result_of(edited(case("two-pressure-full-run"), f"points.0.readings.{channel}.2", corrected))
    [stray] = [one["message"] for one in result["findings"] if one["code"] == "stray_reading"]
    assert f", {shown}, is far" in stray
