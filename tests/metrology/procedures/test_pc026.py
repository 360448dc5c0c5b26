import math

import pytest

from tests.support.worksheets import case, edited, result_of, terms_of


def with_air(sheet, reading=23.01):
    """Table 3 of the annex."""
    table = [(15.01, -0.06, 0.15), (25.12, -0.11, 0.11), (30.16, -0.14, 0.10)]
    points = [dict(zip(("indication", "correction", "uncertainty"), row, strict=True)) for row in table]
    sheet["air_thermometer"] = {"resolution": 0.01, "certificate": {"k": 2, "points": points}}
    sheet["chamber"]["air_temperature"] = {"low": 22.0, "high": 23.0}
    for point in sheet["points"]:
        point["readings"]["air_temperature"] = [reading] * 10
    return sheet


def findings(sheet):
    return {(one["code"], one["nominal"], one["clause"]) for one in result_of(sheet)["findings"]}


def test_reproduces_tables_8_and_9_of_the_annex():
    result = result_of(with_air(case()))
    point = result["points"][0]
    assert point["reported"] == {
        "indication": "40.1",
        "reference": "41.15",
        "correction": "1.05",
        "expanded_uncertainty": "0.84",
        "air_temperature": "22.91",
    }
    assert [round(term["share"], 1) for term in point["budget"]] == [
        0.0,
        37.1,
        3.8,
        23.3,
        0.0,
        0.3,
        30.2,
        0.1,
        0.5,
        4.8,
    ]
    assert round(point["standard_uncertainty"], 3) == 0.419
    assert round(result["curves"][0]["largest_residual"], 2) == 0.14
    assert round(result["repeats"][0]["correction"], 2) == 0.89


def test_the_annex_earns_only_the_findings_that_its_standard_deserves():
    assert findings(case()) == {("standard_range", None, "PC-026 4.1"), ("extrapolated", "90", "PC-026 eq. 8")}


def test_a_run_that_follows_the_procedure_has_no_finding():
    assert findings(case("pc-026-temperature")) == set()


@pytest.mark.parametrize(
    ("path", "value", "finding"),
    [
        ("standards.0.resolution", 0.5, ("standard_resolution", None, "PC-026 4.1")),
        ("standards.0.certificate.points.0.correction", -2.6, ("standard_error", None, "PC-026 4.1")),
        ("standards.0.certificate.points.0.uncertainty", 2.1, ("standard_uncertainty", None, "PC-026 4.1")),
        ("points.3", ..., ("missing_repeat", None, "PC-026 6.1.12")),
        ("points.3.nominal", 60, ("missing_repeat", None, "PC-026 6.1.12")),
        ("points.2.nominal", 55, ("out_of_order", None, "PC-026 6.1.11")),
        ("points.2.nominal", 96, ("outside_procedure", "96", "PC-026 2")),
        ("points.1.nominal", 50, ("off_set_point", "50", "PC-026 6.1.8")),
        ("instrument.range", {"low": 20, "high": 80}, ("outside_instrument", "90", "PC-026 2")),
        (
            "points.1.readings",
            {"standard_1": [60.0] * 9, "instrument": [59.8] * 9},
            ("too_few_readings", "60", "PC-026 6.1.10"),
        ),
        ("points.1.readings.instrument.4", 5.98, ("stray_reading", "60", "PC-026 6.1.8")),
        ("points.3.readings.standard_1.4", 4.003, ("stray_reading", "40", "PC-026 6.1.8")),
        ("points.1.readings.instrument", [55.0] * 10, ("outlying_point", "60", "TH-007 6.2")),
        ("chamber.points.3", ..., ("outside_characterization", "90", "PC-026 4.4")),
    ],
)
def test_a_departure_is_a_finding_with_its_clause(path, value, finding):
    assert finding not in findings(case())
    assert finding in findings(edited(case(), path, value))


def test_only_the_outlying_point_is_named():
    sheet = edited(case("pc-026-temperature"), "points.1.readings.instrument", [19.0] * 10)
    assert findings(sheet) == {("outlying_point", "20", "TH-007 6.2")}


def test_a_steady_slope_is_not_outlying():
    sheet = case("pc-026-temperature")
    for point in sheet["points"]:
        point["readings"]["instrument"] = [point["nominal"] * 0.9] * 10
    assert findings(sheet) == set()


def test_air_is_tested_against_the_characterization_after_its_correction():
    assert "chamber_temperature" not in {code for code, _, _ in findings(with_air(case(), 23.09))}
    assert ("chamber_temperature", "40", "PC-026 4.4") in findings(with_air(case(), 23.12))
    assert ("air_extrapolated", "40", "PC-026 eq. 24") in findings(with_air(case(), 31))
    assert ("standard_range", None, "PC-026 4.2") in findings(with_air(case()))


def test_hysteresis_warns_when_the_reference_moved_between_the_visits():
    assert "reference_moved" not in {code for code, _, _ in findings(case("hysteresis"))}
    moved = edited(case("hysteresis"), "points.1.readings.standard_1", [10.2] * 11)
    assert ("reference_moved", None, "DKD-R 5-7") in findings(moved)


def test_stated_terms_are_half_widths():
    sheet = case()
    sheet["chamber"] |= {"stability_interpolation": 0.03, "uniformity_interpolation": 0.06}
    sheet["standards"][0] |= {"interpolation_error": 0.3, "influence": 0.2}
    sheet["instrument"]["influence"] = 0.5
    terms = terms_of(result_of(sheet)["points"][0])
    stated = {
        "chamber.stability_interpolation": 0.03,
        "chamber.uniformity_interpolation": 0.06,
        "standard_1.interpolation": 0.3,
        "standard_1.influence": 0.2,
        "instrument.influence": 0.5,
    }
    assert {key: terms[key] * math.sqrt(3) for key in stated} == pytest.approx(stated)


def test_a_full_width_is_divided_by_root_3_all_the_same():
    assert result_of(edited(case(), "chamber.width", "full"))["points"] == result_of(case())["points"]


def test_the_end_value_holds_beyond_the_characterized_range():
    terms = terms_of(result_of(edited(case(), "chamber.points.3", ...))["points"][2])
    assert terms["chamber.uniformity"] == pytest.approx(0.60 / math.sqrt(3))


def test_a_tie_for_the_second_nearest_certificate_point_takes_the_larger_uncertainty():
    sheet = case()
    sheet["standards"][0]["certificate"]["points"] = [
        {"indication": indication, "correction": 0, "uncertainty": uncertainty}
        for indication, uncertainty in ((29.98, 0.4), (39.98, 0.5), (49.98, 0.9), (90, 1.5))
    ]
    assert terms_of(result_of(sheet)["points"][0])["standard_1.calibration"] == pytest.approx(0.45)


def test_the_largest_of_several_repeats_holds():
    sheet = case()
    sheet["points"].append(
        {"nominal": 60, "repeat": True, "readings": {**sheet["points"][1]["readings"], "instrument": [60.4] * 10}}
    )
    assert terms_of(result_of(sheet)["points"][0])["instrument.reproducibility"] == pytest.approx(0.6 / math.sqrt(3))


@pytest.mark.parametrize(("correction", "shown"), [(2.996556, "2.997"), (2.500012, "2.50001"), (2.6, "2.6")])
def test_a_standards_error_is_shown_to_three_decimals_unless_that_would_hide_its_excess(correction, shown):
    result = result_of(edited(case(), "standards.0.certificate.points.0.correction", correction))
    assert [one["values"]["value"] for one in result["findings"] if one["code"] == "standard_error"] == [shown]
