"""Changes to a job that is in a run."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.actions.points import record_adjustment
from calibration.models import Job, Point
from lab.forms.base import ActionForm, RecordForm
from lab.models import User


class JobPointsForm(ActionForm):
    points = forms.ModelMultipleChoiceField(
        Point.objects.none(), label=_("Calibrate it at"), widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, job: Job, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offered = Point.objects.filter(
            run=job.run_id, quantity__in=job.quantities, is_removed=False, after_adjustment=False
        )
        self.offer("points", self.offered)
        self.initial["points"] = list(self.offered.exclude(pk__in=job.points_left_out.all()))

    @property
    def left_out(self) -> list[Point]:
        return [point for point in self.offered if point not in self.cleaned_data["points"]]


class AdjustmentForm(RecordForm):
    class Meta:
        model = Job
        fields = ["adjustment", "adjustment_consent"]

    def commit(self, user: User) -> Job:
        return record_adjustment(user, self.instance, self.instance.adjustment, self.instance.adjustment_consent)
