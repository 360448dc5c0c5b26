"""A whole run under review: its jobs with the outliers first, and its findings each once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from calibration.grid import Grid
from calibration.models import Job, JobState, Result
from calibration.review import STILL_TO_BE_READ, ReasonedFinding, Review
from calibration.signals import later_work_wanted
from lab.models.work import Work
from metrology.conformity import Outcome
from metrology.findings import Finding

FEWEST_TO_COMPARE = 4


class Place(NamedTuple):
    """Where the jobs' corrections can be compared."""

    after_adjustment: bool
    quantity: str
    nominal: float


def _points_of(result: Result) -> list[tuple[Place, dict[str, Any]]]:
    stage = (result.after_adjustment, result.data["quantity"])
    return [(Place(*stage, point["nominal"]), point) for point in result.data["points"]]


@dataclass
class Row:
    review: Review
    # As printed, at each of the run's places; None at one that it left out. Empty with no fresh result.
    corrections: list[dict[str, str] | None]
    # Why it deserves a look before the others.
    remarks: list[str]
    # Its own, without those that the whole run shares.
    blockers: list[Finding]
    # Why the person looking cannot approve it; None where that is not theirs to do.
    approval_obstacle: str | None = None

    @property
    def job(self) -> Job:
        return self.review.job


class RunReview:
    def __init__(self, grid: Grid) -> None:
        self.reviews = [Review(job, grid) for job in grid.jobs]
        # Empty for a job with no up-to-date result.
        self._results: dict[Job, list[Result]] = {}
        for review in self.reviews:
            if review.calculation and not review.result_obstacle:
                self._results[review.job] = list(review.calculation.results.all())
            else:
                self._results[review.job] = []

    @cached_property
    def _corrections(self) -> dict[Place, list[float]]:
        corrections: dict[Place, list[float]] = {}
        for results in self._results.values():
            for result in results:
                for place, point in _points_of(result):
                    corrections.setdefault(place, []).append(point["correction"])
        return corrections

    @cached_property
    def places(self) -> list[Place]:
        return sorted(self._corrections)

    @property
    def needs_readings(self) -> bool:
        return any(finding.code == "missing_readings" for review in self.reviews for finding in review.blockers)

    @cached_property
    def rows(self) -> list[Row]:
        rows = map(self._row, self.reviews)
        return sorted(rows, key=lambda row: (row.job.is_closed, not row.review.blockers, not row.remarks))

    @cached_property
    def ready(self) -> list[Review]:
        """The reviews of the jobs that have an up-to-date result and are still with the technician."""
        return [review for review in self.reviews if review.job.is_with_technician and not review.result_obstacle]

    @cached_property
    def findings(self) -> dict[str, list[tuple[Job, ReasonedFinding]]]:
        """The findings of the jobs that are ready, by key."""
        grouped: dict[str, list[tuple[Job, ReasonedFinding]]] = {}
        for review in self.ready:
            for reasoned in review.findings:
                grouped.setdefault(reasoned.key, []).append((review.job, reasoned))
        return grouped

    @cached_property
    def shared_blockers(self) -> list[Finding]:
        """What holds up every open job, other than readings still to be taken."""
        by_job = [review.blockers for review in self.reviews if not review.job.is_closed]
        if not by_job:
            return []
        candidates = [finding for finding in by_job[0] if finding.code not in STILL_TO_BE_READ]
        return [finding for finding in candidates if all(finding in blockers for blockers in by_job)]

    @property
    def deviations(self) -> list[tuple[Finding, str, int]]:
        """The deviations of the jobs in review: each finding and reason once, with how many jobs have them."""
        grouped: dict[tuple[str, str], list[Finding]] = {}
        for review in self.reviews:
            if review.job.state != JobState.SUBMITTED:
                continue
            for reasoned in review.findings:
                if reasoned.deviation:
                    grouped.setdefault((reasoned.key, reasoned.deviation.reason), []).append(reasoned.finding)
        return [(findings[0], reason, len(findings)) for (_key, reason), findings in grouped.items()]

    @property
    def progress(self) -> dict[str, Any] | None:
        """The workers' progress with this run, or None when they have nothing left to do."""
        calculations = [review.calculation for review in self.reviews if review.calculation]
        stages: list[tuple[str, Sequence[Work]]] = [(_("Computed: %(done)s of %(all)s"), calculations)]
        answers: list[tuple[Any, Any]] = later_work_wanted.send(RunReview, calculations=calculations)
        stages += [stage for _receiver, stage in answers]
        for label, works in stages:
            counts = {"done": sum(not work.is_unfinished for work in works), "all": len(works)}
            if counts["done"] < counts["all"]:
                return {**counts, "label": label % counts}
        return None

    def _row(self, review: Review) -> Row:
        blockers = [finding for finding in review.blockers if finding not in self.shared_blockers]
        blockers.sort(key=lambda finding: finding.code == "missing_ambient")  # Compute asks for those, at the end
        reported = {
            place: point["reported"] for result in self._results[review.job] for place, point in _points_of(result)
        }
        corrections = [reported.get(place) for place in self.places] if reported else []
        return Row(review, corrections, self._remarks(review), blockers)

    def _remarks(self, review: Review) -> list[str]:
        results = self._results[review.job]
        if not results:
            return []
        remarks = []
        if any(self._is_outlier(place, point) for result in results for place, point in _points_of(result)):
            remarks.append(_("Unlike the others"))
        if any(
            result.data["conformity"] and result.data["conformity"]["outcome"] != Outcome.PASS for result in results
        ):
            remarks.append(_("Not within tolerance"))
        computed = [other for other in self.reviews if self._results[other.job]]
        for reasoned in review.findings:
            holders = [other for other in computed if reasoned.key in other.keys]
            if 2 * len(holders) <= len(computed):
                remarks.append(_("Findings of its own"))
                break
        return remarks

    def _is_outlier(self, place: Place, point: dict[str, Any]) -> bool:
        """Further from the run's median correction than both its U and three robust standard deviations."""
        peers = self._corrections[place]
        if len(peers) < FEWEST_TO_COMPARE:
            return False
        middle = median(peers)
        spread = 1.4826 * median(abs(correction - middle) for correction in peers)
        return bool(abs(point["correction"] - middle) > max(3 * spread, point["expanded_uncertainty"]))
