from typing import Any

from django import forms

from calibration.models import Deviation
from calibration.review import Reasoned, Review
from lab.actions.records import LONGEST_REASON
from lab.forms.base import ActionForm
from lab.wording import say_finding


class ReasonsForm(ActionForm):
    """A reason for each finding of the job's calculation."""

    def __init__(self, *args: Any, review: Review, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.findings = review.findings
        # The same finding on another job of the run, such as the standard's range, is likely to have the same reason.
        nearby = dict(Deviation.objects.filter(job__run=review.job.run_id).values_list("key", "reason"))
        for one in self.findings:
            self.fields[one.key] = forms.CharField(
                label=say_finding(one.finding),
                required=False,
                widget=forms.Textarea(attrs={"rows": 2}),
                max_length=LONGEST_REASON,
                initial=one.deviation.reason if one.deviation else nearby.get(one.key, ""),
            )

    def rows(self) -> list[tuple[Reasoned, forms.BoundField]]:
        return [(one, self[one.key]) for one in self.findings]

    @property
    def reasons(self) -> dict[str, str]:
        return {key: reason for key, reason in self.cleaned_data.items() if reason}
