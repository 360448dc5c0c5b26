"""The usual slips in keeping records: each is caught, or can be put right on the pages."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.actions.orders import cancel_job
from instruments.actions.equipment import move_certificate
from instruments.actions.instruments import move_instrument, remove_instrument
from instruments.models import Instrument
from instruments.plausibility import plausibility_warnings
from lab.errors import Refusal
from lab.models import Event
from tests.support.forms import fields_of
from tests.support.laboratory import days_ago
from tests.support.quality import fresh, steady_standard

TRUE = ["10 0.2 0.5", "30 0.4 0.5", "50 0.6 0.5", "70 0.7 0.6", "90 0.8 0.7"]


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (TRUE, ""),
        ([*TRUE[:2], "50 6 0.5", *TRUE[3:]], "At 50 %rh the correction lies further from the curve"),
        ([*TRUE[:4], "90 8 0.7"], "more than their uncertainties explain"),
        ([*TRUE[:2], "50 0.6 0.05", *TRUE[3:]], "At 50 %rh U is 0.05 %rh"),
        ([line.replace(" ", " -", 1) for line in TRUE], "opposite signs"),
        (["10 0.2 0.5 0.3", *TRUE[1:]], "Only some points"),
    ],
)
def test_a_slip_in_a_certificates_table_is_pointed_out(lab, as_, lines, said):
    standard = lab.add_standard("PAT-S")
    lab.add_certificate(standard, "A", 400, humidity=TRUE)
    certificate = lab.add_certificate(standard, "B", 30, humidity=lines)
    assert bool(plausibility_warnings(certificate, days_ago(0))) == bool(said)
    assert said in as_(lab.technician).get(certificate.get_absolute_url()).text


def test_a_certificate_under_a_second_number_does_not_pass_for_a_drift_of_nil(lab):
    standard = lab.add_standard("PAT-S")
    lab.add_certificate(standard, "LH-1", 30, humidity=TRUE)
    with pytest.raises(ValidationError, match="under Test Institute LH-1"):
        lab.add_certificate(standard, "LH 1", 30, humidity=TRUE)
    assert standard.certificates.count() == 1


def test_a_certificate_moves_to_the_right_standard(lab, as_):
    right, wrong = lab.add_standard("PAT-S"), lab.add_certificate(lab.standard, "W", 3, humidity=TRUE)
    url = reverse("standard-certificate-move", args=[wrong.pk])
    as_(lab.technician).post(url, {"standard": right.pk, "reason": "Wrong page"})
    assert fresh(lab.standard).table_on("humidity", days_ago(0)).certificate == lab.certificate
    assert fresh(right).table_on("humidity", days_ago(0)).points == wrong.tables.get().points
    with pytest.raises(Refusal, match="cannot be moved"):
        move_certificate(lab.technician, wrong, lab.monitor, "Again")


def test_an_instrument_moves_to_the_right_customer_unless_it_has_work(lab):
    job, other = lab.receive(), lab.add_customer("Other")
    with pytest.raises(Refusal, match=job.number):
        move_instrument(lab.technician, job.instrument, other, "Wrong customer")
    cancel_job(lab.technician, job, "Wrong customer")
    assert move_instrument(lab.technician, job.instrument, other, "Wrong customer").customer == other


def test_a_duplicate_instrument_is_removed_unless_it_has_been_in_an_order(lab, as_):
    used, twice = lab.receive().instrument, lab.add_instrument(serial="")
    with pytest.raises(Refusal, match="stays on record"):
        remove_instrument(lab.technician, used, "Twice")
    as_(lab.technician).post(reverse("instrument-remove", args=[twice.pk]), {"reason": "Twice"})
    assert list(Instrument.objects.all()) == [used]
    assert Event.objects.first().before["laboratory_number"] == "ID-0001"
    assert "ID-0001" in as_(lab.manager).get(reverse("trail")).text


def test_a_second_save_adds_nothing(lab):
    lab.add_instrument(serial="7")
    with pytest.raises(ValidationError, match="already has"):
        lab.add_instrument(serial="7", maker="", model="th 1")
    with pytest.raises(ValidationError, match="already has this code"):
        lab.add_standard("pat-01")
    with pytest.raises(ValidationError, match="already has this report"):
        lab.characterize("humidity", ["50 0.1 0.2"], air_temperature=Decimal("22.5"), air_tolerance=Decimal(1))


def test_a_check_that_fails_is_shown_before_it_suspends(lab, as_):
    (standard, _), client = steady_standard(lab), as_(lab.technician)
    url = reverse("check-add", args=[standard.pk])
    salt = {"reference_name": "Salt", "reference_value": "75.3", "reference_uncertainty": "0.4"}
    asked = client.post(url, {**fields_of(client.get(url)), **salt, "quantity": "humidity", "indication": "78.3"})
    assert "the difference is 3 %rh" in asked.text
    assert "This check fails" in client.post(url, {**fields_of(asked), "indication": "79.3"}).text
    assert not standard.checks.exists()
    assert client.post(url, fields_of(asked)).status_code == 302
    assert "already on record" in client.post(url, fields_of(asked)).text
    assert (standard.checks.count(), fresh(standard).status) == (1, "suspended")


def test_mending_one_of_three_figures_says_how_to_go_on(lab, as_):
    certificate = lab.add_certificate(lab.add_standard("PAT-S"), "A", 30, humidity=["10 2 0.5", *TRUE[1:]])
    client, url = as_(lab.technician), reverse("standard-certificate-edit", args=[certificate.pk])
    mended = {**fields_of(client.get(url)), "humidity-points-0-correction": "0.2", "reason": "Slip"}
    assert "Clear the wrong value" in client.post(url, mended).text
    client.post(url, {**mended, "humidity-points-0-reference": ""})
    assert certificate.tables.get().points[0]["reference"] == "10.2"
