from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.grid import Grid
from calibration.logs.analysis import channels_of
from calibration.logs.entries import say_replacements
from calibration.logs.owners import owners_of
from calibration.models import LogAnalysis, RunLog
from lab.actions.records import LONGEST_REASON
from lab.forms.base import ActionForm
from lab.numbers import NumberFormField, not_negative, positive
from lab.wording import QUANTITY_NAMES
from metrology.logs.traces import Span
from metrology.quantities import Quantity
from metrology.rounding import to_places
from tabular import Answers, HandMapping, MappedColumn, Preview

_DAY = 24 * 60


class WindowsForm(ActionForm):
    """The window of each point.

    Times are in minutes from the start of the standard's log, so that a change of the clocks cannot confuse them.
    """

    reason = forms.CharField(
        label=_("Reason, if saved readings are replaced"), required=False, max_length=LONGEST_REASON
    )

    def __init__(self, *args: Any, analysis: LogAnalysis, grid: Grid, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.origin = analysis.data["span"][0]
        points = {point.pk: point for point in grid.points}
        self.rows = [
            {**row, "point": points[row["point"]]} for row in analysis.data["windows"] if row["point"] in points
        ]
        # An analysis by version 0.1 has no typed points, and does not say what a window replaces.
        self.typed = [
            {**row, "point": points[row["point"]]} for row in analysis.data.get("typed", ()) if row["point"] in points
        ]
        for row in self.typed:
            row["times"] = [datetime.fromtimestamp(moment, UTC) for moment in row["span"] or ()]
        for row in (*self.rows, *self.typed):
            row["replaces"] = row.get("replaces") and say_replacements(row["replaces"])
        for row in self.rows:
            point = row["point"]
            # One that was confirmed on a log since replaced gives way to the new proposal.
            row["is_confirmed"] = bool(point.window) and point.window != row.get("outdated")
            window = row["shown"] = point.window if row["is_confirmed"] else row["window"]
            for name, label, seconds, check in (
                ("start", gettext("Start"), window and window[0] - self.origin, not_negative),
                ("length", gettext("Length"), window and window[1] - window[0], positive),
            ):
                field = self.fields[f"{name}-{point.pk}"] = NumberFormField(required=False, validators=[check])
                field.widget.attrs["aria-label"] = f"{label}: {point}"
                self.initial[f"{name}-{point.pk}"] = to_places(seconds / 60, 2).normalize() if window else None
                row[name] = self[f"{name}-{point.pk}"]

    @property
    def may_replace(self) -> bool:
        """Whether to ask for a reason. For a window that is moved, it is asked once the page can say what changes."""
        replaces = any(row["replaces"] for row in (*self.rows, *self.typed))
        return bool(self["reason"].errors or self["reason"].value() or replaces)

    @property
    def paired_points(self) -> list[int]:
        """The ids of the points whose logs are read at the times of their typed readings."""
        return [row["point"].pk for row in self.typed if row["span"]]

    def windows(self) -> dict[int, Span]:
        chosen = {}
        for row in self.rows:
            names = [row["start"].name, row["length"].name]
            start, length = (self.cleaned_data[name] for name in names)
            if (start is None) != (length is None):
                missing = names[0] if start is None else names[1]
                raise ValidationError({missing: gettext("Give both the start and the length, or neither.")})
            if start is not None:
                # An untouched window keeps its exact seconds.
                is_untouched = [start, length] == [self.initial[name] for name in names]
                moved = Span(self.origin + 60 * float(start), self.origin + 60 * float(start + length))
                chosen[row["point"].pk] = Span(*row["shown"]) if is_untouched else moved
        if not chosen and not self.paired_points:
            raise ValidationError(gettext("Give at least one point a window."))
        return chosen


class LogForm(ActionForm):
    """Whose each channel is, and the file's clock."""

    offset_minutes = NumberFormField(
        label=_("Minutes to add to its clock"),
        required=False,
        validators=[MinValueValidator(-400 * _DAY), MaxValueValidator(400 * _DAY)],
        help_text=_(
            "−60 for a clock that is an hour ahead. 0 if you have checked that it is right. Leave empty to have it "
            "worked out."
        ),
    )

    def __init__(self, *args: Any, log: RunLog, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.log, self.channels = log, channels_of(log)
        choices = [("", gettext("Not used")), *((owner.key, owner.name) for owner in owners_of(Grid(log.run)))]
        for channel in self.channels:
            label = f"{channel['name']} ({QUANTITY_NAMES[channel['quantity']]})"
            self.fields[f"owner-{channel['position']}"] = forms.ChoiceField(
                label=label, choices=choices, required=False, initial=channel["owner"]
            )
        self.order_fields([name for name in self.fields if name.startswith("owner")])
        if log.offset_seconds is not None and log.is_clock_set_by_hand:
            self.initial["offset_minutes"] = to_places(Decimal(log.offset_seconds) / 60, 2).normalize()

    def filled(self) -> RunLog:
        minutes = self.cleaned_data["offset_minutes"]
        self.log.owners = {
            str(channel["position"]): self.cleaned_data[f"owner-{channel['position']}"] for channel in self.channels
        } or None
        self.log.offset_seconds = None if minutes is None else round(minutes * 60)
        self.log.is_offset_estimated = False
        return self.log


class MappingForm(ActionForm):
    """For a file that the rules cannot read: what each column holds."""

    CONTENTS = [
        ("", "—"),
        ("time", _("Date or time")),
        ("temperature °C", _("Temperature, °C")),
        ("temperature °F", _("Temperature, °F")),
        ("temperature K", _("Temperature, K")),
        ("humidity %rh", _("Humidity, %rh")),
        ("humidity fraction", _("Humidity, as a fraction")),
        *(
            (f"pressure {unit}", format_lazy("{}, {}", QUANTITY_NAMES[Quantity.PRESSURE], unit))
            for unit in ("Pa", "hPa", "kPa", "psia")
        ),
    ]
    first_row = forms.IntegerField(label=_("First row of readings"), min_value=1, max_value=10**6)
    for_its_model = forms.BooleanField(
        label=_("Read every file with these headings in this way"), required=False, initial=True
    )

    def __init__(self, *args: Any, log: RunLog, top: Preview, answers: Answers, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.log, self.answers = log, answers
        known = answers.mapping
        self.initial["first_row"] = known.first_row if known else top.first_row
        self.columns = []
        for column in range(len(top.rows[0].cells) if top.rows else 0):
            mapped = known.columns.get(column) if known else None
            if mapped:
                initial = f"{mapped.quantity} {mapped.unit}"
            elif column in (known or top).time_columns:
                initial = "time"
            else:
                initial = ""
            field = self.fields[f"column-{column}"] = forms.ChoiceField(
                choices=self.CONTENTS, required=False, initial=initial
            )
            field.widget.attrs["aria-label"] = f"{gettext('Column')} {column + 1}"
            self.columns.append(self[f"column-{column}"])

    def filled(self) -> RunLog:
        chosen = {column: self.cleaned_data[field.name] for column, field in enumerate(self.columns)}
        times = tuple(column for column, content in chosen.items() if content == "time")
        readings = {column: MappedColumn(*content.split()) for column, content in chosen.items() if " " in content}
        if not readings or not 0 < len(times) < 3:
            raise ValidationError(
                gettext("Mark the date and time, in one column or two, and at least one column of readings.")
            )
        mapping = HandMapping(self.cleaned_data["first_row"], times, readings)
        self.log.answers = replace(self.answers, mapping=mapping).as_data()
        self.log.owners = None
        return self.log
