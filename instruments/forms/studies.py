from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.actions.studies import Minutes, save_study
from instruments.models import Standard, Study, StudySensor
from lab.actions.records import LONGEST_REASON
from lab.forms.base import ActionForm, RecordForm, Section
from lab.forms.reading import FileReadingForm
from lab.models import User
from metrology.quantities import Quantity


class StudyForm(RecordForm):
    class Meta:
        model = Study
        fields = ["quantity", "measured_on", "valid_until", "volume", "load", "load_limit", "air_tolerance", "remarks"]

    def commit(self, user: User) -> Study:
        return save_study(user, self.instance)


class MinutesForm(ActionForm):
    first_minute = forms.IntegerField(
        label=_("Use from minute"), required=False, min_value=0, max_value=10**6, help_text=_("To leave out a ramp.")
    )
    last_minute = forms.IntegerField(label=_("Up to minute"), required=False, min_value=0, max_value=10**6)

    @property
    def minutes(self) -> Minutes:
        return self.cleaned_data["first_minute"] or 0, self.cleaned_data["last_minute"]


class LevelForm(MinutesForm, FileReadingForm):
    interval_seconds = forms.IntegerField(
        label=_("Seconds between rows"),
        required=False,
        min_value=1,
        max_value=3600,
        help_text=_("Only if the file has no times."),
    )
    sections = [Section("", ["file", "interval_seconds"])]


class SensorsForm(ActionForm):
    FIELDS = ("role", "position", "standard")

    def __init__(self, *args: Any, study: Study, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sensors = list(study.sensors.all())
        self.sections = [
            Section(sensor.name, [f"{name}-{sensor.pk}" for name in self.FIELDS]) for sensor in self.sensors
        ]
        for sensor in self.sensors:
            for name, field in forms.fields_for_model(StudySensor, self.FIELDS).items():
                self.fields[f"{name}-{sensor.pk}"] = field
                self.initial[f"{name}-{sensor.pk}"] = sensor.serializable_value(name)
            self.offer(f"standard-{sensor.pk}", Standard.objects.filter(channels__quantity=Quantity.TEMPERATURE))

    def filled(self) -> list[StudySensor]:
        for sensor in self.sensors:
            for name in self.FIELDS:
                setattr(sensor, name, self.cleaned_data[f"{name}-{sensor.pk}"])
        return self.sensors


class ApprovalForm(ActionForm):
    seen = forms.CharField(widget=forms.HiddenInput)
    note = forms.CharField(
        label=_("Why its findings are accepted"), required=False, max_length=LONGEST_REASON, widget=forms.Textarea
    )
