"""What a procedure's module declares. The pages and the checks read nothing else about it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.budget import Term
from metrology.quantities import Interval, Quantity
from metrology.visits import Repeat, Visit
from metrology.worksheet import Worksheet


@dataclass(frozen=True)
class StandardRequirements:
    clause: str
    calibrated_range: Interval
    resolution: Decimal
    permitted_error: Decimal
    expanded_uncertainty: Decimal
    response_seconds: int


@dataclass(frozen=True)
class Clauses:
    """Where the procedure sets each condition, for one quantity."""

    scope: str
    batteries: str
    vents: str
    immersion: str
    steady_state: str
    readings: str
    order: str
    curve: str
    drift: str
    chamber: str
    # None where the procedure asks for no repeat, or for no air temperature.
    repeat: str | None = None
    air_temperature: str | None = None


@dataclass(frozen=True)
class Method:
    """The part of a procedure that concerns one quantity."""

    range: Interval
    usual_points: tuple[int, ...]
    standard: StandardRequirements
    ambient: Interval
    clauses: Clauses


@dataclass(frozen=True)
class Procedure:
    key: str
    name: str
    edition: str
    issuer: str
    title: str
    principle: str
    standards: int
    readings_per_point: int
    methods: Mapping[Quantity, Method]
    ambient_clause: str
    ambient_monitor_clause: str
    self_heating_clause: str
    load_clause: str
    # A term that does not apply to the worksheet is None.
    budget: Callable[[Worksheet, Visit, Sequence[Repeat]], Iterable[Term | None]]

    def cite(self, clause: str) -> str:
        return f"{self.name} {clause}"
