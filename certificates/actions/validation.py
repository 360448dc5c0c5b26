"""Validates the installed version, and keeps the dated report."""

from collections.abc import Callable
from importlib.metadata import version

from django.db import transaction
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.models import Validation
from certificates.models.quality import VERSION
from certificates.validation import Findings, check
from lab import work
from lab.audit import SYSTEM, Actor
from lab.models import Laboratory, StoredFile, User
from lab.numbers import decimal_mark
from lab.pdf.render import logo_url, pdf_of
from lab.permissions import Can


@transaction.atomic
def request_validation(user: User) -> Validation:
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    validation = Validation.objects.create()
    actor.record(gettext_noop("Validation requested"), validation)
    work.queue(validation)
    return validation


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
            findings = check(lambda: work.still_working(validation))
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
            return findings, pdf_of(render_to_string("certificates/pdf/validation.html", context))

    def keep(validation: Validation, made: tuple[Findings, bytes]) -> None:
        findings, pdf = made
        validation.agrees, validation.examples_agree = findings.agrees, findings.examples_agree
        validation.software_version = VERSION
        validation.report = StoredFile.keep(pdf, f"validation-{Laboratory.get().today()}.pdf", "application/pdf")
        SYSTEM.record(
            gettext_noop("Validated"),
            validation,
            after={"agrees": validation.agrees, "report": validation.report.sha256},
        )

    work.perform(Validation, validation_id, make, keep)
