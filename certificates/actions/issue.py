"""From approval to the signed file."""

import secrets

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.jobs import accept_job
from calibration.models import Job
from calibration.review import Review
from certificates.actions.keys import current_key
from certificates.content import content_of
from certificates.models import Certificate, Series, SigningKey
from certificates.pdf.render import certificate_pdf
from lab import work
from lab.actions.records import locked
from lab.audit import SYSTEM, Actor, snapshot
from lab.errors import Refusal
from lab.models import Laboratory, StoredFile, User
from lab.permissions import Can

# Crockford's base 32 leaves out the letters that are misread from paper.
_CODE_LETTERS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"


@transaction.atomic
def approve_job(user: User, job: Job, calculation_id: int) -> Certificate:
    """Approves the calculation that the signatory saw. The number is taken in the same transaction."""
    actor = Actor.permitted(user, Can.APPROVE)
    review = accept_job(user, job, calculation_id)
    series, laboratory = locked(Series.get()), Laboratory.get()
    if not laboratory.is_set_up or series.first_year is None:
        raise Refusal(_("An administrator must first enter the laboratory's details and its certificate series."))
    today = laboratory.today()
    sequence = series.next_in(today.year)
    certificate = Certificate.objects.create(
        number=series.number(sequence, today.year),
        prefix=series.prefix,
        year=today.year,
        sequence=sequence,
        verification_code="-".join(
            "".join(secrets.choice(_CODE_LETTERS) for _letter in range(4)) for _group in range(5)
        ),
        job=review.job,
        calculation_id=calculation_id,
        customer=review.job.order.customer,
        approved_by=user,
        issued_on=today,
        content=content_of(review, user, today),
    )
    actor.record(gettext_noop("Certificate numbered"), certificate, after=snapshot(certificate, "number", "job"))
    work.queue(certificate)
    return certificate


def draft_pdf(user: User, job: Job) -> bytes:
    """The certificate as it would be issued, marked as a draft on every page and unsigned."""
    review = Review(job)
    if job.is_closed or review.result_obstacle:
        raise Refusal(_("This job is closed, so it has no draft.") if job.is_closed else review.result_obstacle)
    signatory = user if user.can(Can.APPROVE) else None
    return certificate_pdf(content_of(review, signatory, Laboratory.get().today()), is_draft=True, key=current_key())


def issue_certificate(certificate_id: int) -> None:
    work.perform(Certificate, certificate_id, _render_and_sign, _keep)


def _render_and_sign(certificate: Certificate) -> tuple[bytes, SigningKey]:
    from certificates.pdf import signature  # pyHanko, which only a worker needs

    key, content = current_key(), certificate.content
    unsigned = certificate_pdf(
        content, number=certificate.number, verification_code=certificate.verification_code, key=key
    )
    reason = _("Certificate %(number)s, approved by %(name)s") % {
        "number": certificate.number,
        "name": content["signatory"]["name"],
    }
    signed = signature.sign(unsigned, key.fingerprint, name=content["laboratory"]["name"], reason=reason)
    if not signature.is_whole(signed, key.certificate_pem, timezone.now()):
        raise Refusal(_("The new signature does not verify. Check the signing key."))
    return signed, key


def _keep(certificate: Certificate, made: tuple[bytes, SigningKey]) -> None:
    pdf, certificate.signing_key = made
    certificate.file = StoredFile.keep(pdf, certificate.file_name, "application/pdf")
    after = {"file": certificate.file.sha256, "signing_key": certificate.signing_key.fingerprint}
    SYSTEM.record(gettext_noop("Signed and issued"), certificate, after=after)
