"""What the quality desk has to say on the pages of the packages that cannot import it."""

from django import template

from certificates.models import Certificate, Validation
from instruments.models import Characterization
from quality.impact.characterizations import issued_with_old_figures

register = template.Library()


@register.simple_tag
def current_validation() -> Validation | None:
    return Validation.current()


@register.simple_tag
def with_old_figures(characterization: Characterization) -> list[Certificate]:
    return issued_with_old_figures(characterization)
