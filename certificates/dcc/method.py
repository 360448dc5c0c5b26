"""How the item was calibrated: the procedure, the equipment and the conditions."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from certificates.dcc import figures
from certificates.dcc.elements import (
    Data,
    Element,
    dcc,
    identification,
    maker_and_model,
    optional,
    referral,
    typed,
    worded,
    writable,
)
from certificates.dcc.results import table_title
from certificates.statements import coverage_statement
from lab.wording import QUANTITY_NAMES, say, unit_of
from metrology.quantities import Quantity
from metrology.rounding import estimate_figure
from metrology.wording import Sentence

_AMBIENT = {Quantity.TEMPERATURE: "basic_temperature", Quantity.HUMIDITY: "basic_humidityRelative"}


def _degrees_of_freedom(content: Data) -> Iterator[str]:
    """The effective degrees of freedom in words, since D-SI has a place for each point's k and none for these."""
    for result in content["results"]:
        for row in result["rows"]:
            if "coverage_factor" in row:
                place = (
                    f"{table_title(content, result)}, {estimate_figure(row['nominal'])} {unit_of(result['quantity'])}"
                )
                message = _(
                    "%(place)s: k = %(coverage_factor)s, with %(degrees_of_freedom)s effective degrees of freedom."
                )
                yield message % {**row, "place": place}


def used_methods(content: Data) -> Element:
    procedure = content["procedure"]
    followed = _("%(principle)s, following “%(title)s” (%(name)s, edition %(edition)s).") % {
        "principle": _(procedure["principle"]),
        "title": _(procedure["title"]),
        "name": procedure["full_name"],
        "edition": procedure["edition"],
    }
    revisions = [say(Sentence(**sentence)) for sentence in content.get("revisions", ())]
    cmc_statement = _(
        "Where that gave less than the laboratory's calibration and measurement capability (CMC), the CMC is stated "
        "instead."
    )
    return dcc(
        "usedMethods",
        dcc(
            "usedMethod",
            worded("name", _("Expanded uncertainty")),
            worded(
                "description",
                _(
                    "The error is the indication minus the reference value: the correction with its sign reversed. "
                    "Each indication is the mean of the readings at that point."
                ),
                f"{_('The expanded uncertainty is that of the error.')} {coverage_statement(content)}",
                *_degrees_of_freedom(content),
                *([cmc_statement] if content.get("is_raised_to_cmc") else []),
            ),
            dcc("norm", "JCGM 100:2008"),
            refType="basic_uncertainty",
        ),
        dcc(
            "usedMethod",
            worded("name", _("Method")),
            worded("description", followed, *_preparation(content), *revisions),
            dcc("norm", procedure["full_name"]),
            optional("reference", procedure["form"]),
            refType="gp_method",
        ),
    )


def measuring_equipment(content: Data) -> Element:
    generator = content["generator"]
    use_of_standards = _("Generator's sensor") if generator else _("Reference standard")
    return dcc(
        "measuringEquipments",
        generator and _equipment(generator, _("Generator"), "basic_standardUsed"),
        *(_equipment(standard, use_of_standards, "basic_standardUsed") for standard in content["standards"]),
        *(_equipment(chamber, _("Chamber"), "rocio_chamber") for chamber in content["chamber"]),
        *(_equipment(monitor, _("Ambient monitor"), "rocio_ambientMonitor") for monitor in content["monitor"]),
    )


def influence_conditions(content: Data) -> Element | None:
    conditions = [_ambient(span) for span in content["run"]["ambient"]]
    if depth := content["item"]["immersion_depth"]:
        name = _("Immersion depth")
        metres = figures.real(Decimal(str(depth)).scaleb(-3), r"\metre")
        data = dcc("data", figures.quantity(None, name, metres))
        conditions.append(dcc("influenceCondition", worded("name", name), data, refType="gp_immersionDepth"))
    return dcc("influenceConditions", *conditions) if conditions else None


def _preparation(content: Data) -> Iterator[str]:
    item, run = content["item"], content["run"]
    if item["batteries"] == "replaced":
        yield _("The batteries were replaced before the calibration.")
    if run["drying_hours"]:
        yield _("The sensor was first dried for %(hours)s h.") % {"hours": run["drying_hours"]}
    if item["adjustment"]:
        lead = _(
            "The item was calibrated as received, adjusted with the customer's consent, and calibrated again in "
            "full. Adjustment:"
        )
        yield f"{lead} {item['adjustment']}"
    else:
        yield _("The item was not adjusted.")
    if item["configuration"]:
        yield _("Configuration of the item: %(configuration)s") % {"configuration": item["configuration"]}


def _equipment(equipment: Data, use: str, kind: str) -> Element:
    served = ", ".join(
        str(QUANTITY_NAMES[Quantity(name)]).lower() for name in reversed(equipment.get("quantities", []))
    )
    lines = [f"{use} ({served})" if served else use, equipment.get("readout")]
    if "number" in equipment:
        lines.append(_("Certificate or report %(number)s of %(measured_on)s, issued by %(issuer)s.") % equipment)
    else:
        lines.append(_("It is traceable through its sensors."))
    if equipment.get("traceability"):
        lines.append(_("It is traceable to %(institute)s.") % {"institute": equipment["traceability"]})
    return dcc(
        "measuringEquipment",
        typed("name", equipment["description"]),
        worded("description", *lines),
        referral("certificate", equipment["issuer"], equipment["number"])
        if writable(equipment.get("number"))
        else None,
        *maker_and_model(equipment),
        dcc(
            "identifications",
            identification("calibrationLaboratory", equipment["code"], _("Code")),
            identification("manufacturer", equipment["serial"], _("Serial number")),
        ),
        refType=kind,
    )


def _ambient(span: Data) -> Element:
    measures = Quantity(span["quantity"])
    kind = _AMBIENT[measures]
    return dcc(
        "influenceCondition",
        worded("name", _("Ambient conditions: %(quantity)s") % {"quantity": QUANTITY_NAMES[measures]}),
        dcc(
            "data",
            figures.quantity(f"{kind}Min", _("Lowest value"), figures.level(measures, span["low"])),
            figures.quantity(f"{kind}Max", _("Highest value"), figures.level(measures, span["high"])),
        ),
        refType=kind,
    )
