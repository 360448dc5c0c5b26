import json
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.models.orders import Job
from lab.audit.recording import digest
from lab.models import User
from lab.models.base import AppendOnlyQuerySet, AppendOnlyRecord, Record, RecordQuerySet
from lab.models.work import Work
from lab.wording import say_finding
from metrology.findings import Finding
from metrology.rounding import exact

ADJUSTED = "-adjusted"


class Calculation(Work):
    """A job's inputs as they were frozen at one moment, for a worker to evaluate."""

    job = models.ForeignKey(Job, models.PROTECT, related_name="calculations")
    # See calibration.inputs: the worksheets, the findings about the records, and the particulars to print.
    inputs = models.JSONField()
    # See calibration.traceability.
    chain = models.JSONField()
    sensors = models.JSONField()
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)

    objects = RecordQuerySet["Calculation"].as_manager()
    task = "calibration.tasks.calculate"
    filled_by_worker = ()

    def __str__(self) -> str:
        return str(self.job)

    @property
    def shown_on(self) -> Job:
        return self.job

    @property
    def air_temperature(self) -> Decimal | None:
        """The mean that the air thermometer showed over the humidity points. It chose among a standard's tables."""
        readings = []
        for sheet in self.inputs["worksheets"].values():
            for point in sheet["points"]:
                readings += [exact(value) for value in point["readings"].get("air_temperature", ())]
        return sum(readings, Decimal(0)) / len(readings) if readings else None

    @property
    def sensors_used(self) -> list[dict[str, Any]]:
        return [sensor for by_role in self.sensors.values() for sensor in by_role.values()]

    def worksheet_files(self) -> dict[str, bytes]:
        return {f"worksheet-{name}.json": _as_file(sheet) for name, sheet in sorted(self.inputs["worksheets"].items())}

    @property
    def findings(self) -> dict[str, Finding]:
        """Its findings by key, each once. A finding about the air thermometer, say, is in both worksheets."""
        found = {key_of(finding): finding for finding in map(Finding.from_data, self.inputs["findings"])}
        for result in self.results.all():
            for finding in map(Finding.from_data, result.data["findings"]):
                if key_of(finding) not in found:
                    placed = replace(finding, after_adjustment=result.after_adjustment and finding.nominal is not None)
                    found[key_of(placed)] = placed
        return found


def _as_file(worksheet: dict[str, Any]) -> bytes:
    return json.dumps(worksheet, indent=1).encode()


def key_of(finding: Finding) -> str:
    """Returns the key that identifies a finding.

    It changes with the finding's figures, so that a reason given for one cannot excuse a worse one.
    """
    data = finding.as_data()
    facts = [data[name] for name in ("code", "quantity", "nominal", "at_repeat", "after_adjustment", "values")]
    return digest(facts)[:24]


class Result(AppendOnlyRecord):
    """The unrounded evaluation of one of a calculation's worksheets."""

    calculation = models.ForeignKey(Calculation, models.PROTECT, related_name="results")
    # Names the worksheet within its calculation.
    name = models.CharField(max_length=40)
    data = models.JSONField()
    software_version = models.CharField(max_length=40)

    objects = AppendOnlyQuerySet["Result"].as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["calculation", "name"], name="one_result_of_a_worksheet")]

    def __str__(self) -> str:
        return f"{self.calculation}: {self.name}"

    @property
    def after_adjustment(self) -> bool:
        return self.name.endswith(ADJUSTED)

    @property
    def worksheet(self) -> dict[str, Any]:
        return dict(self.calculation.inputs["worksheets"][self.name])

    @property
    def worksheet_file(self) -> tuple[bytes, str]:
        """Its content, and a name to download it under."""
        return _as_file(self.worksheet), f"worksheet-{self.calculation.job}-{self.name}.json"


class Approval(AppendOnlyRecord):
    """The record that a signatory has approved a calculation. The audit trail has who and when."""

    calculation = models.OneToOneField(Calculation, models.PROTECT, related_name="approval")

    objects = AppendOnlyQuerySet["Approval"].as_manager()

    def __str__(self) -> str:
        return str(self.calculation)


class Simulation(Work):
    """A Monte Carlo check of a result's budgets. It changes nothing on the certificate."""

    result = models.OneToOneField(Result, models.PROTECT, related_name="simulation")
    trials = models.PositiveIntegerField()
    # One entry for each of the result's points.
    points = models.JSONField(default=list)

    objects = RecordQuerySet["Simulation"].as_manager()
    task = "calibration.tasks.simulate"

    def __str__(self) -> str:
        return str(self.result)

    @property
    def shown_on(self) -> Job:
        return self.result.calculation.job


class Deviation(Record):
    """A job's finding, with the reason for which it was accepted. Both are printed on the certificate."""

    job = models.ForeignKey(Job, models.PROTECT, related_name="deviations")
    finding_key = models.CharField(max_length=24)
    code = models.CharField(max_length=40)
    # In the form that a worksheet's result gives it.
    finding = models.JSONField()
    reason = models.TextField(_("reason"), max_length=1000)
    given_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("given by"), related_name="+")
    # It is the quality manager's standing reason, and was not written for this job.
    is_standing = models.BooleanField(_("standing reason"), default=False)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["job", "finding_key"], name="one_reason_for_a_finding")]

    def __str__(self) -> str:
        return say_finding(Finding.from_data(self.finding))

    @property
    def shown_on(self) -> Job:
        return self.job
