"""Validates the installed version, and keeps the dated report.

This is also a second way into the impact flow. Where a corrected rule changes issued certificates, the validation has
already recalculated and compared them (steps 3 and 4), so it stores a finished assessment (step 2) that awaits the
quality manager's decisions (step 5).
"""

from collections.abc import Callable
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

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
    """Queues a validation of the installed version."""
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    validation = Validation.objects.create()
    actor.record(gettext_noop("Validation requested"), validation)
    queue.queue(validation)
    return validation


@transaction.atomic
def validate_after_upgrade() -> None:
    """Requests a validation if the version has changed and has none, so that nobody has to remember it.

    The worker's first sweep picks it up.
    """
    Laboratory.lock()
    is_upgraded = Result.objects.exclude(software_version=VERSION).exists()
    if is_upgraded and Validation.current() is None and not Validation.objects.exclude(progress=Progress.DONE).exists():
        SYSTEM.record(gettext_noop("Validation requested"), Validation.objects.create())


def validate_now(tell: Callable[[Findings], None]) -> Validation:
    """Runs a validation at once and returns it. The `validate` command has no user, and waits for no worker."""
    with transaction.atomic():
        validation = Validation.objects.create()
        SYSTEM.record(gettext_noop("Validation requested"), validation)
    validate(validation.pk, tell)
    return Validation.objects.get(pk=validation.pk)


def validate(validation_id: int, tell: Callable[[Findings], None] = lambda findings: None) -> None:
    """Runs a requested validation, and stores its verdict and report. `tell` is given the findings first."""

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

    def keep(validation: Validation, findings_and_pdf: tuple[Findings, bytes]) -> None:
        findings, pdf = findings_and_pdf
        validation.agrees = findings.agrees
        validation.examples_agree = findings.examples_agree
        validation.software_version = VERSION
        validation.corrected = len(findings.impacts)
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
    """Stores the impacts of the corrected rules under a new assessment.

    A certificate that an earlier validation listed with the same figures is not listed again.
    """
    listed = Impact.objects.filter(assessment__relied_on=None).values_list("certificate", "rows")
    known = {(pk, _digest_of_new_figures(rows)) for pk, rows in listed.iterator()}
    new = [impact for impact in impacts if (impact.certificate_id, _digest_of_new_figures(impact.rows)) not in known]
    if not new:
        return
    template = gettext_noop("Rocío %(version)s corrects rules of calculation that earlier certificates rest on.")
    sentence = asdict(Sentence.of(template, version=VERSION))
    assessment = Assessment.objects.create(cause=validation.key, sentence=sentence, shifts=[], progress=Progress.DONE)
    for impact in new:
        impact.assessment = assessment
    Impact.objects.bulk_create(new, batch_size=200)
    SYSTEM.record(gettext_noop("Assessment raised"), assessment, after={gettext_noop("certificates"): len(new)})


def _digest_of_new_figures(rows: list[dict[str, Any]]) -> str:
    return digest([row["new"] for row in rows])


def _assess_failed_checks() -> None:
    """Raises an assessment for each failed check that has none with its present figures.

    Version 0.1 let a pass at one level hide a failure at another.
    """
    checked = IntermediateCheck.objects.order_by().values_list("standard", "quantity").distinct()
    for standard, quantity in sorted(checked):
        triggers.after_checks_change(Standard.objects.get(pk=standard), quantity)
