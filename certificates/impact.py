"""Recomputes an issued certificate's worksheets with what is now known of a standard. Nothing stored changes."""

from copy import deepcopy
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from certificates.models import Assessment, Certificate, Impact
from metrology import loading
from metrology.evaluation import evaluate
from metrology.interpolation import interpolate
from metrology.rounding import exact, to_places

Data = dict[str, Any]
Shifts = list[tuple[Decimal, Decimal]]


@dataclass(frozen=True)
class Knowledge:
    shifts: Shifts
    # When within the period the shift came is not known. This half-width covers any course that it took.
    least_drift: Decimal

    @classmethod
    def on(cls, assessment: Assessment, day: date, *, at_once: bool = False) -> "Knowledge":
        whole, fraction = _pairs(assessment.shifts), assessment.fraction_on(day)
        if at_once:
            return cls(whole, Decimal(0))
        unknown = max(fraction, 1 - fraction) if assessment.until and day < assessment.until else 0
        return cls(
            [(level, to_places(shift * fraction, 6)) for level, shift in whole],
            to_places(max(abs(shift) for _level, shift in whole) * unknown, 6),
        )


def impact_on(assessment: Assessment, certificate: Certificate) -> Impact | None:
    """None where its budgets did not use that certificate of the standard in that quantity."""
    calculation, day = certificate.calculation, date.fromisoformat(certificate.content["run"]["started_on"])
    rows, could_flip = [], False
    for result in calculation.results.all():
        channels = {
            channel: _pairs(used["shifts"])
            for channel, used in calculation.sensors[result.data["quantity"]].items()
            if (used["certificate"], used["quantity"]) == (assessment.relied_on_id, assessment.quantity)
            and channel != "air_temperature"
        }
        if not channels:
            continue
        likely, worst = (
            evaluate(
                loading.from_data(_revised(result.worksheet, channels, Knowledge.on(assessment, day, at_once=at_once)))
            )["points"]
            for at_once in (False, True)
        )
        for old, new, extreme in zip(result.data["points"], likely, worst, strict=True):
            could_flip |= _outcome(extreme) != _outcome(old)
            rows.append(
                {
                    "quantity": result.data["quantity"],
                    "after_adjustment": result.after_adjustment,
                    "nominal": old["nominal"],
                    "shift": new["correction"] - old["correction"],
                    "largest_shift": extreme["correction"] - old["correction"],
                    "old": {**old["reported"], "outcome": _outcome(old)},
                    "new": {**new["reported"], "outcome": _outcome(new)},
                }
            )
    if not rows:
        return None
    ratio = max(abs(row["shift"]) / float(row["old"]["expanded_uncertainty"]) for row in rows)
    flips = any(row["old"]["outcome"] != row["new"]["outcome"] for row in rows)
    return Impact(
        assessment=assessment,
        certificate=certificate,
        rows=rows,
        ratio=ratio,
        flips=flips,
        could_flip=could_flip or flips,
    )


def _revised(worksheet: Data, channels: dict[str, Shifts], knowledge: Knowledge) -> Data:
    """`channels` gives the shifts that the worksheet already has from an earlier revision, which these replace."""
    sheet = deepcopy(worksheet)
    for channel, applied in channels.items():

        def shift(at: float, applied: Shifts = applied) -> Decimal:
            return to_places(interpolate(knowledge.shifts, exact(at)), 6) - (
                to_places(interpolate(applied, exact(at)), 6) if applied else 0
            )

        if channel.startswith("standard"):
            standard = sheet["standards"][int(channel[-1]) - 1]
            standard["drift"] = max(exact(standard["drift"]), knowledge.least_drift)
            for point in standard["certificate"]["points"]:
                point["correction"] = exact(point["correction"]) + shift(point["indication"] + point["correction"])
            continue
        for point in sheet["points"]:  # a generator's channel, which is stored as corrected
            point["readings"][channel] = [exact(reading) + shift(reading) for reading in point["readings"][channel]]
            for component in (one for one in point["components"] if (one["input"], one["name"]) == (channel, "drift")):
                component["standard_uncertainty"] = max(
                    component["standard_uncertainty"], float(knowledge.least_drift) / 3**0.5
                )
    return sheet


def _pairs(stored: list[list[str]]) -> Shifts:
    return [(Decimal(level), Decimal(shift)) for level, shift in stored]


def _outcome(point: Data) -> str | None:
    return point["conformity"]["outcome"] if point["conformity"] else None
