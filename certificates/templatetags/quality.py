"""What the quality desk has to say on the pages of the packages that cannot import it."""

from django import template

from certificates.models import Certificate, Validation
from certificates.old_figures import issued_with_old_figures
from instruments.models import Characterization

register = template.Library()


@register.simple_tag
def current_validation() -> Validation | None:
    return Validation.current()


@register.simple_tag
def with_old_figures(characterization: Characterization) -> list[Certificate]:
    return issued_with_old_figures(characterization)
