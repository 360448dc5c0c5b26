from datetime import date
from decimal import Decimal

import pytest

from instruments.dcc import LARGEST_XML, read_dcc
from instruments.models.tables import certificate_rows
from lab.wording import say
from metrology.quantities import Quantity
from metrology.wording import MetrologyError
from tests.support.dcc import expanded, hybrid, listed, look_alike, pdf_with, real, table, univariate, validate

K, ONE, PERCENT = r"\kelvin", r"\one", r"\percent"
REFERENCE, INDICATION = listed("-10.02 20.01 50.03"), listed("-10.10 20.01 50.15")
ERROR = listed("-0.08 0.00 0.12", K, expanded("0.05 0.04 0.06"))
THERMOMETER = table(REFERENCE, INDICATION, ERROR)
ROWS = ["-10.10 -10.02 0.08 0.05", "20.01 20.01 0.00 0.04", "50.15 50.03 -0.12 0.06"]


def rows(dcc, quantity="temperature"):
    """Indication, reference, correction, U and, where there is one, the correction before adjustment."""
    return [" ".join(row.values()) for row in dcc.tables[quantity]]


def notes(dcc):
    return " ".join(map(say, dcc.notes))


def humidity(references, errors, **marks):
    return table(listed(references, PERCENT), None, listed(errors, PERCENT, expanded("0.8")), **marks)


@pytest.mark.parametrize("version", ["3.1.2", "3.2.1", "3.3.0"])
def test_the_correction_is_the_opposite_of_the_error(version):
    xml = look_alike(THERMOMETER, version=version)
    validate(xml, version)
    dcc = read_dcc(xml)
    assert rows(dcc) == ROWS
    assert certificate_rows(Quantity.TEMPERATURE, dcc.tables["temperature"]) == dcc.tables["temperature"]
    assert (dcc.issuer, dcc.number, dcc.measured_on) == ("Metrología de Prueba", "LT-204", date(2024, 3, 6))
    assert (dcc.maker, dcc.model, dcc.serials, dcc.k, dcc.notes) == ("Maker", "D-2 / P-5", ("SN-1", "SN-2"), 2, ())


@pytest.mark.parametrize(
    "same",
    [
        table(listed("263.13 293.16 323.18", K), listed("263.05 293.16 323.30", K), ERROR),
        table(hybrid(listed("263.13 293.16 323.18", K), REFERENCE), INDICATION, ERROR),
        table(hybrid(listed("13.96 68.02 122.05", "|degF"), REFERENCE), INDICATION, ERROR),
        table(REFERENCE, None, ERROR),
        table(None, INDICATION, ERROR),
        table(REFERENCE, listed("-10.10 20.01 50.15", uncertainty=expanded("0.05 0.04 0.06"))),
        table(REFERENCE, INDICATION, listed("-0.08 -0.00 0.12", K, univariate("0.05 0.04 0.06", "2 2.0 2"))),
        table(REFERENCE, INDICATION, listed("-8e-2\n0.00 <!-- c --> +1.2E-1", f"{K} {K} {K}", expanded(".05 .04 .06"))),
        table(real("-10.02"), real("-10.10"), real("-0.08", K, "0.05"))
        + table(real("20.01"), real("20.01"), real("0.00", K, "0.04"))
        + table(real("50.03"), real("50.15"), real("0.12", K, "0.06")),
    ],
    ids=lambda xml: str(len(xml)),
)
def test_other_ways_to_write_the_same_table(same):
    xml = look_alike(same)
    validate(xml)
    assert rows(read_dcc(xml)) == ROWS


def test_one_value_stands_for_all_points():
    error = listed("120", r"\milli\kelvin", expanded("45"))
    dcc = read_dcc(look_alike(table(listed("0.00 30.00"), listed("0.12 30.12"), error)))
    assert rows(dcc) == ["0.12 0.00 -0.120 0.045", "30.12 30.00 -0.120 0.045"]


def test_fractions_become_percent_and_rising_and_falling_points_keep_their_order():
    error = hybrid(listed("-0.005 0.009 0.002", ONE, expanded("0.007 0.012 0.007")), listed("-0.5 0.9 0.2", PERCENT))
    dcc = read_dcc(look_alike(table(listed("0.302 0.750 0.301", ONE), listed("29.7 75.9 30.3", PERCENT), error)))
    assert rows(dcc, "humidity") == ["29.7 30.2 0.5 0.7", "75.9 75.0 -0.9 1.2", "30.3 30.1 -0.2 0.7"]


