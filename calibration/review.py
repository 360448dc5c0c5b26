"""Where a job's calculation stands: whether it can go forward, and if not, why."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from calibration.authorization import SIGN, lack_of_authorization
from calibration.authorship import is_author
from calibration.grid import Grid
from calibration.inputs import Inputs
from calibration.models import Deviation, Job, JobState, StandingReason
from calibration.standing_reasons import covering
from lab.models import Laboratory, User
from lab.ui.badges import Badge
from lab.wording import say_finding
from metrology.findings import Finding
from metrology.wording import Sentence

# The blockers of any run that is still being measured.
STILL_TO_BE_READ = ("missing_readings", "missing_ambient")


@dataclass(frozen=True)
class ReasonedFinding:
    key: str
    finding: Finding
    deviation: Deviation | None


class Review:
    def __init__(self, job: Job, grid: Grid | None = None) -> None:
        """A page that reviews all of a run's jobs loads their grid once."""
        self.job, self._grid = job, grid
        self.calculation = job.calculation if job.run_id else None

    @cached_property
    def inputs(self) -> Inputs | None:
        """The job's inputs as they are now. None with no run, and once the job is closed and its result is final."""
        return Inputs(self.job, self._grid) if self.job.run_id and not self.job.is_closed else None

    @property
    def blockers(self) -> list[Finding]:
        return self.inputs.blockers if self.inputs else []

    @property
    def drift_warnings(self) -> list[Sentence]:
        if self.inputs is None:
            return []
        sensors = [used for bench in self.inputs.benches for used in bench.references.values()]
        warnings = [Sentence(**used.revised_because) for used in sensors if used.revised_because]
        for used in sensors:
            if used.drift:
                warnings += used.drift.warnings
        return warnings

    @property
    def is_certified(self) -> bool:
        return hasattr(self.calculation, "approval")

    @cached_property
    def changes(self) -> list[str]:
        if self.inputs is None or self.calculation is None:
            return []
        changes = self.inputs.changed_since(self.calculation)
        return [_("the job has been reopened")] if self.is_certified and not changes else changes

    @cached_property
    def findings(self) -> list[ReasonedFinding]:
        if self.calculation is None or not self.calculation.is_done:
            return []
        given = {deviation.finding_key: deviation for deviation in self.job.deviations.select_related("given_by")}
        return [
            ReasonedFinding(key, finding, given.get(key) or self._standing_deviation(key, finding))
            for key, finding in self.calculation.findings.items()
        ]

    @cached_property
    def _standing_reasons(self) -> list[StandingReason]:
        return list(StandingReason.objects.select_related("given_by"))

    def _standing_deviation(self, key: str, finding: Finding) -> Deviation | None:
        """Returns the deviation that a standing reason gives the finding. It is saved when the job is submitted."""
        if not self._standing_reasons or self.inputs is None:
            return None
        if not (standing := covering(finding, self.inputs.grid.run, self._standing_reasons)):
            return None
        facts = {"job": self.job, "finding_key": key, "code": finding.code, "finding": finding.as_data()}
        return Deviation(**facts, reason=standing.reason, given_by=standing.given_by, is_standing=True)

    @cached_property
    def keys(self) -> set[str]:
        return {reasoned.key for reasoned in self.findings}

    @property
    def result_obstacle(self) -> str:
        """Why there is no result that matches the records."""
        if self.blockers:
            return " ".join(say_finding(finding) for finding in self.blockers)
        if self.calculation is None or not self.calculation.is_done:
            return _("The job has no result yet. Compute it first.")
        if self.changes:
            message = _("The result is stale. Changed since it was computed: %(changes)s. It must be computed again.")
            return message % {"changes": "; ".join(self.changes)}
        return ""

    @property
    def obstacle(self) -> str:
        """Why the job cannot be submitted or approved as it is."""
        if self.result_obstacle:
            return self.result_obstacle
        if count := sum(reasoned.deviation is None for reasoned in self.findings):
            message = ngettext("%(count)s finding has no reason.", "%(count)s findings have no reason.", count)
            return message % {"count": count}
        return ""

    @property
    def standing(self) -> Badge | None:
        """What the job needs next, in a word or two."""
        calculation = self.calculation
        if self.inputs is None:
            return None
        if self.blockers:
            lacks_readings = all(finding.code in STILL_TO_BE_READ for finding in self.blockers)
            return Badge(_("Needs readings")) if lacks_readings else Badge(_("Blocked"), "bad")
        if calculation is None:
            return Badge(_("Ready to compute"), "busy")
        if not calculation.is_done:
            return calculation.work_standing
        if self.changes:
            return Badge(_("Stale"), "warn")
        return Badge(_("Needs reasons"), "warn") if self.obstacle else Badge(_("Computed"), "good")

    def is_own_work(self, user: User) -> bool:
        return is_author(user, self.job)

    def approval_obstacle(self, user: User) -> str:
        if self.job.state != JobState.SUBMITTED:
            return _("This job is not in review: it is “%(state)s”.") % {"state": self.job.get_state_display()}
        if self.is_own_work(user) and not Laboratory.get().one_person:
            return _("You took part in this calibration, so another signatory must approve it.")
        assert self.job.run
        return lack_of_authorization(user, self.job.run, SIGN) or self.obstacle
