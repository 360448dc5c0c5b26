"""Recomputes the published examples and every stored result with the installed version (ISO/IEC 17025 7.11.2)."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version

from django.db import transaction
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.models import Validation
from certificates.validation import stored
from certificates.validation.published import Figure, published_figures
from lab import work
from lab.audit import SYSTEM, Actor
from lab.models import Laboratory, StoredFile, User
from lab.numbers import decimal_mark
from lab.pdf.render import logo_url, pdf_of
from lab.permissions import Can


@dataclass
class Findings:
    figures: list[Figure]
    stored: int
    # For each stored result that came out otherwise, which it is and how it differs.
    differing: list[str]

    @property
    def agrees(self) -> bool:
        return not self.differing and all(figure.agrees for figure in self.figures)


def check(still_working: Callable[[], None] = lambda: None) -> Findings:
    findings = Findings(published_figures(), 0, [])
    for difference in stored.differences():
        findings.stored += 1
        findings.differing += filter(None, [difference])
        if findings.stored % 200 == 0:
            still_working()
    return findings


@transaction.atomic
def request_validation(user: User) -> Validation:
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    validation = Validation.objects.create()
    actor.record(gettext_noop("Validation requested"), validation)
    work.queue(validation)
    return validation


def validate(validation_id: int, tell: Callable[[Findings], None] = lambda findings: None) -> None:
    def make(validation: Validation) -> tuple[bool, bytes]:
        laboratory = Laboratory.get()
        with decimal_mark(laboratory.decimal_mark):
            findings = check(lambda: work.still_working(validation))
        tell(findings)
        context = {
            "findings": findings,
            "version": version("rocio"),
            "libraries": ", ".join(f"{name} {version(name)}" for name in ("GTC", "numpy", "scipy")),
            "laboratory": laboratory,
            "logo": logo_url(laboratory.logo_id),
            "issued_on": laboratory.today().isoformat(),
            "number": str(validation),
            "title": _("Validation report"),
        }
        with decimal_mark(laboratory.decimal_mark):
            return findings.agrees, pdf_of(render_to_string("certificates/pdf/validation.html", context))

    def keep(validation: Validation, made: tuple[bool, bytes]) -> None:
        validation.agrees, validation.software_version = made[0], version("rocio")
        validation.report = StoredFile.keep(made[1], f"validation-{Laboratory.get().today()}.pdf", "application/pdf")
        SYSTEM.record(
            gettext_noop("Validated"),
            validation,
            after={"agrees": validation.agrees, "report": validation.report.sha256},
        )

    work.perform(Validation, validation_id, make, keep)
