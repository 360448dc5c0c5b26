from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from calibration.actions.runs import Plan, save_run, standard_field
from calibration.models import Job, JobState, Run
from calibration.models.runs import AMBIENT_EXTREMES, REPEAT_TERMS
from calibration.prefill import last_points
from instruments.models import Chamber, Generator, Standard, Status
from lab.audit.recording import digest, snapshot
from lab.forms.base import RecordForm, Section
from lab.forms.sheets import Column, SheetField
from lab.models import User
from metrology.quantities import CALIBRATABLE, Quantity
from metrology.rounding import text

SET_POINT = Column("nominal", _("Set point"))
EQUIPMENT = ["generator", "chamber", "load", "air_temperature"]
DATES = ["started_on", "finished_on", "place"]
READINGS = ["rows", "routine", "settling_minutes"]
PREPARATION = ["conditioning_hours", "drying_hours", "drying_humidity", "chamber_inspected"]
CALCULATION = ["repeat_term", "correlation", "round_means", "uncorrected"]
AMBIENT = ["ambient_monitor", *AMBIENT_EXTREMES]
# A laboratory seldom changes these from one run to the next.
CARRIED_OVER = ("chamber", "generator", "ambient_monitor", "air_temperature", "routine", "rows", *CALCULATION)

STANDARDS = {
    (Quantity.HUMIDITY, 0): _("Standard hygrometer"),
    (Quantity.HUMIDITY, 1): _("Second standard hygrometer"),
    (Quantity.TEMPERATURE, 0): _("Standard thermometer"),
    (Quantity.TEMPERATURE, 1): _("Second standard thermometer"),
}
USABLE = ~Q(status=Status.RETIRED)


class JobChoiceField(forms.ModelMultipleChoiceField[Job]):
    default_error_messages = {
        "invalid_choice": _(
            "A job that you ticked is no longer waiting for a run. Check under Runs whether this run has "
            "already been saved."
        )
    }

    def label_from_instance(self, job: Job) -> str:
        return f"{job} · {job.instrument} · {job.order.customer}"


