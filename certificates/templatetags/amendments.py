from django import template

from calibration.review import Review
from certificates.content import content_of
from certificates.printing import unprintable
from lab.models import Laboratory

register = template.Library()


@register.simple_tag
def unprintable_text(review: Review) -> str:
    """Which of the certificate's text would hold up its approval, while the technician can still correct it."""
    if review.job.is_closed or review.result_obstacle:
        return ""
    return unprintable(content_of(review, None, Laboratory.get().today()))


@register.simple_tag
def amendment_changes(review: Review) -> list[str] | None:
    """As the amendment would print them. None until it has a result that matches the records."""
    if review.result_obstacle:
        return None
    return list(content_of(review, None, Laboratory.get().today())["replaces"]["changes"])
