"""Everything that a job's result and certificate depend on, gathered from the records as they are now."""

import json
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db.models import Prefetch, prefetch_related_objects
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from calibration import standard_shifts, worksheets
from calibration.certificate_details import certificate_details
from calibration.conditions import Case, findings_of
from calibration.equipment import Bench
from calibration.grid import Grid
from calibration.models import Calculation, Job, Revision, Run
from calibration.models.calculations import ADJUSTED
from calibration.versions import is_computed_otherwise_now
from instruments.models import IntermediateCheck
from instruments.worksheets import StandardInUse
from lab.models import Laboratory
from metrology.findings import Finding
from metrology.worksheet.generator import CHANNELS

_SECTIONS = {
    "readings": _("the points or readings"),
    "figures": _("the figures of a standard, the chamber or the instrument"),
    "findings": _("the conditions that the records show"),
    "particulars": _("the details to be printed"),
}


def load_grid(run_id: int, only: Job | None = None) -> Grid:
    owners = ["standards__standard", "ambient_monitor", *(f"generator__{role}" for role in CHANNELS)]
    histories = [f"{owner}__{part}" for owner in owners for part in ("channels", "certificates__tables")]
    checks = IntermediateCheck.objects.select_related("voiding")
    check_prefetches = [Prefetch(f"{owner}__checks", checks) for owner in owners if owner != "ambient_monitor"]
    runs = Run.objects.select_related("chamber", "generator", "ambient_monitor")
    runs = runs.prefetch_related(
        "points", "chamber__characterizations", "generator__replacements", *histories, *check_prefetches
    )
    return Grid(runs.get(pk=run_id), only)


class Inputs:
    def __init__(self, job: Job, grid: Grid | None = None) -> None:
        assert job.run_id
        self.grid = grid or load_grid(job.run_id, only=job)
        self.job = next(candidate for candidate in self.grid.jobs if candidate == job)
        prefetch_related_objects([self.job], "instrument__channels", "revisions")
        self.laboratory = Laboratory.get()
        air = self.grid.air_temperature(self.job)
        self.benches = [self._revised(Bench.of(self.grid.run, quantity, air)) for quantity in self.job.measures]

    def _revised(self, bench: Bench) -> Bench:
        sensors = dict(bench.sensors)
        for role, used in bench.sensors.items():
            if revision := self._revision_of(used):
                sensors[role] = revision.applied_to(used)
        return replace(bench, sensors=sensors)

    def _revision_of(self, used: StandardInUse) -> Revision | None:
        """Returns the revision that applies to a standard, if any.

        Unissued work takes all that is known of a standard. An amendment takes what was decided for it.
        """
        if not self.job.amendment_reason:
            return standard_shifts.from_records(used, self.grid.run.started_on, self.laboratory.today())
        for revision in self.job.revisions.all():
            if (revision.standard_id, revision.quantity) == (used.standard.pk, used.quantity):
                return revision
        return None

    @cached_property
    def findings(self) -> list[Finding]:
        return findings_of(Case(self.job, self.grid, self.benches, self.laboratory))

    @property
    def blockers(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.blocking]

    def frozen(self) -> dict[str, Any]:
        """Returns the inputs as JSON data, the same in any language. Call it only where nothing blocks the job."""
        job, grid = self.job, self.grid
        sheets = {}
        for bench in self.benches:
            for after_adjustment in job.stages:
                suffix = ADJUSTED if after_adjustment else ""
                sheets[bench.quantity.value + suffix] = (bench, after_adjustment)
        with translation.override(None):
            data = {
                "worksheets": {name: worksheets.worksheet(job, grid, *sheet) for name, sheet in sheets.items()},
                "sources": {name: worksheets.sources(job, grid, bench) for name, (bench, _after) in sheets.items()},
                "findings": [finding.as_data() for finding in self.findings],
                "particulars": certificate_details(job, grid.run, self.benches),
            }
        return dict(json.loads(json.dumps(data)))

    def changed_since(self, calculation: Calculation) -> list[str]:
        """Names what differs from the calculation's inputs. Any difference makes its result stale."""
        if self.blockers:
            return [str(_SECTIONS["findings"])]
        frozen = self.frozen()
        then, now = _sections(calculation.inputs), _sections(frozen)
        changed = [str(label) for name, label in _SECTIONS.items() if then[name] != now[name]]
        if not changed and is_computed_otherwise_now(calculation, frozen["worksheets"]):
            return [str(_("the rules of calculation, in a new version of Rocío"))]
        return changed


def _sections(inputs: dict[str, Any]) -> dict[str, Any]:
    sheets = inputs["worksheets"]
    return {
        "readings": {name: sheet["points"] for name, sheet in sheets.items()},
        # Version 0.1 wrote no `coverage`. Whether that changes a result is seen by computing it.
        "figures": [
            {name: {**sheet, "points": None, "coverage": None} for name, sheet in sheets.items()},
            inputs["sources"],
        ],
        "findings": inputs["findings"],
        "particulars": inputs["particulars"],
    }