def test_series_in_separate_tables_are_joined_with_a_note():
    dcc = read_dcc(look_alike(humidity("30.0 70.0", "0.1 0.2"), humidity("70.1 30.1", "0.5 0.4")))
    assert [row["correction"] for row in dcc.tables["humidity"]] == ["-0.1", "-0.2", "-0.5", "-0.4"]
    assert "2 series in %rh were joined" in notes(dcc)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"status": "beforeAdjustment"}, {"status": "afterAdjustment"}),
        ({"name": "As found"}, {"name": "As left"}),
        ({"name": "Antes del ajuste"}, {"name": "Después del ajuste"}),
    ],
)
def test_the_series_before_adjustment_is_paired_by_level_and_visit(before, after):
    left = humidity("30.2 50.0 70.1 30.0", "0.1 0.2 0.3 0.4", **after)
    dcc = read_dcc(look_alike(left, humidity("30.0 70.0 30.2", "2.1 2.3 2.4", **before)))
    assert rows(dcc, "humidity") == [
        "30.3 30.2 -0.1 0.8 -2.1",
        "50.2 50.0 -0.2 0.8",
        "70.4 70.1 -0.3 0.8 -2.3",
        "30.4 30.0 -0.4 0.8 -2.4",
    ]
    assert "share only 3 points" in notes(dcc)


def test_the_series_before_adjustment_may_lie_within_a_condition():
    condition = (
        '<dcc:influenceConditions><dcc:influenceCondition refType="basic_adjustment">'
        f"<dcc:status>beforeAdjustment</dcc:status><dcc:data>{humidity('30.0 70.0', '2.1 2.3')}</dcc:data>"
        "</dcc:influenceCondition></dcc:influenceConditions><dcc:results>"
    )
    xml = look_alike(humidity("30.2 70.1", "0.1 0.3")).replace(b"<dcc:results>", condition.encode())
    assert rows(read_dcc(xml), "humidity") == ["30.3 30.2 -0.1 0.8 -2.1", "70.4 70.1 -0.3 0.8 -2.3"]


def test_different_coverage_factors_become_one_and_never_shrink_u():
    thermometer = table(REFERENCE, INDICATION, listed("-0.08 0.00 0.12", K, expanded("0.05 0.04 0.06", "2.3 1 3")))
    dcc = read_dcc(look_alike(thermometer, humidity("50.0", "0.3")))
    # 0.05 × 2 / 2.3 = 0.043478
    assert [row["uncertainty"] for row in dcc.tables["temperature"]] == ["0.0435", "0.08", "0.04"]
    assert (dcc.k, rows(dcc, "humidity")) == (2, ["50.3 50.0 -0.3 0.8"])
    assert "(1; 2; 2.3; 3). Each U was converted to k = 2." in notes(dcc)


def test_a_single_coverage_factor_is_kept():
    dcc = read_dcc(look_alike(table(real("20.00"), None, listed("0.02", K, expanded("0.07", "2.57")))))
    assert (dcc.k, rows(dcc)) == (Decimal("2.57"), ["20.02 20.00 -0.02 0.07"])


def test_dew_points_and_other_quantities_are_left_out_with_a_note():
    pressure = table(listed("90000", r"\pascal"), None, listed("12", r"\pascal", expanded("8")))
    dcc = read_dcc(look_alike(THERMOMETER, pressure, table(REFERENCE, INDICATION, ERROR, name="Dew point")))
    assert rows(dcc) == ROWS
    assert r"\pascal" in notes(dcc)
    assert "dew or frost points" in notes(dcc)


def test_temperatures_beyond_a_standards_table_are_left_out_with_a_note():
    dcc = read_dcc(look_alike(table(listed("100.0 300.0"), None, listed("0.1 0.2", K, expanded("0.1")))))
    assert rows(dcc) == ["100.1 100.0 -0.1 0.1"]
    assert "These points were left out: 300.0." in notes(dcc)


@pytest.mark.parametrize("compress", [True, False])
def test_a_dcc_inside_a_pdf(compress):
    attachments = {"a.xml": b"<other/>", "b.json": b"{}", "dcc.xml": look_alike(THERMOMETER)}
    assert rows(read_dcc(pdf_with(attachments, compress))) == ROWS


@pytest.mark.parametrize(("declared", "codec"), [("utf-8", "utf-8-sig"), ("utf-16", "utf-16"), ("iso-8859-1",) * 2])
def test_encodings(declared, codec):
    dcc = read_dcc(look_alike(THERMOMETER).decode().replace("utf-8", declared).encode(codec))
    assert (dcc.issuer, rows(dcc)) == ("Metrología de Prueba", ROWS)


