from django import template

from calibration.review import Review
from certificates.changes import changes_between
from certificates.content import content_of
from lab.models import Laboratory

register = template.Library()


@register.simple_tag
def amendment_changes(review: Review) -> list[str] | None:
    """What the amendment would print as changed, in the reader's language. None until it has a fresh result."""
    if review.result_obstacle:
        return None
    content = content_of(review, None, Laboratory.get().today())
    return changes_between(review.job.certificates.all()[0].content, content)
