"""Whether all the text of a certificate can be printed, and if not, which field to correct."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibration.models import Job, Order, Run
from instruments.models import Instrument, Standard, StandardCertificate
from lab.characters import describe
from lab.models import Customer, Laboratory, User
from lab.pdf.glyphs import as_printed, missing_from

Content = Mapping[str, Any]


def with_printed_text(value: Any) -> Any:
    """The content with plain equivalents in place of what the typeface lacks, so that the DCC reads as the PDF does."""
    if isinstance(value, Mapping):
        return {key: with_printed_text(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [with_printed_text(entry) for entry in value]
    return as_printed(value) if isinstance(value, str) else value


def unprintable(content: Content) -> str:
    """Names each field that has a character which the typeface lacks. Empty where there is none."""
    faults = []
    for label, text in _texts(content):
        if missing := missing_from(text):
            faults.append(f"{label}: {', '.join(map(describe, missing[:3]))}")
    if not faults:
        return ""
    message = _("The certificate's typeface lacks some characters. Replace them in these fields: %(fields)s.")
    return message % {"fields": "; ".join(dict.fromkeys(faults))}


def _texts(content: Content) -> Iterator[tuple[str, str]]:
    """The label and text of each field that a user can correct.

    What an amendment quotes from the earlier certificate is left out, since nobody can correct that.
    """
    yield from _section_texts(_("Customer"), content["customer"], Customer)
    yield from _section_texts(_("Order"), content["order"], Order)
    yield from _section_texts(_("Item calibrated"), content["item"], Instrument, Job)
    yield from _section_texts(_("Job"), content["job"], Job)
    yield from _section_texts(_("Run"), content["run"], Run)
    yield from _section_texts(_("Laboratory"), content["laboratory"], Laboratory)
    yield from _section_texts(_("Calibrated by"), content["technician"], User)
    yield from _section_texts(_("Approved by"), content["signatory"], User)
    for equipment in (*content["standards"], *content["monitor"], *content["chamber"], content["generator"]):
        yield from _section_texts(equipment and equipment["code"], equipment, Standard, StandardCertificate)
    for deviation in content["deviations"]:
        yield _("Reason for a finding"), deviation["reason"]
    if content["replaces"]:
        yield capfirst(_("reason for the amendment")), content["replaces"]["reason"]


def _section_texts(owner: str, section: Content | None, *models: type[Model]) -> Iterator[tuple[str, str]]:
    for name, value in (section or {}).items():
        if isinstance(value, str) and not (value.isascii() and value.isprintable()):
            labels = (
                field.verbose_name for model in models for field in model._meta.concrete_fields if field.name == name
            )
            yield f"{owner}, {next(labels, name)}", value
