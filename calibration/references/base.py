"""What every kind of reference provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import ClassVar

from calibration.chain_nodes import (
    Node,
)
from calibration.conditions.case import Case, RunCase
from calibration.equipment import Bench
from calibration.grid import Column
from calibration.logs.joining import Trace
from calibration.models import ReadingRole, Run
from instruments.models import Standard
from instruments.worksheets import Data, StandardInUse
from lab.models.base import Record
from metrology.findings import Finding
from metrology.logs.traces import Floats
from metrology.quantities import Quantity


class Reference(ABC):
    """What a run's instruments are compared with."""

    # The column that tells the temperature of the air around the instruments.
    air_temperature_role: ClassVar[ReadingRole]
    # Whether its value is computed from several sensors, so that no single log shows it.
    is_computed: ClassVar[bool] = False

    def __init__(self, run: Run) -> None:
        self.run = run

    @abstractmethod
    def sensors(self, quantity: Quantity) -> dict[str, tuple[Quantity, Standard | None]]:
        """Returns, for each role, what is measured and by which sensor. The sensor is None where the run lacks it."""

    @abstractmethod
    def reading_order(self) -> list[ReadingRole]:
        """Returns the roles of a point's columns, in the order in which they are read."""

    @abstractmethod
    def worksheet_part(self, bench: Bench, points: list[Data], issued: Data | None) -> Data:
        """Returns its keys of the worksheet, ending with the points. `issued` is the worksheet being amended."""

    def planned_part(self, bench: Bench) -> Data | None:
        """Returns those keys for a run that is still to be measured, or None where its findings cannot be foreseen."""
        return None

    @abstractmethod
    def sources(self, bench: Bench) -> dict[str, Data]:
        """Returns the records that its own terms come from, by the terms' keys."""

    @abstractmethod
    def sensor_findings(self, case: RunCase, used: StandardInUse) -> Iterator[Finding]:
        """Tests one of its sensors, beyond what is asked of any standard."""

    def enclosure_findings(self, case: RunCase, bench: Bench) -> Iterator[Finding]:
        """Tests the space in which the instruments stand."""
        yield from ()

    def reading_findings(
        self, case: Case, used: StandardInUse, column: Column, readings: Sequence[Decimal]
    ) -> Iterator[Finding]:
        """Tests a sensor's readings at a point, where the worksheet cannot."""
        yield from ()

    @abstractmethod
    def chain(self, benches: Sequence[Bench]) -> list[Node]:
        """Returns its part of the chain of traceability."""

    def generator_details(self) -> Data | None:
        """Returns what a certificate prints of the generator, if there is one."""
        return None

    def named_inputs(self) -> dict[str, Standard]:
        """Returns the sensors whose columns in a log are known by their headings, and not by a serial number."""
        return {}

    @abstractmethod
    def leading_sensors(self) -> dict[str, tuple[Quantity, Standard]]:
        """Returns the sensors whose logs the other clocks are set by."""

    @abstractmethod
    def shown_by(self, traces: Mapping[str, Trace]) -> dict[Quantity, tuple[Floats, Floats]]:
        """Returns the times and the reference values that the leading sensors' logs give."""


def source_of(record: Record, name: str) -> Data:
    return {"url": record.get_absolute_url(), "name": name}
