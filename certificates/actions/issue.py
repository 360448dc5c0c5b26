"""Takes a job from approval to its numbered and signed certificate."""

import secrets
from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.jobs import accept_job
from calibration.models import Calculation, Job, Run
from calibration.review import Review
from calibration.traceability import rely_on
from certificates import signals
from certificates.actions import in_house, notices
from certificates.actions.keys import current_key
from certificates.content import content_of, in_its_language
from certificates.dcc import dcc_xml
from certificates.models import Certificate, Series, SigningKey
from certificates.pdf.render import certificate_html
from certificates.printing import unprintable
from lab.actions.records import locked
from lab.audit.recording import SYSTEM, Actor, snapshot
from lab.errors import Refusal
from lab.models import Batch, Laboratory, StoredFile, User
from lab.operations import batches, queue
from lab.pdf.render import pdf_of
from lab.permissions import Can, require

# Crockford's base 32 leaves out the letters that are misread from paper.
_CODE_LETTERS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"


@transaction.atomic
def approve_job(user: User, job: Job, calculation_id: int) -> Certificate:
    """Approves the calculation that the signatory saw, numbers its certificate and queues it for signing.

    The number is taken in the same transaction as the approval.
    """
    actor = Actor.permitted(user, Can.APPROVE)
    require_sound_version()
    review = accept_job(user, job, calculation_id)
    if review.job.amendment_reason:
        signals.amendment_approved.send(Certificate, job=review.job)
    series = locked(Series.get())
    laboratory = Laboratory.get()
    if not laboratory.is_set_up or series.first_year is None:
        raise Refusal(_("An administrator must first enter the laboratory's details and its certificate series."))
    _require_sound_clock(laboratory)
    today = laboratory.today()
    sequence = series.next_in(today.year)
    content = content_of(review, user, today)
    if content["replaces"] and not content["replaces"]["changes"]:
        raise Refusal(_("Nothing differs from the certificate that this would replace."))
    if fault := unprintable(content):
        raise Refusal(fault)
    certificate = Certificate.objects.create(
        number=series.number(sequence, today.year),
        prefix=series.prefix,
        year=today.year,
        sequence=sequence,
        verification_code=_new_verification_code(),
        job=review.job,
        calculation_id=calculation_id,
        customer=review.job.order.customer,
        approved_by=user,
        issued_on=today,
        due_on=content["job"]["due_on"],
        replaces=review.job.certificates.first(),
        content=content,
    )
    signals.certificate_numbered.send(Certificate, certificate=certificate)
    actor.record(gettext_noop("Certificate numbered"), certificate, after=snapshot(certificate, "number", "job"))
    rely_on(certificate.calculation, [user.key])
    queue.queue(certificate)
    return certificate


def _new_verification_code() -> str:
    """Five groups of four random characters."""
    groups = []
    for _group in range(5):
        groups.append("".join(secrets.choice(_CODE_LETTERS) for _letter in range(4)))
    return "-".join(groups)


def start_approving(user: User, run: Run, seen: Sequence[Calculation]) -> Batch:
    """Has a worker approve, one by one, the calculations that the signatory saw."""
    require(user, Can.APPROVE)
    items = [[str(calculation.job), calculation.pk] for calculation in seen]
    title = gettext_noop("Approving a run")
    return batches.start(user, "approve", title, run.get_absolute_url(), len(items), items=items)


def approve_in_steps(batch: Batch) -> None:
    """Approves the calculations of a batch that `start_approving` queued. A worker runs it."""

    def approve(user: User, calculation_id: int) -> None:
        approve_job(user, Job.objects.get(calculations=calculation_id), calculation_id)

    batches.for_each_item(batch, approve, _("Approved: %(count)s."))


def _require_sound_clock(laboratory: Laboratory) -> None:
    """Refuses if today is before the last certificate's date: a later number must not carry an earlier date."""
    last = (
        Certificate.objects.filter(withdrawal=None, replaced_by=None).order_by("pk").only("number", "issued_on").last()
    )
    today = laboratory.day_of(timezone.now())
    if last and last.issued_on > today:
        message = _(
            "The server's clock says %(today)s, but %(number)s was issued on %(day)s. Set the clock right. If it was "
            "wrong then, withdraw that certificate first."
        )
        raise Refusal(message % {"today": today, "number": last.number, "day": last.issued_on})


def require_sound_version() -> None:
    """Refuses if no job may be approved with the installed version, as after a failed validation."""
    signals.approval_requested.send(Certificate)


def draft_pdf(user: User, job: Job) -> bytes:
    """Returns the certificate as it would be issued, marked as a draft on every page and unsigned."""
    review = Review(job)
    if job.is_closed or review.result_obstacle:
        raise Refusal(_("This job is closed, so it has no draft.") if job.is_closed else review.result_obstacle)
    return pdf_of(
        certificate_html(content_of(review, None, Laboratory.get().today()), is_draft=True, key=current_key())
    )


def issue_certificate(certificate_id: int) -> None:
    """Renders and signs a numbered certificate, stores its files and tells the customer. A worker runs it."""
    queue.perform(Certificate, certificate_id, _render_and_sign, _store_and_announce)


def _render_and_sign(certificate: Certificate) -> tuple[bytes, bytes, SigningKey]:
    from certificates.pdf import signature  # pyHanko, which only a worker needs

    key = current_key()
    content = certificate.content
    marks = {"number": certificate.number, "verification_code": certificate.verification_code}
    with in_its_language(content):
        attached = {"dcc.xml": dcc_xml(content, **marks)}
        reason = _("Certificate %(number)s, approved by %(name)s") % {**marks, "name": content["signatory"]["name"]}
    if content["laboratory"]["embeds_worksheets"]:
        attached |= certificate.calculation.worksheet_files()
    unsigned = pdf_of(certificate_html(content, key=key, **marks), attached)
    signed = signature.sign(
        unsigned,
        key.fingerprint,
        name=content["laboratory"]["name"],
        reason=reason,
        timestamp_url=Laboratory.get().timestamp_url,
    )
    if not signature.is_whole(signed, key.certificate_pem, timezone.now()):
        raise Refusal(_("The new signature does not verify. Check the signing key."))
    return signed, attached["dcc.xml"], key


def _store_and_announce(certificate: Certificate, signed: tuple[bytes, bytes, SigningKey]) -> None:
    pdf, xml, certificate.signing_key = signed
    certificate.file = StoredFile.keep(pdf, certificate.file_name(), "application/pdf")
    certificate.dcc = StoredFile.keep(xml, certificate.file_name("xml"), "application/xml")
    after = {"file": certificate.file.sha256, "signing_key": certificate.signing_key.fingerprint}
    SYSTEM.record(gettext_noop("Signed and issued"), certificate, after=after)
    if earlier := certificate.replaces:
        SYSTEM.record(
            gettext_noop("Replaced"),
            earlier,
            after={"number": certificate.number},
            reason=certificate.content["replaces"]["reason"],
        )
        in_house.follow_amendment(certificate)
    signals.certificate_issued.send(Certificate, certificate=certificate)
    notices.tell_of_issue(certificate)
