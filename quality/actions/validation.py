"""Validates the installed version, and keeps the dated report."""

from collections.abc import Callable
from dataclasses import asdict
from importlib.metadata import version

from django.db import transaction
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.models import Result
from calibration.versions import VERSION
from instruments.models import IntermediateCheck, Standard
from lab.audit.recording import SYSTEM, Actor, digest
from lab.models import Laboratory, StoredFile, User
from lab.models.work import Progress
from lab.numbers import decimal_mark
from lab.operations import queue
from lab.pdf.render import logo_url, pdf_of
from lab.permissions import Can
from metrology.wording import Sentence
from quality.impact import triggers
from quality.models import Assessment, Impact, Validation
from quality.validation import Findings, check


@transaction.atomic
def request_validation(user: User) -> Validation:
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    validation = Validation.objects.create()
    actor.record(gettext_noop("Validation requested"), validation)
    queue.queue(validation)
    return validation


@transaction.atomic
def validate_after_upgrade() -> None:
    """Leaves one for the worker's first sweep, so that nobody has to remember it."""
    Laboratory.lock()
    is_upgraded = Result.objects.exclude(software_version=VERSION).exists()
    if is_upgraded and Validation.current() is None and not Validation.objects.exclude(progress=Progress.DONE).exists():
        SYSTEM.record(gettext_noop("Validation requested"), Validation.objects.create())


def validate_now(tell: Callable[[Findings], None]) -> Validation:
    """For the command, which has no user and waits for no worker."""
    with transaction.atomic():
        validation = Validation.objects.create()
        SYSTEM.record(gettext_noop("Validation requested"), validation)
    validate(validation.pk, tell)
    return Validation.objects.get(pk=validation.pk)


def validate(validation_id: int, tell: Callable[[Findings], None] = lambda findings: None) -> None:
    def make(validation: Validation) -> tuple[Findings, bytes]:
        laboratory = Laboratory.get()
        with decimal_mark(laboratory.decimal_mark):
            findings = check(lambda: queue.still_working(validation))
        tell(findings)
        context = {
            "findings": findings,
            "version": VERSION,
            "libraries": ", ".join(f"{name} {version(name)}" for name in ("GTC", "numpy", "scipy")),
            "laboratory": laboratory,
            "logo": logo_url(laboratory.logo_id),
            "issued_on": laboratory.today().isoformat(),
            "number": str(validation),
            "title": _("Validation report"),
        }
        with decimal_mark(laboratory.decimal_mark):
            return findings, pdf_of(render_to_string("quality/validation_report.html", context))

    def keep(validation: Validation, made: tuple[Findings, bytes]) -> None:
        findings, pdf = made
        validation.agrees, validation.examples_agree = findings.agrees, findings.examples_agree
        validation.software_version, validation.corrected = VERSION, len(findings.impacts)
        _raise_for_decision(validation, findings.impacts)
        _assess_failed_checks()
        validation.report = StoredFile.keep(pdf, f"validation-{Laboratory.get().today()}.pdf", "application/pdf")
        SYSTEM.record(
            gettext_noop("Validated"),
            validation,
            after={"agrees": validation.agrees, "report": validation.report.sha256},
        )

    queue.perform(Validation, validation_id, make, keep)


def awaiting_decision() -> int:
    """How many certificates in force a corrected rule affects, with no decision yet."""
    affected = Impact.objects.filter(assessment__relied_on=None, decision="")
    return affected.filter(certificate__withdrawal=None, certificate__replaced_by=None).count()


def _raise_for_decision(validation: Validation, impacts: list[Impact]) -> None:
    """A certificate that an earlier validation listed with the same figures is not listed again."""
    listed = Impact.objects.filter(assessment__relied_on=None).values_list("certificate", "rows")
    known = {(pk, digest([row["new"] for row in rows])) for pk, rows in listed.iterator()}
    new = [one for one in impacts if (one.certificate_id, digest([row["new"] for row in one.rows])) not in known]
    if not new:
        return
    template = gettext_noop("Rocío %(version)s corrects rules of calculation that earlier certificates rest on.")
    sentence = asdict(Sentence.of(template, version=VERSION))
    assessment = Assessment.objects.create(cause=validation.key, sentence=sentence, shifts=[], progress=Progress.DONE)
    for impact in new:
        impact.assessment = assessment
    Impact.objects.bulk_create(new, batch_size=200)
    SYSTEM.record(gettext_noop("Assessment raised"), assessment, after={gettext_noop("certificates"): len(new)})


def _assess_failed_checks() -> None:
    """Version 0.1 let a pass at one level hide a failure at another. A failure that is as assessed raises nothing."""
    checked = IntermediateCheck.objects.order_by().values_list("standard", "quantity").distinct()
    for standard, quantity in sorted(checked):
        triggers.after_checks_change(Standard.objects.get(pk=standard), quantity)
