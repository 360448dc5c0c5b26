"""Recomputes each stored result from its worksheet, and says where the two differ."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from calibration.models import Result
from calibration.versions import VERSION
from instruments.models import StudyLevel
from lab.errors import Refusal
from lab.templatetags.lab import estimate, figure, quantity_name, unit
from metrology import loading
from metrology.conformity import OUTCOMES
from metrology.evaluation import evaluate
from metrology.wording import gettext_noop
from quality.validation.published import CORRECTION, EXPANDED, REFERENCE, STABILITY, STANDARD, UNIFORMITY

_LABELS = {
    "indication": gettext_noop("Indication"),
    "reference": REFERENCE,
    "correction": CORRECTION,
    "standard_uncertainty": STANDARD,
    "expanded_uncertainty": EXPANDED,
}
# A figure's quantity, its set point if it has one, its label and its value.
Stated = tuple[str, float | None, str, Any]


def comparisons() -> Iterator[tuple[str, bool]]:
    """For each result and each level of a study: how it differs, if at all, and whether another version computed it."""
    for result in Result.objects.select_related("calculation__job").iterator(200):
        difference = _difference(result, result.data)
        yield difference and f"{_name(result)}: {difference}", result.software_version != VERSION
    for level in StudyLevel.objects.filter(result__isnull=False).select_related("study", "file").iterator(20):
        difference = _difference(level, level.result)
        yield difference and f"{level.study.number}, {level}: {difference}", False


def differences() -> Iterator[str]:
    return (difference for difference, _is_earlier in comparisons())


def _name(result: Result) -> str:
    certificate = getattr(result.calculation, "certificate", None)
    stage = result.after_adjustment and _("after adjustment")
    return ", ".join(map(str, filter(None, (certificate, result.calculation.job, stage))))


def _difference(record: Result | StudyLevel, stored: Any) -> str:
    try:
        computed = evaluate(loading.from_data(record.worksheet))
        for old, new in zip(_compared_figures(stored), _compared_figures(computed), strict=True):
            quantity, nominal, label, old_value = old
            new_value = new[3]
            agrees = abs(old_value - new_value) < 1e-9 if isinstance(new_value, float) else old_value == new_value
            if not agrees:
                place = quantity_name(quantity) if nominal is None else f"{estimate(nominal)} {unit(quantity)}"
                shown = {"old": _shown(old_value), "new": _shown(new_value)}
                return _("%(what)s: was “%(old)s”, and is now “%(new)s”.") % {
                    "what": f"{place}, {_(label).lower()}",
                    **shown,
                }
    except (loading.WorksheetError, Refusal, LookupError, TypeError, ValueError):
        return _("The record is damaged, or this version cannot read it.")
    return ""


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(map(figure, value.values()))
    return _(OUTCOMES[value]) if value in OUTCOMES else figure(None if value is None else repr(round(value, 10)))


def _compared_figures(data: Any) -> Iterator[Stated]:
    """The figures and statements of a result. Findings are left out, since a later version may reword or add them."""
    if "points" not in data:
        for quantity in ("temperature", "humidity"):
            if quantity in data:
                yield quantity, None, STABILITY, data[quantity]["stability"]
                yield quantity, None, UNIFORMITY, data[quantity]["uniformity"]
    for point in data.get("points", ()):
        place = data["quantity"], point["nominal"]
        yield from ((*place, label, point[name]) for name, label in _LABELS.items())
        yield *place, gettext_noop("Printed figures"), dict(sorted(point["reported"].items()))
        yield *place, gettext_noop("Conformity"), point["conformity"] and point["conformity"]["outcome"]
