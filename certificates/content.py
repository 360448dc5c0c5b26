"""The content of a certificate: stored results and frozen particulars, with who approved them and when."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from calibration.models import Result
from calibration.review import Review
from certificates.changes import changes_between
from lab.audit import snapshot
from lab.models import Laboratory, User
from lab.numbers import decimal_mark
from metrology import conformity


def content_of(review: Review, signatory: User | None, issued_on: date) -> dict[str, Any]:
    """`signatory` is None for a draft that someone else looks at."""
    calculation, laboratory, technician = review.calculation, Laboratory.get(), review.job.submitted_by
    assert calculation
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
        "rule": next((conformity.RULES[one["conformity"]["rule"]] for one in tables if one["conformity"]), None),
        "claims_accreditation": bool(laboratory.accreditation_body)
        and any(row["in_scope"] is not False for row in rows),
        "has_unaccredited": bool(laboratory.accreditation_body) and any(row["in_scope"] is False for row in rows),
        "is_raised_to_cmc": any(point["raised_to_cmc"] for result in results for point in result.data["points"]),
        "deviations": [
            {"finding": one.finding.as_data(), "reason": one.deviation.reason if one.deviation else ""}
            for one in review.findings
        ],
    }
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
            "reason": review.job.amendment_reason,
            "sha256": sha256,
        }
    return content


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
                "outcome": point["conformity"] and conformity.OUTCOMES[point["conformity"]["outcome"]],
            }
            for point in data["points"]
        ],
    }
