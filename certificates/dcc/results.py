"""The tables of results, in the figures that the PDF prints."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from certificates.dcc import figures
from certificates.dcc.elements import Data, Element, dcc, worded
from instruments.dcc.vocabulary import AIR_TEMPERATURE, ERROR, INDICATION, REFERENCE, SET_POINT
from lab.wording import QUANTITY_NAMES, unit_of
from metrology.budget import COVERAGE_FACTOR
from metrology.conformity import Outcome
from metrology.quantities import Quantity
from metrology.rounding import estimate_figure, percent_figure

CONFORMITY = {
    Outcome.PASS: "pass",
    Outcome.CONDITIONAL_PASS: "conditionalPass",
    Outcome.CONDITIONAL_FAIL: "conditionalFail",
    Outcome.FAIL: "fail",
}
_RESULT = {Quantity.HUMIDITY: "gp_relativeGasHumidityAboveWater", Quantity.TEMPERATURE: "gp_measuringResult1"}


def results(content: Data) -> Element:
    return dcc("results", *(_result(content, result) for result in content["results"]))


def table_title(content: Data, result: Data) -> str:
    name = str(QUANTITY_NAMES[Quantity(result["quantity"])])
    return f"{name}, {_stage(result)}" if content["item"]["adjustment"] else name


def _stage(result: Data) -> str:
    return _("after adjustment") if result["after_adjustment"] else _("before adjustment")


def _result(content: Data, result: Data) -> Element:
    measures, rows = Quantity(result["quantity"]), result["rows"]
    # A DCC states the error, indication − reference: the opposite of our correction.
    errors = [-Decimal(row["correction"]) for row in rows]
    factors = [row.get("coverage_factor", str(COVERAGE_FACTOR)) for row in rows]
    verdicts = [*_conformity(result), *_scope(content, result)]
    conditions = list(_conditions(content, result))
    table = dcc(
        "list",
        figures.quantity(
            REFERENCE,
            _("Reference value"),
            figures.levels(measures, [row["reference"] for row in rows]),
            dcc("measurementMetaData", _set_points(result)),
        ),
        figures.quantity(INDICATION, _("Indication"), figures.levels(measures, [row["indication"] for row in rows])),
        figures.quantity(
            ERROR,
            _("Measurement error"),
            figures.differences(measures, errors, [row["expanded_uncertainty"] for row in rows], factors),
            dcc("measurementMetaData", *verdicts) if verdicts else None,
        ),
        dcc("influenceConditions", *conditions) if conditions else None,
        refType="gp_table1",
    )
    return dcc("result", worded("name", table_title(content, result)), dcc("data", table), refType=_RESULT[measures])


def _set_points(result: Data) -> Element:
    nominals = figures.levels(result["quantity"], [estimate_figure(row["nominal"]) for row in result["rows"]])
    return dcc(
        "metaData", worded("declaration", _("Set point")), dcc("data", dcc("quantity", nominals)), refType=SET_POINT
    )


def _conformity(result: Data) -> Iterator[Element]:
    if not result["conformity"]:
        return
    measures, tolerance = result["quantity"], Decimal(result["conformity"]["tolerance"])
    verdicts = [row["conformity"] for row in result["rows"]]
    # In words, since a printed "> 99.9" is not a number.
    probabilities = _(
        "The probability that the error lies within ±T (JCGM 106) is, point by point: %(probabilities)s."
    ) % {"probabilities": "; ".join(f"{percent_figure(verdict['probability'])} %" for verdict in verdicts)}
    lower, upper = (figures.differences(measures, [limit]) for limit in (-tolerance, tolerance))
    yield dcc(
        "metaData",
        worded("name", _("Conformity")),
        worded("declaration", probabilities),
        dcc("conformityXMLList", " ".join(CONFORMITY[Outcome(verdict["outcome"])] for verdict in verdicts)),
        dcc(
            "data",
            figures.quantity("basic_toleranceLimitLower", _("Lower tolerance limit"), lower),
            figures.quantity("basic_toleranceLimitUpper", _("Upper tolerance limit"), upper),
        ),
        refType="basic_conformity",
    )


def _scope(content: Data, result: Data) -> Iterator[Element]:
    outside = [row for row in result["rows"] if row["in_scope"] is False]
    if content["has_unaccredited"] and outside:
        unit = unit_of(result["quantity"])
        points = "; ".join(f"{estimate_figure(row['nominal'])} {unit}" for row in outside)
        yield dcc(
            "metaData",
            worded("name", _("Within the scope of accreditation")),
            worded(
                "declaration",
                _("The results at these set points are outside the scope of accreditation: %(points)s.")
                % {"points": points},
            ),
            dcc("validXMLList", " ".join("false" if row["in_scope"] is False else "true" for row in result["rows"])),
            refType="rocio_withinScope",
        )


def _conditions(content: Data, result: Data) -> Iterator[Element]:
    air = [row.get("air_temperature") for row in result["rows"]]
    if any(air):
        # NaN is D-SI's mark for a missing value, and keeps the list in step with the points.
        temperatures = figures.levels(Quantity.TEMPERATURE, [value or "NaN" for value in air])
        yield dcc(
            "influenceCondition",
            worded("name", _("Air temperature")),
            dcc("data", dcc("quantity", temperatures)),
            refType=AIR_TEMPERATURE,
        )
    if content["item"]["adjustment"]:
        yield dcc(
            "influenceCondition",
            worded("name", _("Adjustment")),
            dcc("status", "afterAdjustment" if result["after_adjustment"] else "beforeAdjustment"),
            dcc("data", worded("text", _stage(result))),
            refType="basic_adjustment rocio_adjustment",
        )
