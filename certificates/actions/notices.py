"""What customers are told by e-mail, in their certificate's language."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.models import Job, JobState
from certificates.content import in_its_language
from certificates.models import Certificate, Withdrawal
from lab.models import Contact, Laboratory, Message
from lab.operations import mail

REMINDER_DAYS = 30
# Makes an e-mail's subject and body from the facts about a certificate.
Words = Callable[[dict[str, Any]], tuple[str, str]]


def tell_of_issue(certificate: Certificate) -> None:
    """E-mails the customer that a certificate has been issued, or has replaced another."""

    def words(facts: dict[str, Any]) -> tuple[str, str]:
        if replaces := certificate.content["replaces"]:
            facts |= {"earlier": replaces["number"], "reason": replaces["reason"]}
            body = _(
                "%(number)s, for your %(item)s, replaces %(earlier)s, which is no longer valid. Reason: %(reason)s"
            )
            return _("Certificate %(earlier)s is replaced by %(number)s") % facts, body % facts
        body = _("%(number)s, for your %(item)s, has been issued.")
        return _("Certificate %(number)s is ready") % facts, body % facts

    _tell(certificate, f"issued:{certificate.pk}", words)


def tell_of_withdrawal(withdrawal: Withdrawal) -> None:
    """E-mails the customer that a certificate has been withdrawn, and why."""

    def words(facts: dict[str, Any]) -> tuple[str, str]:
        body = _("%(number)s, for your %(item)s, has been withdrawn and must no longer be used. Reason: %(reason)s")
        return _("Certificate %(number)s is withdrawn") % facts, body % {**facts, "reason": withdrawal.reason}

    _tell(withdrawal.certificate, f"withdrawn:{withdrawal.certificate_id}", words)


def can_tell(certificate: Certificate) -> bool:
    """Whether e-mail is set up, and the certificate's customer has a contact who receives it."""
    return mail.can_send() and _contacts(certificate).exists()


def tell_in_own_words(certificate: Certificate, occasion: str, words: str) -> None:
    """E-mails the customer a notice about a certificate, with `words` as its body."""
    _tell(certificate, occasion, lambda facts: (_("A notice about certificate %(number)s") % facts, words))


def remind_of_due_dates() -> None:
    """E-mails customers whose instruments are due for calibration within `REMINDER_DAYS`.

    It does so once for each certificate, and not if the instrument has come back since.
    """
    if not mail.can_send():
        return
    today = Laboratory.get().today()
    later_jobs = Job.objects.filter(instrument=OuterRef("job__instrument"), pk__gt=OuterRef("job")).exclude(
        state=JobState.CANCELLED
    )
    due = Certificate.objects.in_force().filter(
        ~Exists(later_jobs), due_on__range=(today, today + timedelta(days=REMINDER_DAYS))
    )

    def words(facts: dict[str, Any]) -> tuple[str, str]:
        body = _(
            "By the interval agreed with you, your %(item)s (certificate %(number)s) is due for calibration on %(due)s."
        )
        return _("Calibration due on %(due)s") % facts, body % facts

    occasions = {f"due:{job}:{day}": pk for pk, job, day in due.values_list("pk", "job", "due_on")}
    for already_sent in Message.objects.filter(occasion__in=occasions).values_list("occasion", flat=True):
        occasions.pop(already_sent, None)
    for occasion, pk in occasions.items():
        with transaction.atomic():
            _tell(Certificate.objects.get(pk=pk), occasion, words)


def _contacts(certificate: Certificate) -> QuerySet[Contact]:
    return Contact.objects.filter(customer=certificate.customer_id, receives_mail=True).exclude(email="")


def _tell(certificate: Certificate, occasion: str, words: Words) -> None:
    item = certificate.content["item"]
    item_name = " ".join(
        filter(None, (item["description"], item["maker"], item["model"], item["serial"] or item["laboratory_number"]))
    )
    with in_its_language(certificate.content):
        subject, body = words({"number": certificate.number, "item": item_name, "due": certificate.due_on})
    contacts = _contacts(certificate).select_related("account")
    addresses = {contact.email.lower() for contact in contacts}
    with_access = {contact.email.lower() for contact in contacts if contact.account and contact.account.is_active}
    for address in sorted(addresses):
        # Someone who cannot sign in is led to the public page.
        path = (
            certificate.get_absolute_url()
            if address in with_access
            else reverse("verification", args=[certificate.verification_code])
        )
        mail.post(address, occasion, subject, f"{body}\n\n{settings.PUBLIC_URL}{path}" if settings.PUBLIC_URL else body)
