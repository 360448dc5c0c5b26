"""Who calibrated what, for whom and when."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from certificates.dcc import figures
from certificates.dcc.elements import (
    Data,
    Element,
    dcc,
    identification,
    language,
    maker_and_model,
    optional,
    referral,
    typed,
    worded,
    writable,
)
from lab.wording import QUANTITY_NAMES
from metrology.quantities import Quantity

# The schema demands a country. ISO 3166 leaves this code unassigned, and Unicode's CLDR reads it as "unknown".
UNKNOWN_COUNTRY = "ZZ"
_OURS = "calibrationLaboratory"


def core_data(content: Data, number: str, verification_code: str) -> Element:
    order, run = content["order"], content["run"]
    return dcc(
        "coreData",
        dcc("countryCodeISO3166_1", _country(content["laboratory"]) or UNKNOWN_COUNTRY),
        dcc("usedLangCodeISO639_1", language()),
        dcc("mandatoryLangCodeISO639_1", language()),
        dcc("uniqueIdentifier", number),
        dcc(
            "identifications",
            identification(_OURS, order["number"], _("Order")),
            identification("customer", order["reference"], _("Customer's reference")),
            identification(_OURS, verification_code, _("Verification code"), "rocio_verificationCode"),
        ),
        dcc("receiptDate", order["received_on"]),
        dcc("beginPerformanceDate", run["started_on"]),
        dcc("endPerformanceDate", run["finished_on"]),
        # A place is free text, so it may or may not be the customer's. A statement spells it out.
        dcc("performanceLocation", "other" if run["place"] else "laboratory"),
        dcc("issueDate", content["issued_on"]),
        *_amendment(content),
    )


def items(content: Data) -> Element:
    item = content["item"]
    quantities: list[Element] = []
    for channel in reversed(item["channels"]):
        quantities.extend(_range_and_resolution(channel))
    return dcc(
        "items",
        dcc(
            "item",
            typed("name", item["description"]),
            worded(
                "description",
                item["origin"] and _("Country of origin: %(country)s") % {"country": item["origin"]},
                _("Condition on receipt: %(condition)s") % {"condition": item["condition"]},
                item["damage"],
            ),
            *maker_and_model(item),
            dcc(
                "identifications",
                identification("manufacturer", item["serial"], _("Serial number")),
                identification("customer", item["tag"], _("Customer's identification")),
                identification(_OURS, item["laboratory_number"], _("Laboratory number")),
                # The schema demands one identification, and an item may have none of the others.
                identification(_OURS, content["job"]["number"], _("Job")),
            ),
            dcc("itemQuantities", *quantities) if quantities else None,
        ),
    )


def laboratory(content: Data) -> Element:
    ours = content["laboratory"]
    return dcc(
        "calibrationLaboratory",
        dcc(
            "contact",
            typed("name", ours["name"]),
            optional("eMail", ours.get("email")),
            _location(ours, ours["contact"]),
        ),
    )


def customer(content: Data, tag: str) -> Element:
    party = content["customer"]
    tax_number = party["tax_number"] and _("Tax number: %(number)s") % {"number": party["tax_number"]}
    return dcc(tag, typed("name", party["name"]), _location(party, tax_number))


def responsible_people(content: Data) -> Element:
    roles = [("signatory", _("Approved by")), ("technician", _("Calibrated by"))]
    people = []
    for key, role in roles:
        if person := content[key]:
            people.append(
                dcc(
                    "respPerson",
                    dcc("person", typed("name", person["name"])),
                    typed("description", person["title"]) if writable(person["title"]) else None,
                    dcc("role", role),
                    dcc("mainSigner", "true") if key == "signatory" else None,
                )
            )
    return dcc("respPersons", *people)


def _amendment(content: Data) -> Iterator[Element]:
    if replaced := content.get("replaces"):
        # An amendment is a whole new certificate (ISO/IEC 17025 7.8.8.3), not a supplement to the old one.
        yield dcc(
            "reportAmendedSubstituted",
            dcc("typeOfChange", "substituted"),
            dcc("replacedUniqueIdentifier", replaced["number"]),
        )
        yield referral("previousReport", content["laboratory"]["name"], replaced["number"], replaced.get("sha256"))


def _range_and_resolution(channel: Data) -> Iterator[Element]:
    measures = channel["quantity"]
    placeholders = {"quantity": QUANTITY_NAMES[Quantity(measures)]}
    for key, kind, name, to_element in (
        ("low", "basic_measurementRangeMin", _("%(quantity)s: lower limit of the range"), figures.level),
        ("high", "basic_measurementRangeMax", _("%(quantity)s: upper limit of the range"), figures.level),
        ("resolution", "basic_measurementRangeScaleInterval", _("%(quantity)s: resolution"), figures.difference),
    ):
        if channel[key] is not None:
            yield figures.quantity(
                kind, name % placeholders, to_element(measures, str(channel[key])), tag="itemQuantity"
            )


def _location(party: Data, more: str) -> Element:
    """An address is free text, and splitting it into street and city would be a guess."""
    return dcc("location", optional("countryCode", _country(party)), typed("further", party["address"], more))


def _country(party: Data) -> str:
    return writable(party.get("country")).upper()
