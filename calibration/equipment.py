"""The standards and the chamber of a run, as they stood on the day of measurement."""

from dataclasses import dataclass

from calibration.models import Run
from instruments.drift import Drift, drift_on
from instruments.models import CertificateTable, Characterization, Standard, StandardChannel
from metrology.quantities import Quantity


@dataclass(frozen=True)
class StandardInUse:
    standard: Standard
    quantity: Quantity
    # Each is None where the records lack it, which blocks the job.
    channel: StandardChannel | None
    table: CertificateTable | None
    drift: Drift | None

    @classmethod
    def of(cls, standard: Standard, quantity: Quantity, run: Run) -> "StandardInUse":
        channel, day = standard.channel(quantity), run.started_on
        return cls(
            standard, quantity, channel, standard.table_on(quantity, day), drift_on(channel, day) if channel else None
        )


@dataclass(frozen=True)
class Bench:
    """What measures one quantity."""

    quantity: Quantity
    standards: list[StandardInUse]
    air_thermometer: StandardInUse | None
    characterization: Characterization | None

    @classmethod
    def of(cls, run: Run, quantity: Quantity) -> "Bench":
        celsius = Quantity.TEMPERATURE
        thermometers = run.standards_for(celsius) if run.method.methods[quantity].clauses.air_temperature else []
        return cls(
            quantity,
            [StandardInUse.of(standard, quantity, run) for standard in run.standards_for(quantity)],
            StandardInUse.of(thermometers[0], celsius, run) if thermometers else None,
            run.chamber.characterization_on(quantity, run.started_on, run.air_temperature),
        )

    @property
    def sensors(self) -> list[StandardInUse]:
        return [*self.standards, *filter(None, [self.air_thermometer])]
