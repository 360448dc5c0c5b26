"""What a procedure's module declares. The pages and the checks read nothing else about it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any, Literal

from metrology.budget import Term
from metrology.quantities import Interval, Quantity
from metrology.visits import Repeat, Visit
from metrology.worksheet import Worksheet


class Elsewhere(str):
    """A clause of another document, where the procedure is silent on good practice."""


class Routine(StrEnum):
    """The order in which the standards and the instruments are read."""

    SIMULTANEOUS = "simultaneous"
    # Standard 1, the instruments, standard 2, the instruments in reverse, standard 1.
    SEQUENTIAL = "sequential"


@dataclass(frozen=True)
class StandardRequirements:
    """What a procedure requires of a standard. A field is None where it sets no limit."""

    clause: str
    expanded_uncertainty: Decimal | None = None
    # The procedure only prefers that uncertainty.
    is_preference: bool = False
    calibrated_range: Interval | None = None
    resolution: Decimal | None = None
    permitted_error: Decimal | None = None
    response_seconds: int | None = None
    external_sensor: bool = False


@dataclass(frozen=True)
class Clauses:
    """The clause that sets each condition, for one quantity. A field is None where there is no such condition."""

    scope: str
    steady_state: str
    readings: str
    order: str
    curve: str
    chamber: str
    batteries: str
    immersion: str
    vents: str = Elsewhere("PC-026 6.1.3")
    repeat: str | None = None
    acceptance: str | None = None
    fixed_air_temperature: str | None = None


@dataclass(frozen=True)
class Method:
    """The part of a procedure that concerns one quantity."""

    # None where the laboratory's scope is the only limit.
    range: Interval | None
    # In order, with the repeat.
    usual_points: tuple[int, ...]
    standard: StandardRequirements
    clauses: Clauses


@dataclass(frozen=True)
class Drying:
    """The drying that a procedure asks for before the humidity points."""

    clause: str
    hours: int
    # None where it need only be below the first point.
    highest_humidity: int | None = None


@dataclass(frozen=True)
class Preparation:
    """The conditions that are checked against the laboratory's records, since a worksheet does not show them."""

    ambient_clause: str
    # None where the laboratory sets the limits.
    ambient: Mapping[Quantity, Interval] | None
    monitor_clause: str
    settling_minutes: int | None
    # The kinds of humidity sensor in its scope, and of temperature sensor; empty for any.
    sensors: tuple[str, ...] = ()
    temperature_sensors: tuple[str, ...] = ()
    self_heating_clause: str = Elsewhere("PC-026 5.10")
    load_clause: str = Elsewhere("PC-026 5.11")
    drying: Drying | None = None
    conditioning_hours: int | None = None
    conditioning_clause: str = ""
    inspection_clause: str | None = None
    identification_clause: str | None = None
    immersion_test_clause: str | None = None
    reading_seconds: int = 60


@dataclass(frozen=True)
class Reference:
    """A kind of reference: how its worksheet looks, and how a point of it is read and tested."""

    worksheet: type[Worksheet]
    visit: Callable[[Any, Any], Visit]
    conditions: Callable[["Procedure", Any], Any]
    # For Monte Carlo, where the reference is not a weighted sum of its terms.
    model: Callable[[Any], Any] | None = None


@dataclass(frozen=True)
class Procedure:
    """A published calibration procedure: its conditions, its kind of reference and its budget."""

    key: str
    name: str
    edition: str
    issuer: str
    title: str
    principle: str
    reference: Reference
    # How many standards it uses: zero with a generator.
    standards: int
    readings_per_point: int
    methods: Mapping[Quantity, Method]
    preparation: Preparation
    # A term that does not apply to the worksheet is None.
    budget: Callable[[Any, Any, Sequence[Repeat]], Iterable[Term | None]]
    routines: tuple[Routine, ...] = (Routine.SIMULTANEOUS,)
    repeat_term: Literal["reproducibility", "hysteresis"] = "reproducibility"
    # Otherwise the lowest point must be the one repeated.
    repeats_any_point: bool = False
    # It shows the reference's budget and the correction's as two tables.
    has_two_tables: bool = False
    # The form that its certificates follow, and whether one becomes a report where U exceeds the required accuracy.
    form: str = ""
    reports_when_inaccurate: bool = False
    # It defines a chamber's stability and uniformity as ranges, and so takes those from the laboratory's own study.
    takes_chamber_ranges: bool = False

    @property
    def full_name(self) -> str:
        """The name with its issuer, such as "INACAL PC-026"."""
        return self.name if self.name == self.issuer else f"{self.issuer} {self.name}"

    def cite(self, clause: str) -> str:
        """Returns a clause with the name of its document."""
        return str(clause) if isinstance(clause, Elsewhere) else f"{self.name} {clause}"

    def method_for(self, quantity: Quantity) -> Method:
        """Returns the method for a quantity, or one with no requirements if the procedure does not cover it.

        A procedure for humidity alone still reads the air's temperature, and asks nothing of that thermometer.
        """
        if quantity in self.methods:
            return self.methods[quantity]
        other = next(iter(self.methods.values()))
        return Method(None, (), StandardRequirements(other.standard.clause), other.clauses)

    def uses_hysteresis(self, sheet: Worksheet) -> bool:
        """Whether the repeated point counts as hysteresis, and not as reproducibility."""
        return (sheet.repeat_term or self.repeat_term) == "hysteresis"
