"""Recomputes the published examples and every stored result with the installed version (ISO/IEC 17025 7.11.2)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from django.db import transaction
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.models import Result
from certificates.models import Validation
from certificates.validation.published import Figure, published_figures
from instruments.models import StudyLevel
from lab import work
from lab.audit import SYSTEM, Actor
from lab.errors import Refusal
from lab.models import Laboratory, StoredFile, User
from lab.numbers import decimal_mark
from lab.pdf.render import logo_url, pdf_of
from lab.permissions import Can
from metrology import loading
from metrology.evaluation import evaluate

_FIGURES = ("indication", "reference", "correction", "standard_uncertainty", "expanded_uncertainty")


@dataclass
class Findings:
    figures: list[Figure]
    stored: int
    # The stored results that came out otherwise.
    differing: list[str]

    @property
    def agrees(self) -> bool:
        return not self.differing and all(figure.agrees for figure in self.figures)


def check(still_working: Callable[[], None] = lambda: None) -> Findings:
    findings = Findings(published_figures(), 0, [])
    for name, record, stored in _stored():
        findings.stored += 1
        try:
            is_same = _is_close(_essence(stored), _essence(evaluate(loading.from_data(record.worksheet))))
        except (loading.WorksheetError, Refusal, LookupError, TypeError):  # a damaged record is a finding too
            is_same = False
        findings.differing += [] if is_same else [name]
        if findings.stored % 200 == 0:
            still_working()
    return findings


def _stored() -> Iterator[tuple[str, Result | StudyLevel, Any]]:
    for result in Result.objects.select_related("calculation__job").iterator(200):
        yield str(result), result, result.data
    for level in StudyLevel.objects.filter(result__isnull=False).select_related("study", "file").iterator(20):
        yield f"{level.study.number}: {level}", level, level.result


def _essence(data: Any) -> list[Any]:
    """The figures and statements. A later version may word or add findings otherwise."""
    if "points" not in data:
        return [
            data[quantity][name]
            for quantity in ("temperature", "humidity")
            if quantity in data
            for name in ("stability", "uniformity")
        ]
    return [
        value
        for point in data["points"]
        for value in (
            *(point[name] for name in _FIGURES),
            point["reported"],
            point["conformity"] and point["conformity"]["outcome"],
        )
    ]


def _is_close(stored: list[Any], computed: list[Any]) -> bool:
    pairs = zip(stored, computed, strict=False)
    return len(stored) == len(computed) and all(
        abs(old - new) < 1e-9 if isinstance(new, float) else old == new for old, new in pairs
    )


@transaction.atomic
def request_validation(user: User) -> Validation:
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    validation = Validation.objects.create()
    actor.record(gettext_noop("Validation requested"), validation)
    work.queue(validation)
    return validation


def validate(validation_id: int, tell: Callable[[Findings], None] = lambda findings: None) -> None:
    def make(validation: Validation) -> tuple[bool, bytes]:
        findings, laboratory = check(lambda: work.still_working(validation)), Laboratory.get()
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
