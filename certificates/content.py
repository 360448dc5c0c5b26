"""The content of a certificate: stored results and frozen particulars, with who approved them and when."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from calibration.models import Job, Result, ScopeRange
from calibration.review import Review
from calibration.worksheets import are_dated
from certificates.changes import changes_between
from certificates.printing import with_printed_text
from lab.audit.recording import history, snapshot
from lab.models import Laboratory, User
from lab.numbers import decimal_mark
from metrology import conformity
from metrology.coverage import ABOUT_95


def content_of(review: Review, signatory: User | None, issued_on: date) -> dict[str, Any]:
    """Everything that the job's certificate prints. `signatory` is None for a draft, which nobody has approved."""
    calculation = review.calculation
    laboratory = Laboratory.get()
    technician = _technician(review.job)
    assert calculation
    first = review.job.certificates.last() if review.job.amendment_reason else None
    if first and not first.content["laboratory"]["accreditation_body"] and not _has_dated_scope(review):
        # Work that was done before the laboratory was accredited does not become so by an amendment.
        laboratory.accreditation_body = laboratory.accreditation_number = ""
    # Temperature first, as on the certificates of the source documents.
    results = sorted(
        calculation.results.all(), key=lambda result: (result.after_adjustment, result.name.startswith("humidity"))
    )
    tables = [_table(result) for result in results]
    rows = [row for table in tables for row in table["rows"]]
    content: dict[str, Any] = {
        "language": review.job.order.customer.language or laboratory.language,
        "public_url": settings.PUBLIC_URL,
        "replaces": None,
        **calculation.inputs["particulars"],
        "laboratory": {
            **snapshot(
                laboratory,
                "name",
                "address",
                "contact",
                "accreditation_body",
                "accreditation_number",
                "is_demo",
                "country",
                "email",
                "decimal_mark",
                "embeds_worksheets",
            ),
            "logo": laboratory.logo_id,
        },
        "issued_on": issued_on.isoformat(),
        "technician": technician and snapshot(technician, "name", "title"),
        "signatory": signatory and snapshot(signatory, "name", "title"),
        "results": tables,
        "is_report": any(result.data["is_report"] for result in results),
        "rule": next((conformity.RULES[table["conformity"]["rule"]] for table in tables if table["conformity"]), None),
        "is_rule_agreed": review.job.order.is_rule_agreed,
        "claims_accreditation": bool(laboratory.accreditation_body)
        and any(row["in_scope"] is not False for row in rows),
        "has_unaccredited": bool(laboratory.accreditation_body) and any(row["in_scope"] is False for row in rows),
        "is_raised_to_cmc": any(point["raised_to_cmc"] for result in results for point in result.data["points"]),
        "deviations": [
            {"finding": reviewed.finding.as_data(), "reason": reviewed.deviation.reason if reviewed.deviation else ""}
            for reviewed in review.findings
        ],
    }
    content = with_printed_text(content)
    if review.job.amendment_reason and (earlier := review.job.certificates.first()):
        with in_its_language(content):
            changes = changes_between(earlier.content, content)
            # So that one withdrawn by mistake can be issued again as it was.
            if earlier.is_withdrawn:
                changes.append(_("%(number)s had been withdrawn.") % {"number": earlier})
        sha256 = earlier.file and earlier.file.sha256
        content["replaces"] = {
            "number": earlier.number,
            "changes": changes,
            "reason": with_printed_text(review.job.amendment_reason),
            "sha256": sha256,
        }
    return content


def _technician(job: Job) -> User | None:
    """Whoever submitted the measurement. One who submits an amendment did not calibrate the instrument."""
    if not job.amendment_reason:
        return job.submitted_by
    steps = history(job).filter(record_type=job._meta.label_lower)
    approval = steps.filter(action="Approved").last()
    submission = approval and steps.filter(action="Submitted", pk__lt=approval.pk).first()
    return submission.actor if submission else job.submitted_by


def _has_dated_scope(review: Review) -> bool:
    job = review.job
    scope = list(ScopeRange.objects.all())
    assert job.run
    for quantity in job.measures:
        ranges = [scope_range for scope_range in scope if scope_range.applies_to(job.run.procedure, quantity)]
        if not are_dated(ranges):
            return False
    return True


def title_of(content: Mapping[str, Any]) -> str:
    return _("Calibration report (Informe de calibración)") if content["is_report"] else _("Calibration certificate")


@contextmanager
def in_its_language(content: Mapping[str, Any]) -> Iterator[None]:
    with translation.override(content["language"]), decimal_mark(content["laboratory"]["decimal_mark"]):
        yield


def _table(result: Result) -> dict[str, Any]:
    data = result.data
    return {
        "name": result.name,
        "quantity": data["quantity"],
        "after_adjustment": result.after_adjustment,
        "conformity": data["conformity"]
        and {**data["conformity"], "label": conformity.OUTCOMES[data["conformity"]["outcome"]]},
        "rows": [
            {
                **point["reported"],
                **{key: point[key] for key in ("nominal", "in_scope", "conformity")},
                "covers_more": point["coverage_probability"] > ABOUT_95[1]
                and "coverage_factor" not in point["reported"],
                "outcome": point["conformity"] and conformity.OUTCOMES[point["conformity"]["outcome"]],
            }
            for point in data["points"]
        ],
    }
