from typing import Any

from django import forms

from calibration.models import Deviation, Job
from calibration.review import ReasonedFinding, Review
from calibration.run_review import RunReview
from lab.actions.records import LONGEST_REASON
from lab.forms.base import ActionForm
from lab.wording import say_finding


class ReasonsForm(ActionForm):
    """A reason for each finding of the job's calculation."""

    def __init__(self, *args: Any, review: Review, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.findings = review.findings
        # The same finding on another job of the run, such as the standard's range, is likely to have the same reason.
        nearby = dict(Deviation.objects.filter(job__run=review.job.run_id).values_list("finding_key", "reason"))
        for reasoned in self.findings:
            self.fields[reasoned.key] = _reason_field(
                reasoned, reasoned.deviation.reason if reasoned.deviation else nearby.get(reasoned.key, "")
            )

    def rows(self) -> list[tuple[ReasonedFinding, forms.BoundField]]:
        return [(reasoned, self[reasoned.key]) for reasoned in self.findings]

    @property
    def reasons(self) -> dict[str, str]:
        return {key: reason for key, reason in self.cleaned_data.items() if reason}


class RunReasonsForm(ActionForm):
    """One reason for each finding that still lacks one on some job of the run."""

    def __init__(self, *args: Any, review: RunReview, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.rows = []
        for key, holders in review.findings.items():
            if lacking := [job for job, reasoned in holders if reasoned.deviation is None]:
                # A reason already given on another job is proposed for these.
                answered = [reasoned for _job, reasoned in holders if reasoned.deviation]
                reasoned = answered[0] if answered else holders[0][1]
                self.fields[key] = _reason_field(reasoned, reasoned.deviation.reason if reasoned.deviation else "")
                self.rows.append((lacking, reasoned, self[key]))

    @property
    def unanswered(self) -> set[Job]:
        """The jobs that still have a finding with no reason."""
        return {job for jobs, reasoned, _field in self.rows if not self.cleaned_data[reasoned.key] for job in jobs}

    def reasons_for(self, job: Job) -> dict[str, str]:
        return {
            reasoned.key: self.cleaned_data[reasoned.key]
            for jobs, reasoned, _field in self.rows
            if job in jobs and self.cleaned_data[reasoned.key]
        }


def _reason_field(reasoned: ReasonedFinding, initial: str) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 2})
    return forms.CharField(
        label=say_finding(reasoned.finding), required=False, widget=widget, max_length=LONGEST_REASON, initial=initial
    )
