from collections.abc import Sequence
from dataclasses import replace

from calibration.equipment import Bench
from calibration.grid import Grid
from calibration.models import Job, Point
from lab.models import Laboratory
from metrology.findings import Finding
from metrology.procedure import Elsewhere
from metrology.quantities import Quantity
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _

RECORDS = Elsewhere("ISO/IEC 17025 7.5.1")
WORDS = {Quantity.HUMIDITY: _("humidity"), Quantity.TEMPERATURE: _("temperature"), Quantity.PRESSURE: _("pressure")}


class RunCase:
    """A run with all that it is judged by, whichever jobs it has."""

    def __init__(self, grid: Grid, benches: Sequence[Bench], laboratory: Laboratory) -> None:
        self.grid, self.laboratory = grid, laboratory
        self.run = grid.run
        self.procedure = self.run.method
        self.preparation = self.procedure.preparation
        self.benches = [bench for bench in benches if bench.quantity in self.procedure.methods]
        # For the conditions that hold for the job as a whole.
        self.clauses = self.procedure.method_for(
            self.benches[0].quantity if self.benches else Quantity.HUMIDITY
        ).clauses
        # The standards for which an amendment allows for what went wrong with them.
        self.revised_standards: set[int] = set()

    def finding(self, code: str, clause: str, template: str, /, **values: object) -> Finding:
        return Finding(code, self.procedure.cite(clause), Sentence.of(template, **values))

    def blocker(self, code: str, clause: str, template: str, /, **values: object) -> Finding:
        return Finding(code, self.procedure.cite(clause), Sentence.of(template, **values), blocking=True)

    def missing(self, template: str, /, **values: object) -> Finding:
        return self.blocker("missing_data", RECORDS, template, **values)


class Case(RunCase):
    """One job with all that it is judged by."""

    def __init__(self, job: Job, grid: Grid, benches: Sequence[Bench], laboratory: Laboratory) -> None:
        super().__init__(grid, benches, laboratory)
        self.job = job
        self.revised_standards = {revision.standard_id for revision in job.revisions.all()}


def placed(finding: Finding, point: Point) -> Finding:
    """Returns the finding, marked as being about this point."""
    return replace(
        finding,
        quantity=point.measures,
        nominal=point.nominal,
        at_repeat=point.repeat,
        after_adjustment=point.after_adjustment,
    )