def with_error(values="-0.08 0.00 0.12", unit=K, uncertainty="0.05", k="2"):
    return look_alike(table(REFERENCE, INDICATION, listed(values, unit, uncertainty and expanded(uncertainty, k))))


REFUSED = {
    "neither a PDF nor well-formed XML": b"reference;error\n20;0.1",
    "not a Digital Calibration Certificate": b"<other/>",
    "schema “2.4.0”": look_alike(THERMOMETER, version="2.4.0"),
    "no table of reference values": look_alike(),
    "has 2 values for 3 points": with_error("-0.08 0.00"),
    "has 4 values for 3 points": with_error(uncertainty="0.1 0.1 0.1 0.1"),
    "has 1 values for 3 points": look_alike(table(listed("20.0"), None, ERROR)),
    "cannot be read: \\ohm": with_error(unit=r"\ohm"),
    "mixes units": with_error(unit=PERCENT),
    "results are in \\metre": look_alike(table(listed("1", r"\metre"), listed("1", r"\metre"))),
    "error of 0.08 °C, but indication − reference is -0.08 °C": with_error("0.08 0.00 -0.12"),
    "“0,12”": with_error("-0.08 0.00 0,12"),
    "“NaN”": with_error(uncertainty="NaN"),
    "“1e999999”": with_error(uncertainty="1e999999"),
    "no uncertainty for the error at -10.02 °C": with_error(uncertainty=""),
    "coverage factor cannot be 0": with_error(k="0"),
    "20.01 °C in one of its units and 21.01 °C in another": look_alike(
        table(hybrid(listed("263.13 294.16 323.18", K), REFERENCE), INDICATION, ERROR)
    ),
    "5000 is outside": look_alike(table(listed("50.0", ONE), None, listed("0.1", ONE, expanded("0.01")))),
    "60 is more than 25 %rh": look_alike(table(listed("0.5", ONE), None, listed("0.001", ONE, expanded("0.6")))),
    "no point from -100 °C to 200 °C": look_alike(table(listed("300.0"), None, listed("0.1", K, expanded("0.1")))),
    "none after it": look_alike(humidity("30", "1", status="beforeAdjustment")),
    "Only some": look_alike(humidity("30", "1"), humidity("30", "0", status="afterAdjustment")),
    "several items": look_alike(humidity("30", "1", item="display"), humidity("30", "0", item="probe")),
    "more than 100 points": look_alike(humidity("30 " * 101, "1 " * 101)),
    "no Digital Calibration Certificate attached": pdf_with({}),
    "several DCCs": pdf_with({"a.xml": look_alike(THERMOMETER), "b.xml": with_error()}),
    "PDF is damaged": pdf_with({"dcc.xml": look_alike(THERMOMETER)})[:300],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    with pytest.raises(MetrologyError) as refusal:
        read_dcc(REFUSED[cause])
    assert cause in say(refusal.value.sentence)


def test_size_limits():
    large = look_alike(THERMOMETER) + b" " * LARGEST_XML
    with pytest.raises(MetrologyError, match="The file is larger than 10 MB"):
        read_dcc(large)
    with pytest.raises(MetrologyError, match="attached to this PDF is larger than 10 MB"):
        read_dcc(pdf_with({"dcc.xml": large}))


def test_no_entity_is_resolved(tmp_path):
    (file := tmp_path / "number.txt").write_text("LT-999")
    doctype = f'?><!DOCTYPE d [<!ENTITY number SYSTEM "{file.as_uri()}">]>'.encode()
    with pytest.raises(MetrologyError, match="DOCTYPE"):
        read_dcc(look_alike(THERMOMETER).replace(b"?>", doctype).replace(b"LT-204", b"&number;"))


@pytest.mark.parametrize(
    "series",
    [
        [humidity("20 80", "1 2", air="40"), humidity("20 80", "0.1 0.2", air="22.9 23.1")],
        [humidity("20 20 80 80", "1 0.1 2 0.2", air="40 22.9 40 23.1")],
    ],
)
def test_humidity_gets_a_table_for_each_air_temperature(series):
    dcc = read_dcc(look_alike(*series))
    found = [(str(one.air_temperature), [row["correction"] for row in one.rows]) for one in dcc.all_tables]
    assert found == [("23.0", ["-0.1", "-0.2"]), ("40", ["-1", "-2"])]
    assert dcc.tables["humidity"] == dcc.all_tables[0].rows
    assert "joined" not in notes(dcc)


def test_a_correction_stated_as_the_error_is_refused_though_the_indication_is_coarse():
    with pytest.raises(MetrologyError, match="Ask its issuer"):
        read_dcc(look_alike(table(listed("9.962"), listed("10.0"), listed("-0.04", K, expanded("0.05")))))
