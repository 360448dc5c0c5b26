"""What an amendment changes, worked out from the two contents so that none can go unmentioned (ISO/IEC 17025 7.8.8)."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from lab.templatetags.lab import estimate, figure, quantity_name, unit

Content = Mapping[str, Any]


def changes_between(earlier: Content, later: Content) -> list[str]:
    return [*_text_changes(earlier, later), *_result_changes(earlier, later), *_section_changes(earlier, later)]


def _text_labels() -> dict[tuple[str, str], Any]:
    return {
        ("customer", "name"): _("Customer"),
        ("customer", "address"): _("Address"),
        ("customer", "tax_number"): _("Tax number"),
        ("order", "reference"): _("Customer's reference"),
        ("order", "received_on"): _("Date of receipt"),
        ("item", "description"): _("Item calibrated"),
        ("item", "maker"): _("Maker"),
        ("item", "model"): _("Model"),
        ("item", "serial"): _("Serial number"),
        ("item", "origin"): _("Country of origin"),
        ("item", "tag"): _("Customer's identification"),
        ("item", "condition"): _("Condition on receipt"),
        ("item", "damage"): capfirst(_("damage or contamination")),
        ("item", "configuration"): capfirst(_("configuration")),
        ("item", "adjustment"): capfirst(_("what was adjusted")),
        ("run", "started_on"): _("First day of measurement"),
        ("run", "finished_on"): _("Last day of measurement"),
        ("run", "place"): _("Place of calibration"),
        ("technician", "name"): _("Calibrated by"),
        ("job", "due_on"): _("Next calibration"),
        ("job", "remarks"): pgettext("certificate", "Remarks"),
    }


def _text_changes(earlier: Content, later: Content) -> Iterator[str]:
    for (section, key), label in _text_labels().items():
        old, new = earlier[section][key], later[section][key]
        if old != new:
            shown = {"old": " ".join(str(old or "—").split()), "new": " ".join(str(new or "—").split())}
            yield _("%(what)s: was “%(old)s”, and is now “%(new)s”.") % {"what": label, **shown}


def _result_changes(earlier: Content, later: Content) -> Iterator[str]:
    def rows(content: Content) -> dict[str, str]:
        found: dict[str, str] = {}
        for result in content["results"]:
            stage = f", {_('after adjustment')}" if result["after_adjustment"] else ""
            units = unit(result["quantity"])
            for row in result["rows"]:
                place = f"{quantity_name(result['quantity'])}, {estimate(row['nominal'])} {units}{stage}"
                figures = {key: figure(row[key]) for key in ("indication", "correction", "expanded_uncertainty")}
                parts = [
                    _("indication %(indication)s, correction %(correction)s, U %(expanded_uncertainty)s") % figures
                ]
                if "coverage_factor" in row:
                    parts.append(f"k = {figure(row['coverage_factor'])}")
                if "air_temperature" in row:
                    parts.append(f"{figure(row['air_temperature'])} °C")
                if row["outcome"]:
                    parts.append(_(row["outcome"]).lower())
                if content["has_unaccredited"] and row["in_scope"] is False:
                    parts.append("*")
                # A set point may have several rows.
                found[place] = " / ".join(filter(None, (found.get(place), "; ".join(parts))))
        return found

    old, new = rows(earlier), rows(later)
    for place in {**old, **new}:
        if old.get(place) != new.get(place):
            yield _("%(what)s: was “%(old)s”, and is now “%(new)s”.") % {
                "what": place,
                "old": old.get(place, "—"),
                "new": new.get(place, "—"),
            }


def _section_changes(earlier: Content, later: Content) -> Iterator[str]:
    """Whatever else differs, by the section that prints it."""

    def rest(content: Content, section: str) -> Any:
        return {key: value for key, value in content[section].items() if (section, key) not in _text_labels()}

    def sections(content: Content) -> dict[str, Any]:
        return {
            _("The description of the item or its customer has changed."): [
                rest(content, name) for name in ("item", "customer", "order")
            ],
            _("The method or the ambient conditions have changed."): [rest(content, "run"), content["procedure"]],
            _("The standards and their traceability have changed."): [
                content[name] for name in ("standards", "monitor", "chamber", "generator", "revisions")
            ],
            _("The tolerance or the decision rule has changed."): [
                {
                    (result["quantity"], result["conformity"]["tolerance"])
                    for result in content["results"]
                    if result["conformity"]
                },
                content["rule"],
                content["rule"] and content.get("is_rule_agreed", True),  # version 0.1 called every rule agreed
            ],
            _("The deviations from the method have changed."): content["deviations"],
            _("The title or the statement of accreditation has changed."): [
                content["is_report"],
                content["claims_accreditation"],
                content["has_unaccredited"],
            ],
            _("The laboratory's details or the language have changed."): [content["laboratory"], content["language"]],
        }

    old = sections(earlier)
    return (sentence for sentence, now in sections(later).items() if now != old[sentence])
