import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metrology.loading import WorksheetError, from_data, from_json
from tests.support.worksheets import case, edited, result_of

THREE_POINTS = [{"indication": x, "correction": 0.1, "uncertainty": 0.5} for x in (10, 50, 90)]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("standards.0.drift", "0,35", "standards[0].drift: must be a number, not '0,35'"),
        ("standards.0.drift", True, "standards[0].drift: must be a number"),
        ("standards.0.drift", None, "standards[0].drift: must be a number"),
        ("standards.0.drift", ..., "standards[0].drift: is missing"),
        ("standards.0.drift", 35, "standards[0].drift: 35 is more than 25 %rh"),
        ("standards.0.drfit", 0.35, "standards[0].drfit: unknown key"),
        ("round_mean", True, "round_mean: unknown key"),
        ("round_means", "yes", "round_means: must be true or false"),
        ("points.0.readings.instrument.2", float("nan"), "points[0].readings.instrument[2]: must be a finite number"),
        ("points.0.readings.instrument.2", float("inf"), "points[0].readings.instrument[2]: must be a finite number"),
        ("points.0.readings.standard_1.3", 3032, "points[0].readings.standard_1[3]: 3032 is outside -10 to 120 %rh"),
        (
            "points.0.readings.instrument.9",
            ...,
            "points[0].readings: the lists must be equally long, but standard_1 has 10, instrument has 9",
        ),
        ("points.0.readings.instrument", [], "points[0].readings.instrument: must not be empty"),
        ("points.0.readings.standard_2", [40] * 10, "points[0].readings.standard_2: must be given when"),
        ("points.0.readings.air_temperature", [23] * 10, "points[0].readings.air_temperature: needs air_thermometer"),
        ("points.0.repeat", True, "points[0].repeat: no earlier point"),
        (
            "standards.0.certificate.points.1.uncertainty",
            -0.45,
            "standards[0].certificate.points[1].uncertainty: must be at least 0",
        ),
        (
            "standards.0.certificate.points.1.indication",
            2930,
            "standards[0].certificate.points[1].indication: 2930 is outside",
        ),
        ("standards.0.certificate.points", THREE_POINTS, "standards[0].certificate.points: Too few points"),
        ("standards.0.certificate.points", THREE_POINTS[:2] * 2, "standards[0].certificate.points: Too few points"),
        ("standards.0.certificate.k", 0, "standards[0].certificate.k: must be at least 1"),
        ("instrument.resolution", 0, "instrument.resolution: must be at least"),
        ("chamber.points.1.level", 9.58, "chamber: two of its points have the same level"),
        ("chamber.width", "whole", "chamber.width: must be 'half' or 'full'"),
        ("procedure", "pc-025", "procedure: 'pc-025' is not one of"),
        ("format", 2, "format: this version of Rocío reads format 1"),
    ],
)
def test_a_fault_is_refused_by_its_key(path, value, message):
    with pytest.raises(WorksheetError) as refusal:
        from_json(json.dumps(edited(case(), path, value)).encode())
    [line] = str(refusal.value).splitlines()
    assert line.startswith(message)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"[1, 2]", "JSON object"),
        (b'{"format": 1,\n "drift": 0,35}', "line 2"),
        (b'{"drift": 1, "drift": 2}', "drift: appears 2 times"),
        (b"\x89PNG\r\n\x1a\n\xff", "not text"),
        (b"[" * 100_000, "nesting"),
    ],
)
def test_a_file_that_is_no_worksheet_is_refused(content, message):
    with pytest.raises(WorksheetError, match=message):
        from_json(content)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_an_editors_encoding_makes_no_difference(encoding):
    assert from_json(json.dumps(case(), indent=1).replace("\n", "\r\n").encode(encoding)) == from_data(case())


@pytest.mark.parametrize(("points", "degree"), [(2, 0), (3, 1), (4, 2), (5, 2)])
def test_the_default_degree_leaves_a_degree_of_freedom(points, degree):
    sheet = edited(case(), "standards.0.certificate.degree", ...)
    del sheet["standards"][0]["certificate"]["points"][points:]
    assert from_data(sheet).standards[0].curve.degree == degree


def paths(data, prefix=""):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data[:2]) if isinstance(data, list) else ():
        yield f"{prefix}{key}"
        yield from paths(value, f"{prefix}{key}.")


@settings(max_examples=400)
@given(
    st.sampled_from(list(paths(case()))),
    st.one_of(
        st.sampled_from([..., None, True, [], {}, "", 0, 1]),
        st.floats(),
        st.floats(-20, 130),
        st.integers(),
        st.text(max_size=4),
    ),
)
def test_any_one_change_gives_a_finite_result_or_a_refusal(path, value):
    try:
        result = result_of(edited(case(), path, value))
    except WorksheetError as refusal:
        assert str(refusal)
    else:
        assert json.dumps(result, allow_nan=False)