class RunForm(RecordForm):
    """Shows only what the run's procedure uses."""

    jobs = JobChoiceField(
        Job.objects.none(), label=_("Jobs waiting for a run"), required=False, widget=forms.CheckboxSelectMultiple
    )
    humidity_points = SheetField([SET_POINT], label=_("Humidity points (%rh)"), required=False)
    temperature_points = SheetField([SET_POINT], label=_("Temperature points (°C)"), required=False)
    repeat_term = forms.ChoiceField(label=_("The repeat gives"), choices=REPEAT_TERMS)

    asks_reason = True
    sections = [
        Section(_("Jobs"), ["jobs"]),
        Section(_("Equipment"), [*(standard_field(*place) for place in STANDARDS), *EQUIPMENT]),
        Section(_("Dates and place"), DATES),
        Section(
            _("Points"),
            ["humidity_points", "temperature_points"],
            _("In the order of measurement. A set point that comes again is a repeat."),
        ),
        Section(_("Readings"), READINGS),
        Section(_("Preparation"), PREPARATION),
        Section(_("Calculation"), CALCULATION),
        Section(
            _("Ambient conditions"), AMBIENT, _("Leave the extremes empty until the run ends: Compute asks for them.")
        ),
    ]

    class Meta:
        model = Run
        fields = [*EQUIPMENT, *DATES, *READINGS, *PREPARATION, *CALCULATION, *AMBIENT]

    def __init__(self, *args: Any, jobs: Sequence[Job] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        run = self.instance
        waiting = Job.objects.filter(state=JobState.RECEIVED).for_lists().order_by("pk")
        self.offer("jobs", waiting)
        self.initial["repeat_term"] = run.repeat_term or run.method.repeat_term
        self.initial["jobs"] = [job.pk for job in jobs]
        if self.is_new:
            self._propose(jobs)
        else:
            self.fields["reason"].required = False
            self.fields["reason"].help_text = _("Needed to overwrite a value once there are readings.")
            self._show_plan(run)
        self._offer_equipment(run)
        for name in self._unused(has_jobs=self.is_bound or bool(waiting)):
            del self.fields[name]

    def _unused(self, has_jobs: bool) -> Iterator[str]:
        procedure = self.instance.method
        preparation = procedure.preparation
        for is_used, names in (
            (has_jobs, ["jobs"]),
            (procedure.standards, ["chamber", "load", "air_temperature", "uncorrected"]),
            (not procedure.standards, ["generator"]),
            (procedure.standards > 1, ["correlation"]),
            (len(procedure.routines) > 1, ["routine"]),
            (Quantity.TEMPERATURE in procedure.methods, ["temperature_points"]),
            (Quantity.HUMIDITY in procedure.methods, ["humidity_points"]),
            (preparation.conditioning_hours, ["conditioning_hours"]),
            (preparation.drying, ["drying_hours", "drying_humidity"]),
            (preparation.inspection_clause, ["chamber_inspected"]),
        ):
            if not is_used:
                yield from names

    def _offer_equipment(self, run: Run) -> None:
        for name, model in (("chamber", Chamber), ("generator", Generator)):
            self.fields[name].required = True
            self.offer(name, model.objects.filter(USABLE | Q(pk=run.serializable_value(name))))
        monitors = Standard.objects.filter(USABLE & ~Q(use=Standard.Use.SENSOR) | Q(pk=run.ambient_monitor_id))
        self.offer("ambient_monitor", monitors)
        self.choose_if_only("ambient_monitor", monitors.filter(use=Standard.Use.AMBIENT))
        for (quantity, position), label in STANDARDS.items():
            if position < run.method.standards:
                name = standard_field(quantity, position)
                offered = (USABLE & Q(use=Standard.Use.REFERENCE)) | Q(
                    pk=None if self.is_new else self.initial.get(name)
                )
                standards = Standard.objects.filter(offered, channels__quantity=quantity)
                self.fields[name] = forms.ModelChoiceField(standards, label=label, required=False)
                if self.is_new and not position:
                    self.choose_if_only(name, standards)
        if thermometer := self.fields.get("temperature_standard"):
            thermometer.help_text = _("It also reads the air at the humidity points.")

    def _propose(self, jobs: Sequence[Job]) -> None:
        procedure = self.instance.method
        if last := Run.objects.filter(procedure=procedure.key).order_by("-pk").first():
            for name in CARRIED_OVER:
                value = last.serializable_value(name)
                if value != "":
                    self.initial[name] = value
            self._show_standards(last)
        for quantity, method in procedure.methods.items():
            if not jobs or any(quantity in job.quantities for job in jobs):
                points = last_points(jobs, procedure.key, quantity) or map(Decimal, method.usual_points)
                self.initial[f"{quantity}_points"] = [{"nominal": text(nominal)} for nominal in points]

    def _show_plan(self, run: Run) -> None:
        self._show_standards(run)
        for quantity in CALIBRATABLE:
            self.initial[f"{quantity}_points"] = [
                {"nominal": text(point.nominal)} for point in run.points_for(quantity)
            ]

    def _show_standards(self, run: Run) -> None:
        self.initial |= {
            standard_field(used.measures, used.position - 1): used.standard_id for used in run.standards.all()
        }

    def clean_repeat_term(self) -> str:
        chosen = str(self.cleaned_data["repeat_term"])
        return "" if chosen == self.instance.method.repeat_term else chosen

    def state_of(self, record: Run) -> str:
        return digest([snapshot(part) for part in (record, *record.standards.all(), *record.points.all())])

    def commit(self, user: User) -> Run:
        cleaned = self.cleaned_data
        standards, points = {}, {}
        for quantity in CALIBRATABLE:
            chosen = [cleaned.get(standard_field(quantity, position)) for position in (0, 1)]
            standards[quantity] = [standard for standard in chosen if standard]
            points[quantity] = [Decimal(row["nominal"]) for row in cleaned.get(f"{quantity}_points", ())]
        plan = Plan(standards=standards, points=points)
        return save_run(user, self.instance, plan, cleaned["jobs"], self.reason)


class AmbientForm(RecordForm):
    """Fills in the extremes that the run lacks. Overwriting one is for `RunForm`, which asks why."""

    class Meta:
        model = Run
        fields = AMBIENT_EXTREMES

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in AMBIENT_EXTREMES:
            self.fields[name].required = True
            self.fields[name].disabled = self.initial[name] is not None

    def commit(self, user: User) -> Run:
        return save_run(user, self.instance, Plan.of(self.instance))
