"""Lays a stored result out for the job's page: its budgets as tables, each term with its source."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from calibration.models import Result
from lab.wording import cited
from metrology import conformity
from metrology.procedures import PROCEDURES
from metrology.terms import OWNERS
from metrology.wording import Sentence
from metrology.worksheet.generator import CHANNELS

Data = dict[str, Any]
# A generator's channels are the only inputs in a unit other than the result's.
_UNITS = {name.value: f" ({name.quantity.unit})" for name in CHANNELS if name.quantity}


def laid_out(result: Result) -> Data:
    sources, data = result.calculation.inputs["sources"][result.name], result.data
    simulation = getattr(result, "simulation", None)
    checks = simulation.points if simulation and simulation.is_done else [None] * len(data["points"])
    points = [
        {
            **point,
            "tables": _tables(point, sources, in_two=PROCEDURES[data["procedure"]].has_two_tables),
            "outcome": point["conformity"] and conformity.OUTCOMES[point["conformity"]["outcome"]],
            "monte_carlo": check,
        }
        for point, check in zip(data["points"], checks, strict=True)
    ]
    return {
        **data,
        "record": result,
        "points": points,
        "simulation": simulation,
        "rule": data["conformity"] and conformity.RULES[data["conformity"]["rule"]],
        "drifts": [
            (source["name"], Sentence(**source["basis"]))
            for _key, source in sorted(sources.items())
            if "basis" in source
        ],
    }


def _tables(point: Data, sources: Data, *, in_two: bool) -> list[Data]:
    groups = [
        _group(owner, list(terms), sources)
        for owner, terms in groupby(point["budget"], lambda term: term["term"].partition(".")[0])
    ]
    total = {
        "symbol": "C",
        "label": _("Correction"),
        "estimate": point["correction"],
        "uncertainty": point["standard_uncertainty"],
    }
    correlation = point["correlation_share"]
    if not in_two:
        return [{"groups": groups, "total": total, "correlation_share": correlation}]
    own = [group for group in groups if group["owner"] in ("instrument", "added")]
    system = {
        "symbol": "",
        "label": _("Reference"),
        "estimate": point["reference"],
        "uncertainty": point["reference_uncertainty"],
    }
    carried = {**system, "share": 100 * (point["reference_uncertainty"] / point["standard_uncertainty"]) ** 2}
    return [
        {
            "title": _("The calibration system"),
            "groups": [group for group in groups if group not in own],
            "total": system,
            "correlation_share": correlation,
        },
        {"title": _("The correction"), "groups": own, "carried": carried, "total": total},
    ]


def _group(owner: str, terms: list[Data], sources: Data) -> Data:
    """Returns one input's terms. They share one sensitivity, so they combine into one uncertainty."""
    return {
        "owner": owner,
        "label": _(OWNERS[owner]) + _UNITS.get(owner, ""),
        "uncertainty": math.hypot(*(term["standard_uncertainty"] for term in terms)),
        "sensitivity": terms[0]["sensitivity"],
        "share": sum(term["share"] for term in terms),
        "terms": [
            {
                **term,
                "label": term["label"] if owner == "added" else _(term["label"]),
                "source": sources.get(term["term"]) or sources[owner],
            }
            for term in terms
        ],
    }


def budget_rows(result: Result) -> Iterator[list[Any]]:
    """Yields the result's budgets as rows for a spreadsheet, unrounded."""
    yield [
        _("Set point"),
        _("Input quantity"),
        _("Component"),
        _("Estimate"),
        _("Standard uncertainty"),
        _("Sensitivity"),
        _("Distribution"),
        _("Share"),
        _("Clause"),
    ]
    for point in laid_out(result)["points"]:
        groups = [group for table in point["tables"] for group in table["groups"]]
        for group in groups:
            for term in group["terms"]:
                figures = (term[key] for key in ("estimate", "standard_uncertainty", "sensitivity"))
                yield [
                    point["nominal"],
                    group["label"],
                    term["label"],
                    *figures,
                    _(term["distribution"]),
                    term["share"],
                    cited(term["clause"]),
                ]
        yield [
            point["nominal"],
            _("Correction"),
            "",
            point["correction"],
            point["standard_uncertainty"],
            None,
            "",
            100,
            "",
        ]
