from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from calibration.actions.runs import Plan, save_run
from calibration.models import Job, JobState, Run
from instruments.models import Chamber, Standard, Status
from lab.audit import digest, snapshot
from lab.forms.base import RecordForm, Section
from lab.forms.sheets import Column, SheetField
from lab.models import User
from metrology.quantities import Quantity
from metrology.rounding import text

SET_POINT = Column("nominal", _("Set point"))
AMBIENT = [
    "ambient_temperature_low",
    "ambient_temperature_high",
    "ambient_humidity_low",
    "ambient_humidity_high",
]
# A laboratory seldom changes these from one run to the next.
CARRIED_OVER = ("procedure", "chamber", "ambient_monitor", "air_temperature", "round_means", "rows")


class JobChoiceField(forms.ModelMultipleChoiceField[Job]):
    def label_from_instance(self, job: Job) -> str:
        return f"{job} · {job.instrument} · {job.order.customer}"


class RunForm(RecordForm):
    jobs = JobChoiceField(
        Job.objects.none(),
        label=_("Jobs waiting for a run"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    humidity_standard = forms.ModelChoiceField(Standard.objects.none(), label=_("Standard hygrometer"), required=False)
    temperature_standard = forms.ModelChoiceField(
        Standard.objects.none(),
        label=_("Standard thermometer"),
        required=False,
        help_text=_("It also reads the air at the humidity points."),
    )
    humidity_points = SheetField([SET_POINT], label=_("Humidity points (%rh)"), required=False)
    temperature_points = SheetField([SET_POINT], label=_("Temperature points (°C)"), required=False)

    asks_reason = True
    sections = [
        Section(_("Jobs"), ["jobs"]),
        Section(
            _("Method and equipment"),
            [
                "procedure",
                "humidity_standard",
                "temperature_standard",
                "chamber",
                "load",
                "air_temperature",
                "started_on",
                "finished_on",
                "place",
            ],
        ),
        Section(
            _("Points"),
            ["humidity_points", "temperature_points", "rows", "round_means"],
            _("In the order of measurement. A set point that comes again is a repeat."),
        ),
        Section(
            _("Ambient conditions"),
            ["ambient_monitor", *AMBIENT],
            _("The extremes can be filled in when the run ends."),
        ),
    ]

    class Meta:
        model = Run
        fields = [
            "procedure",
            "chamber",
            "load",
            "air_temperature",
            "started_on",
            "finished_on",
            "place",
            "rows",
            "round_means",
            "ambient_monitor",
            *AMBIENT,
        ]

    def __init__(self, *args: Any, order_id: int | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        run = self.instance
        waiting = Job.objects.filter(state=JobState.RECEIVED).for_lists().order_by("pk")
        self.offer("jobs", waiting)
        if self.is_new:
            self._propose([job for job in waiting if job.order_id == order_id or len(waiting) == 1])
        else:
            self.fields["reason"].required = False
            self.fields["reason"].help_text = _("Needed to overwrite a value once there are readings.")
            self._show_plan(run)
        if not self.is_bound and not waiting:
            del self.fields["jobs"]

        usable = ~Q(status=Status.RETIRED)
        self.offer("chamber", Chamber.objects.filter(usable | Q(pk=run.chamber_id)))
        monitors = Standard.objects.filter(usable | Q(pk=run.ambient_monitor_id))
        self.offer("ambient_monitor", monitors)
        self.choose_if_only("ambient_monitor", monitors.filter(use=Standard.Use.AMBIENT))
        for quantity in Quantity:
            name = f"{quantity}_standard"
            offered = (usable & Q(use=Standard.Use.REFERENCE)) | Q(pk=None if self.is_new else self.initial.get(name))
            self.offer(name, standards := Standard.objects.filter(offered, channels__quantity=quantity))
            if self.is_new:
                self.choose_if_only(name, standards)

    def _propose(self, jobs: Sequence[Job]) -> None:
        self.initial["jobs"] = [job.pk for job in jobs]
        if last := Run.objects.order_by("-pk").first():
            self.initial |= {name: last.serializable_value(name) for name in CARRIED_OVER}
            self._show_standards(last)
        for quantity, method in self.instance.method.methods.items():
            if not jobs or any(quantity in job.quantities for job in jobs):
                usual = [*method.usual_points, *(method.usual_points[:1] if method.clauses.repeat else ())]
                self.initial[f"{quantity}_points"] = [{"nominal": str(nominal)} for nominal in usual]

    def _show_plan(self, run: Run) -> None:
        self._show_standards(run)
        for quantity in Quantity:
            self.initial[f"{quantity}_points"] = [
                {"nominal": text(point.nominal)} for point in run.points_for(quantity)
            ]

    def _show_standards(self, run: Run) -> None:
        self.initial |= {f"{used.quantity}_standard": used.standard_id for used in run.standards.all()}

    def state_of(self, record: Run) -> str:
        return digest([snapshot(one) for one in (record, *record.standards.all(), *record.points.all())])

    def commit(self, user: User) -> Run:
        cleaned = self.cleaned_data
        plan = Plan(
            standards={quantity: [*filter(None, [cleaned[f"{quantity}_standard"]])] for quantity in Quantity},
            points={
                quantity: [Decimal(row["nominal"]) for row in cleaned[f"{quantity}_points"]] for quantity in Quantity
            },
        )
        return save_run(user, self.instance, plan, cleaned["jobs"], self.reason)
