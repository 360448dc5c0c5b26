"""Whether a result that another version of Rocío computed still holds under this version's rules."""

from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from calibration.models import Calculation
from metrology import loading
from metrology.evaluation import evaluate

VERSION = version("rocio")

Data = Mapping[str, Any]


def is_computed_otherwise_now(calculation: Calculation, worksheets: Data) -> bool:
    """Whether this version would print other figures than the stored results, or raise new findings.

    An upgrade thus makes an open job stale only where its certificate would differ.
    """
    for result in calculation.results.all():
        # A worksheet may have been frozen before an upgrade, and computed after it.
        if result.software_version == VERSION and result.worksheet == worksheets[result.name]:
            continue
        try:
            now = evaluate(loading.from_data(worksheets[result.name]))
        except loading.WorksheetError:
            return True
        if printed(result.data) != printed(now) or new_findings(result.data, now):
            return True
    return False


def printed(result: Data) -> list[tuple[Any, ...]]:
    """What a certificate states of each point."""
    return [
        (point["reported"], point["in_scope"], point["conformity"] and point["conformity"]["outcome"])
        for point in result["points"]
    ]


def new_findings(then: Data, now: Data) -> list[dict[str, Any]]:
    """Returns the findings of a recomputed result that the stored one does not have, however they are worded."""

    def place(finding: Data) -> tuple[object, ...]:
        return finding["code"], finding["nominal"], finding["at_repeat"]

    known = set(map(place, then["findings"]))
    return [finding for finding in now["findings"] if place(finding) not in known]
