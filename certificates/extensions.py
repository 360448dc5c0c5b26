"""What this app adds to the pages of the apps below it."""

from typing import Any

from calibration.review import Review
from certificates.content import content_of
from certificates.printing import unprintable
from lab.models import Laboratory
from lab.ui.extensions import extend


def _job_notices(review: Review) -> dict[str, Any]:
    """What an amendment would change, and any text that could not be printed. Both need an up-to-date result."""
    if review.job.is_closed or review.result_obstacle:
        return {"changes": None, "unprintable": ""}
    content = content_of(review, None, Laboratory.get().today())
    return {"changes": content["replaces"] and content["replaces"]["changes"], "unprintable": unprintable(content)}


extend("customer.facts", "certificates/extensions/customer_fact.html")
extend("job.certificates", "certificates/extensions/job_links.html")
extend("job.notices", "certificates/extensions/job_notices.html", _job_notices)
extend("job.approved", "certificates/extensions/job_approved.html")
