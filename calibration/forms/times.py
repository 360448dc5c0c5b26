import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.actions.readings import set_times
from calibration.grid import Grid
from calibration.logs import typed_readings
from calibration.models import Point
from lab.actions.records import LONGEST_REASON
from lab.forms.base import ActionForm, DayField, Section
from lab.models import User

_TIME = re.compile(r"([01]?[0-9]|2[0-3])[:.h]([0-5][0-9])(?:[:.]([0-5][0-9]))?")
# A point whose times run past midnight is over within this.
_LONGEST_STEP = timedelta(hours=6)


class TimesField(forms.CharField):
    """Times of day on the 24-hour clock, separated by spaces or as a column pasted from a spreadsheet."""

    def clean(self, value: Any) -> list[time]:
        times = []
        for word in re.findall(r"[^\s,;]+", super().clean(value)):
            if not (parts := _TIME.fullmatch(word)):
                message = _("“%(typed)s” is not a time. Use the 24-hour clock, as in 14:05 or 14:05:30.")
                raise ValidationError(message, params={"typed": word[:30]})
            times.append(time(int(parts[1]), int(parts[2]), int(parts[3] or 0)))
        return times


class TimesForm(ActionForm):
    """When the typed readings of each point were observed."""

    def __init__(self, *args: Any, grid: Grid, zone: ZoneInfo, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.grid, self.zone = grid, zone
        self.points = [point for point in grid.points if typed_readings.typed_columns(grid, point)]
        self.sections = [Section(str(point), self._add_fields(point)) for point in self.points]
        if any(self.initial[f"times-{point.pk}"] for point in self.points):
            self.fields["reason"] = forms.CharField(
                label=_("Reason, if saved times are replaced"), required=False, max_length=LONGEST_REASON
            )

    def _add_fields(self, point: Point) -> list[str]:
        day, times, seconds = (f"{name}-{point.pk}" for name in ("day", "times", "seconds"))
        self.fields[day] = DayField(label=_("Day"))
        self.fields[times] = TimesField(
            label=_("Time of the first reading, or of each"), required=False, max_length=2000
        )
        self.fields[seconds] = forms.IntegerField(label=_("Seconds between readings"), min_value=1, max_value=3600)
        saved = [
            datetime.fromtimestamp(moment, self.zone)
            for moment in typed_readings.typed_moments(self.grid, point) or ()
            if moment
        ]
        self.initial |= {
            day: saved[0].date() if saved else self.grid.run.started_on,
            times: " ".join(f"{moment:%H:%M:%S}" for moment in saved),
            seconds: self.grid.run.method.preparation.reading_seconds,
        }
        return [day, times, seconds]

    def commit(self, user: User) -> None:
        for point in self.points:
            day, times, seconds = (self.cleaned_data[f"{name}-{point.pk}"] for name in ("day", "times", "seconds"))
            if not times or not {f"day-{point.pk}", f"times-{point.pk}"} & set(self.changed_data):
                continue
            try:
                moments = self._moments(day, times, seconds, typed_readings.moments_needed(self.grid, point))
                set_times(user, point, moments, self.cleaned_data.get("reason", ""))
            except ValidationError as error:
                if hasattr(error, "error_dict"):
                    raise
                raise ValidationError({f"times-{point.pk}": error.messages}) from error

    def _moments(self, day: date, times: list[time], seconds: int, needed: int) -> list[datetime]:
        moments = [datetime.combine(day, times[0], self.zone).astimezone(UTC)]
        if len(times) == 1:
            return [moments[0] + timedelta(seconds=seconds * step) for step in range(needed)]
        if len(times) != needed:
            message = gettext("Give only the first time, or all %(needed)s times. You gave %(count)s.")
            raise ValidationError(message % {"needed": needed, "count": len(times)})
        for shown in times[1:]:
            today, tomorrow = (
                datetime.combine(moments[-1].astimezone(self.zone).date() + timedelta(days), shown, self.zone)
                for days in (0, 1)
            )
            is_past_midnight = today < moments[-1] and tomorrow - moments[-1] < _LONGEST_STEP
            moments.append((tomorrow if is_past_midnight else today).astimezone(UTC))
        return moments
