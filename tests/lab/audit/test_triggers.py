import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from calibration.models import Calculation, Result
from certificates.actions.amend import withdraw_certificate
from certificates.models import Certificate, SigningKey, Withdrawal
from lab.models import Event, StoredFile
from tests.support.laboratory import do_waiting_work
from tests.support.pdfs import needs_pdf


def refused(action, *arguments, **values):
    with pytest.raises(IntegrityError, match="records never change"), transaction.atomic():
        action(*arguments, **values)


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


@needs_pdf
def test_the_database_refuses_every_change_to_an_issued_certificate_and_what_it_rests_on(lab):
    certificate = lab.issued()
    withdraw_certificate(lab.manager, certificate, "A reason")
    before = list(Certificate.objects.values())
    for values in ({"number": "X"}, {"content": {}}, {"progress": "waiting"}, {"dcc": certificate.file}):
        refused(Certificate.objects.update, **values)
    certificate.issued_on = certificate.issued_on.replace(day=1, year=2001)
    refused(certificate.save)
    refused(Certificate.objects.bulk_update, [certificate], ["issued_on"])

    connection.check_constraints()  # PostgreSQL truncates no table with checks pending
    for model in (Certificate, Withdrawal, Calculation, Result, StoredFile, SigningKey, Event):
        table = model._meta.db_table
        refused(sql, f"UPDATE {table} SET id = id + 1000")
        refused(sql, f"DELETE FROM {table}")
        if connection.vendor == "postgresql":
            refused(sql, f"TRUNCATE {table} CASCADE")
        else:
            refused(sql, f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}")
    assert list(Certificate.objects.values()) == before


def test_a_certificate_is_frozen_from_its_approval_and_cannot_be_done_unsigned(lab):
    lab.approved()
    refused(Certificate.objects.update, content={})
    refused(Certificate.objects.all().delete)
    with pytest.raises(IntegrityError, match="issued_certificate_is_signed"), transaction.atomic():
        Certificate.objects.update(progress="done")
    assert Certificate.objects.update(progress="running") == 1


def test_the_guards_outlast_a_migration(transactional_db, lab):
    lab.approved()
    call_command("migrate", verbosity=0)
    refused(Certificate.objects.update, number="X")


@needs_pdf
def test_a_certificate_approved_before_an_upgrade_is_signed_after_it(lab, monkeypatch):
    certificate = lab.approved()
    monkeypatch.setattr(Certificate, "found_by", ("number", "prefix"))
    do_waiting_work()
    certificate.refresh_from_db()
    assert (certificate.error, certificate.is_done) == ("", True)
