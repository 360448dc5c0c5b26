"""What the certificate declares in words: its standing, conformity, deviations and remarks."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from certificates.dcc.administration import customer
from certificates.dcc.elements import Data, Element, dcc, optional, typed, worded
from certificates.dcc.results import CONFORMITY, table_title
from certificates.statements import decision_statement, rests_on_unaccredited
from instruments.dcc.vocabulary import DEMONSTRATION
from lab.wording import cited, say_finding, unit_of
from metrology.conformity import worst
from metrology.findings import Finding


def statements(content: Data, title: str) -> Element:
    return dcc(
        "statements",
        *_standing(content, title),
        *_validity(content),
        *_conformity(content),
        *_deviations_and_remarks(content),
    )


def _statement(kind: str | None, *lines: str | None) -> Element:
    return dcc("statement", worded("declaration", *lines), refType=kind)


def _standing(content: Data, title: str) -> Iterator[Element]:
    laboratory = content["laboratory"]
    yield _statement("rocio_title", title)
    if content["is_report"]:
        yield _statement(
            "rocio_report", _("The uncertainty of this calibration exceeds the accuracy required of the instrument.")
        )
    if laboratory["is_demo"]:
        yield _statement(DEMONSTRATION, _("This is a demonstration. It certifies no real instrument."))
    if replaced := content.get("replaces"):
        yield _statement(
            "rocio_amendment",
            _("This document replaces %(number)s.") % {"number": replaced["number"]},
            _("What changed: %(changes)s") % {"changes": "\n".join(replaced["changes"])},
            _("Reason: %(reason)s") % {"reason": replaced["reason"]},
        )
    if content["claims_accreditation"]:
        yield dcc(
            "statement",
            dcc("norm", "ISO/IEC 17025"),
            optional("reference", laboratory["accreditation_number"]),
            worded(
                "declaration", _("Accredited to ISO/IEC 17025 by %(body)s") % {"body": laboratory["accreditation_body"]}
            ),
            refType="rocio_accreditation",
        )
    if content["has_unaccredited"]:
        yield _statement(
            "rocio_outsideScope", _("Results outside the scope of accreditation are marked as such in their tables.")
        )


def _validity(content: Data) -> Iterator[Element]:
    laboratory = content["laboratory"]
    place = content["run"]["place"] or ", ".join([laboratory["name"], *laboratory["address"].splitlines()])
    yield dcc(
        "statement",
        worded("name", _("Place of calibration")),
        dcc("location", typed("further", place)),
        refType="rocio_place",
    )
    yield _statement(
        "rocio_traceability",
        _(
            "This document shows metrological traceability to the International System of Units (SI), through the "
            "standards that it lists. The results relate only to the item calibrated, at the time and under the "
            "conditions of the measurement."
        ),
    )
    yield _statement(
        None,
        _("The original is the digitally signed PDF file. A printout is a copy."),
        _("It may be reproduced only in full, unless the laboratory agrees in writing."),
    )
    if due_on := content["job"]["due_on"]:
        yield dcc(
            "statement",
            worded("name", _("Next calibration")),
            worded("declaration", _("%(day)s, as agreed with the customer") % {"day": due_on}),
            dcc("date", due_on),
            customer(content, "respAuthority"),
            refType="basic_recalibration",
        )
    else:
        yield _statement(None, _("It is for the user to decide when the item is calibrated again."))


def _conformity(content: Data) -> Iterator[Element]:
    judged = [result for result in content["results"] if result["conformity"]]
    # The item leaves as adjusted, so how it arrived does not enter the one outcome that a program reads.
    adjusted = {result["quantity"] for result in content["results"] if result["after_adjustment"]}
    as_left = [result for result in judged if result["after_adjustment"] or result["quantity"] not in adjusted]
    if not (outcome := worst(result["conformity"]["outcome"] for result in as_left)):
        return
    is_unaccredited = any(rests_on_unaccredited(content, result) for result in judged)
    lines = [
        f"{table_title(content, result)}, T = {result['conformity']['tolerance']} {unit_of(result['quantity'])}: "
        f"{_(result['conformity']['label'])}."
        for result in judged
    ]
    yield dcc(
        "statement",
        worded("name", _("Statement of conformity")),
        worded(
            "declaration",
            *lines,
            _("This statement takes in results that are not accredited.") if is_unaccredited else None,
            decision_statement(content),
            _(content["rule"]),
            _("The overall outcome is that of the item after its adjustment.") if adjusted else None,
        ),
        customer(content, "respAuthority") if content.get("is_rule_agreed") else None,
        dcc("conformity", CONFORMITY[outcome]),
        refType="basic_conformity",
    )


def _deviations_and_remarks(content: Data) -> Iterator[Element]:
    heading = _("Deviations from the method")
    for deviation in content["deviations"]:
        finding, reason = Finding.from_data(deviation["finding"]), deviation["reason"]
        yield dcc(
            "statement",
            worded("name", heading),
            optional("reference", cited(finding.clause)),
            worded("declaration", say_finding(finding), reason and _("Reason: %(reason)s") % {"reason": reason}),
            refType="rocio_deviation",
        )
    if not content["deviations"]:
        yield dcc("statement", worded("name", heading), worded("declaration", _("None.")))
    if remarks := content["job"]["remarks"]:
        yield dcc(
            "statement",
            worded("name", pgettext("certificate", "Remarks")),
            typed("declaration", remarks),
            refType="rocio_remarks",
        )
