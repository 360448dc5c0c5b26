"""Lets an app add to a page of an app below it, which then needs to know nothing of its records.

The page names a place, as in `{% extensions "job.notices" review %}`. The other app registers a template for that
place in its `extensions` module.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.template import Context
from django.utils.safestring import SafeString, mark_safe

# Takes the record that the page hands to the place, and returns what the template needs besides the page's context.
ContextOf = Callable[[Any], dict[str, Any]]

_registered: defaultdict[str, list[tuple[str, ContextOf]]] = defaultdict(list)


def extend(place: str, template: str, context_of: ContextOf = lambda _subject: {}) -> None:
    """Has the template shown at that place. It finds the page's record in `subject`."""
    _registered[place].append((template, context_of))


def render(place: str, subject: Any, context: Context) -> SafeString:
    """Returns all that is registered for the place, with the lowest app's first."""
    if place not in _registered:
        raise LookupError(f"No app extends the place {place!r}.")
    assert context.template
    parts = []
    for template, context_of in reversed(_registered[place]):  # the apps are installed from the top down
        with context.push({"subject": subject, **context_of(subject)}):
            parts.append(context.template.engine.get_template(template).render(context))
    return mark_safe("".join(parts))
