"""The sensors and the chamber of a run, as they stood on the day of measurement."""

from dataclasses import dataclass
from decimal import Decimal

from calibration.grid import Grid
from calibration.models import Point, ReadingRole, Run
from instruments.models import Characterization
from instruments.worksheets import StandardInUse, as_json, chamber_part
from metrology.acceptance import Acceptance, judge_cycles
from metrology.quantities import Quantity
from metrology.worksheet import Chamber


@dataclass(frozen=True)
class Bench:
    """The sensors, and the chamber's characterization, with which a run measures one quantity."""

    quantity: Quantity
    # By the role of their column.
    sensors: dict[str, StandardInUse]
    characterization: Characterization | None

    @classmethod
    def of(cls, run: Run, quantity: Quantity, air: Decimal | None = None) -> "Bench":
        """Returns the run's bench for a quantity.

        `air` is the temperature read at the humidity points. Until it has been read, the run's set temperature is used.
        """
        planned = run.air_temperature if run.air_temperature is not None else air
        air = planned if air is None else air
        sensors = {
            role: StandardInUse.on(
                run.started_on,
                standard,
                measured,
                uncorrected=run.uncorrected and measured is quantity,
                air=air if measured is Quantity.HUMIDITY else None,
            )
            for role, (measured, standard) in run.sensors_for(quantity).items()
            if standard
        }
        characterization = run.chamber.characterization_on(quantity, run.started_on, planned) if run.chamber else None
        return cls(quantity, sensors, characterization)

    @property
    def references(self) -> dict[str, StandardInUse]:
        """The sensors that enter the budget."""
        return {role: used for role, used in self.sensors.items() if role != ReadingRole.AIR_TEMPERATURE}

    @property
    def is_complete(self) -> bool:
        """Whether the records have all that a comparison's worksheet needs of it."""
        has_tables = all(used.channel and used.table for used in self.sensors.values())
        return bool(self.characterization and has_tables and all(used.drift for used in self.references.values()))

    def acceptance(self, grid: Grid, point: Point) -> Acceptance | None:
        """The criteria over the cycles that are complete so far, for the technician at the chamber."""
        standards = list(self.references.values())
        if (
            len(standards) != 2
            or self.characterization is None
            or not all(used.channel and used.table for used in standards)
        ):
            return None
        columns = {column.channel: column for column in grid.columns(point) if column.channel.startswith("standard")}
        rows = [
            row for row in grid.rows if all(grid.value(column.cell(row)) is not None for column in columns.values())
        ]
        if not rows:
            return None
        series = {role: grid.series(column, rows) for role, column in columns.items()}
        judged = judge_cycles(
            [used.sensor for used in standards],
            Chamber.model_validate(
                as_json(chamber_part(self.characterization, as_ranges=grid.run.method.takes_chamber_ranges))
            ),
            series[ReadingRole.STANDARD_1],
            series[ReadingRole.STANDARD_2],
            series.get(ReadingRole.STANDARD_1_AGAIN),
        )
        return judged.in_rows(rows)
