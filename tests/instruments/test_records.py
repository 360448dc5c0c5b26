from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from instruments.actions.equipment import set_status
from instruments.models import Instrument, StandardCertificate, Status
from lab.audit.recording import history
from lab.errors import NotPermitted
from tests.support.forms import fields_of
from tests.support.laboratory import change, days_ago

COLUMNS = ("indication", "reference", "correction", "uncertainty")
TABLE = [
    ("9,88", "10,01", "0,13", "0,40"),
    ("29.30", "", "0.72", "0.45"),
    ("48.53", "50.01", "", "0.51"),
    ("", "70.04", "1.53", "0.78"),
]


def typed(table=TABLE, **fields):
    cells = {
        f"humidity-points-{row}-{key}": value
        for row, line in enumerate(table)
        for key, value in zip(COLUMNS, line, strict=True)
    }
    return {"issuer": "Institute", "number": "N-1", "measured_on": days_ago(3).isoformat(), "k": "2", **cells, **fields}


@pytest.fixture
def add(lab, as_):
    return lambda data: as_(lab.manager).post(reverse("standard-certificate-add", args=[lab.standard.pk]), data)


def test_any_two_columns_give_the_third_and_figures_stay_as_typed(add):
    assert add(typed()).status_code == 302
    [table] = StandardCertificate.objects.get(number="N-1").tables.all()
    assert [tuple(row[key] for key in COLUMNS) for row in table.points] == [
        ("9.88", "10.01", "0.13", "0.40"),
        ("29.30", "30.02", "0.72", "0.45"),
        ("48.53", "50.01", "1.48", "0.51"),
        ("68.51", "70.04", "1.53", "0.78"),
    ]


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("1-uncertainty", "-0.45", "Row 2, uncertainty u: This must be greater than zero."),
        ("1-uncertainty", "", "Row 2, uncertainty u: This is missing."),
        ("1-indication", "abc", "Row 2, indication: “abc” is not a number."),
        ("1-indication", "NaN", "Row 2, indication: “NaN” is not a number."),
        ("1-indication", "3032", "Row 2, indication: 3032 is outside -10 to 120 %rh."),
        ("0-correction", "-0,13", "Row 1, correction: Reference − indication is 0.13."),
        ("2-reference", "5.001", "Row 3, correction: -43.529 is more than 25 %rh."),
    ],
)
def test_a_bad_cell_is_named_and_marked_and_what_was_typed_is_kept(add, cell, value, message):
    data = typed(**{f"humidity-points-{cell}": value})
    response = add(data)
    assert message.lower() in response.text.lower()
    assert response.text.count('aria-invalid="true"') == 1
    assert fields_of(response).items() >= data.items()
    assert not StandardCertificate.objects.filter(number="N-1").exists()


def test_a_curve_with_too_few_points_is_refused_unless_its_error_is_stated(add):
    data = typed(TABLE[:3], **{"humidity-degree": "2"})
    assert "Too few points" in add(data).text
    assert add({**data, "humidity-interpolation_error": "0,2"}).status_code == 302


def test_the_pdf_survives_an_error_in_another_field(add, lab, as_):
    refused = add(typed(k="0", document=SimpleUploadedFile("año 1.pdf", b"%PDF-1.4 scan")))
    assert add({**fields_of(refused), "k": "2"}).status_code == 302
    certificate = StandardCertificate.objects.get(number="N-1")
    download = as_(lab.signatory).get(reverse("standard-certificate-pdf", args=[certificate.pk]))
    assert (download.content, download["Content-Disposition"]) == (
        b"%PDF-1.4 scan",
        "attachment; filename*=utf-8''a%C3%B1o%201.pdf",
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"document": SimpleUploadedFile("a.pdf", b"<html>")}, "not a PDF"),
        ({"issuer": "test institute", "number": "c-1"}, "already has this certificate"),
        ({"measured_on": "2099-01-01"}, "in the future"),
        ({"measured_on": "01/02/2024"}, "Enter a valid date"),
        ({"valid_until": "2001-01-01"}, "must be after"),
    ],
)
def test_a_bad_certificate_is_refused(add, fields, message):
    assert message in add(typed(**fields)).text


def test_changing_a_certificate_needs_a_reason_and_keeps_the_old_figures(lab, as_):
    client, url = as_(lab.manager), reverse("standard-certificate-edit", args=[lab.certificate.pk])
    data = {**fields_of(client.get(url)), "humidity-points-0-uncertainty": "0.60"}
    assert client.post(url, data).status_code == 200
    assert client.post(url, {**data, "reason": "Copied wrongly"}).status_code == 302
    event = history(lab.certificate).first()
    assert (event.before["points"][0]["uncertainty"], event.after["points"][0]["uncertainty"]) == ("0.40", "0.60")
    assert (event.actor, event.role, event.reason) == (lab.manager, "quality_manager", "Copied wrongly")


def test_an_instrument_without_a_serial_gets_a_laboratory_number(lab):
    first, with_serial, second = lab.add_instrument(serial=""), lab.add_instrument(), lab.add_instrument(serial="")
    assert [one.laboratory_number for one in (first, with_serial, second)] == ["ID-0001", "", "ID-0002"]


def test_a_customer_cannot_have_one_instrument_twice(lab):
    lab.add_instrument(serial="ab-1")
    with pytest.raises(ValidationError, match="already has"):
        lab.add_instrument(serial="AB-1")
    assert lab.add_instrument(lab.add_customer("Other"), serial="AB-1").pk


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "Fill in at least one quantity"),
        ({"humidity-low": "0", "humidity-high": "100"}, "This field is required"),
        ({"humidity-resolution": "0"}, "greater than or equal"),
        ({"humidity-resolution": "0,1", "humidity-low": "90", "humidity-high": "10"}, "must end above"),
        ({"humidity-resolution": "0,1", "humidity-tolerance": "-2"}, "greater than zero"),
    ],
)
def test_a_bad_instrument_is_refused_whole(lab, as_, fields, message):
    response = as_(lab.technician).post(
        reverse("instrument-add", args=[lab.customer.pk]), {"description": "Logger", **fields}
    )
    assert message in response.text
    assert not Instrument.objects.exists()


def test_a_technician_may_suspend_a_standard_and_only_the_manager_ends_that(lab):
    set_status(lab.technician, lab.standard, Status.SUSPENDED, "Dropped")
    with pytest.raises(NotPermitted):
        set_status(lab.technician, lab.standard, Status.IN_SERVICE, "Seems fine")
    assert set_status(lab.manager, lab.standard, Status.IN_SERVICE, "Checked").status == "in_service"


def test_the_characterization_at_the_runs_air_temperature_is_chosen_while_it_is_valid(lab):
    warm = lab.characterize(
        "humidity", ["50 0.1 0.2"], air_temperature=Decimal(35), air_tolerance=Decimal(1), measured_on=days_ago(50)
    )
    assert lab.chamber.characterization_on("humidity", days_ago(0), Decimal(23)) == lab.characterization
    assert lab.chamber.characterization_on("humidity", days_ago(0), Decimal(35)) == warm
    assert lab.chamber.characterization_on("humidity", days_ago(60), Decimal(35)) == lab.characterization
    change(lab.characterization, valid_until=days_ago(1))
    assert lab.chamber.characterization_on("humidity", days_ago(0), Decimal(23)) == warm
