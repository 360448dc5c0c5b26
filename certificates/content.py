"""The content of a certificate: stored results and frozen particulars, with who approved them and when."""

from datetime import date
from typing import Any

from calibration.review import Review
from lab.audit import snapshot
from lab.models import Laboratory, User


def content_of(review: Review, signatory: User | None, issued_on: date) -> dict[str, Any]:
    """`signatory` is None for a draft that someone else looks at."""
    calculation, laboratory, technician = review.calculation, Laboratory.get(), review.job.submitted_by
    assert calculation
    return {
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
            ),
            "logo": laboratory.logo_id,
        },
        "issued_on": issued_on.isoformat(),
        "technician": technician and snapshot(technician, "name", "title"),
        "signatory": signatory and snapshot(signatory, "name", "title"),
        # Temperature first, as on the certificates of the source documents.
        "results": [
            {
                "quantity": result.data["quantity"],
                "rows": [point["reported"] for point in result.data["points"]],
            }
            for result in sorted(calculation.results.all(), key=lambda result: result.data["quantity"], reverse=True)
        ],
        "deviations": [
            {"finding": one.finding.as_data(), "reason": one.deviation.reason if one.deviation else ""}
            for one in review.findings
        ],
    }
