"""Recomputes an issued certificate's worksheets with what is now known of a standard. Nothing stored changes."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal
from typing import Any

from calibration.equipment import Bench
from calibration.models import Channel, Result, Revision
from calibration.worksheets import corrected
from certificates.models import Assessment, Certificate, Impact
from instruments.worksheets import StandardInUse, as_json
from metrology import loading
from metrology.evaluation import evaluate
from metrology.rounding import exact, text, to_places
from metrology.wording import Sentence, gettext_noop

Data = dict[str, Any]


def day_of(certificate: Certificate) -> date:
    return date.fromisoformat(certificate.content["run"]["started_on"])


def uses_in(assessment: Assessment, sensors: Data) -> dict[str, Data]:
    """Those of one worksheet's channels whose budget took figures from the certificate in doubt."""
    return {
        channel: used
        for channel, used in sensors.items()
        if (used["certificate"], used["quantity"]) == (assessment.relied_on_id, assessment.quantity)
        and channel != Channel.AIR_TEMPERATURE
    }


def revision_for(assessment: Assessment, certificate: Certificate, *, at_once: bool = False) -> Revision:
    """The shift on the job's day, had it grown evenly, or had it all come `at_once` before the job. Not saved."""
    standard, day = assessment.relied_on.standard, day_of(certificate)
    fraction = Decimal(1) if at_once else assessment.fraction_on(day)
    # When in the period the shift came is not known. This share of it covers any steady course that it took.
    unknown = max(fraction, 1 - fraction) if fraction < 1 else 0
    template = gettext_noop(
        "The corrections of %(code)s in %(unit)s allow for the change found in it on %(day)s, interpolated to the "
        "date of this calibration."
    )
    return Revision(
        job_id=certificate.job_id,
        standard=standard,
        quantity=assessment.quantity,
        shifts=[[level, text(to_places(Decimal(shift) * fraction, 6))] for level, shift in assessment.shifts],
        least_drift=text(to_places(max(abs(Decimal(shift)) for _level, shift in assessment.shifts) * unknown, 6)),
        sentence=asdict(Sentence.of(template, code=standard.code, unit=assessment.measures.unit, day=assessment.until)),
    )


def impact_on(assessment: Assessment, certificate: Certificate) -> Impact | None:
    """The standard is taken as an amendment would take it. None where no budget of the certificate is affected."""
    used = StandardInUse.on(day_of(certificate), assessment.relied_on.standard, assessment.measures)
    if assessment.until is None:
        earlier = certificate.job.revisions.filter(standard=used.standard, quantity=assessment.quantity).first()
        courses = [earlier.applied_to(used) if earlier else used] * 2
    elif used.table and used.table.certificate_id == assessment.relied_on_id:
        courses = [revision_for(assessment, certificate, at_once=at_once).applied_to(used) for at_once in (False, True)]
    else:
        return None  # another certificate covers that day now, and has raised an assessment of its own
    is_covered = used.drift and used.table and used.table.certificate.valid_until >= day_of(certificate)
    rows = [
        row
        for result in certificate.calculation.results.all()
        if (channels := uses_in(assessment, certificate.calculation.sensors[result.data["quantity"]]))
        for row in _rows(result, list(channels), courses if is_covered else ())
    ]
    if not rows:
        return None
    known = [row for row in rows if row["new"]]
    flips = any(row["old"]["outcome"] != row["new"]["outcome"] for row in known)
    return Impact(
        assessment=assessment,
        certificate=certificate,
        rows=rows,
        ratio=max((abs(row["shift"]) / float(row["old"]["expanded_uncertainty"]) for row in known), default=0),
        flips=flips,
        could_flip=flips or any(row["could_flip"] for row in rows),
    )


def _rows(result: Result, channels: Sequence[str], courses: Sequence[StandardInUse]) -> Iterator[Data]:
    """A point that the records no longer support has no `new` figures."""
    try:
        points = [evaluate(loading.from_data(_revised(result.worksheet, channels, one)))["points"] for one in courses]
    except loading.WorksheetError:
        points = []
    for position, old in enumerate(result.data["points"]):
        row = {
            "quantity": result.data["quantity"],
            "after_adjustment": result.after_adjustment,
            "nominal": old["nominal"],
            "old": {**old["reported"], "outcome": _outcome(old)},
            "new": None,
            "could_flip": _outcome(old) is not None,
        }
        if points:
            likely, extreme = (course[position] for course in points)
            row |= {
                "new": {**likely["reported"], "outcome": _outcome(likely)},
                "shift": likely["correction"] - old["correction"],
                "largest_shift": extreme["correction"] - old["correction"],
                "could_flip": _outcome(extreme) != _outcome(old),
            }
        yield row


def _revised(worksheet: Data, channels: Sequence[str], used: StandardInUse) -> Data:
    sheet = deepcopy(worksheet)
    for channel in channels:
        if "generator" in sheet:
            sheet["points"] = [_corrected_anew(point, channel, used) for point in sheet["points"]]
        else:
            position = int(channel == Channel.STANDARD_2)
            uncorrected = sheet["standards"][position].get("uncorrected", False)
            sheet["standards"][position] = replace(used, uncorrected=uncorrected).as_standard()
    return dict(as_json(sheet))


def _corrected_anew(point: Data, channel: str, used: StandardInUse) -> Data:
    """A generator's channel is stored as corrected, so the old correction comes off first."""
    applied = sum(exact(one.get("correction_applied", 0)) for one in point["components"] if one["input"] == channel)
    readings = {**point["readings"], channel: [exact(reading) - applied for reading in point["readings"][channel]]}
    anew = corrected({**point, "readings": readings}, Bench(used.quantity, {channel: used}, None))
    return {**anew, "components": [one for one in point["components"] if one["input"] != channel] + anew["components"]}


def _outcome(point: Data) -> str | None:
    return point["conformity"]["outcome"] if point["conformity"] else None
