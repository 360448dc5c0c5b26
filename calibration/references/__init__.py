"""The kinds of reference. Each module says all that differs when a run uses that kind."""

from calibration.models import Run
from calibration.references.base import Reference
from calibration.references.generator import GeneratorReference
from calibration.references.standards import StandardsReference


def reference_of(run: Run) -> Reference:
    """Returns the run's kind of reference. This is the one place that asks which it is."""
    return GeneratorReference(run, run.generator) if run.generator else StandardsReference(run)
