"""A standard's history level by level, with its forecast."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from instruments.drift import calibrated
from instruments.models import CertificateTable, Standard, StandardChannel
from metrology import drift, trend
from metrology.budget import COVERAGE_FACTOR
from metrology.rounding import to_places
from metrology.trend import YEAR


@dataclass(frozen=True)
class Level:
    """A standard's corrections over time at one level, and the forecast from them."""

    level: Decimal
    days: list[date]
    history: list[trend.Observation]
    limit: Decimal | None

    @cached_property
    def trend(self) -> trend.Trend | None:
        return trend.trend_of(self.history)

    def day_after(self, years: float) -> date:
        return self.days[-1] + timedelta(days=round(years * YEAR))

    @property
    def is_at_limit(self) -> bool:
        """Whether its latest certificate, or its trend, has reached the permitted error.

        The certificate counts by itself, since a line through the earlier ones could hide it.
        """
        corrections = (self.history[-1].as_left, self.trend.correction if self.trend else 0)
        return self.limit is not None and max(map(abs, corrections)) >= float(self.limit)

    @cached_property
    def forecast(self) -> date | None:
        """The day on which it would reach the limit, which lies between `earliest` and `latest`."""
        return self._reached(0)

    @cached_property
    def earliest(self) -> date | None:
        return self._reached(COVERAGE_FACTOR)

    @cached_property
    def latest(self) -> date | None:
        return self._reached(-COVERAGE_FACTOR)

    def _reached(self, coverage: float) -> date | None:
        if self.is_at_limit:
            return self.days[-1]
        years = self.trend.reaches(float(self.limit), coverage) if self.trend and self.limit else None
        return None if years is None else self.day_after(years)


def levels_of(channel: StandardChannel, day: date, air: Decimal | None = None) -> list[Level]:
    """Returns the levels of the table in force at that air temperature, each with its history.

    An earlier table that does not reach a level is left out of that level's history.
    """
    current = channel.standard.table_on(channel.quantity, day, air)
    tables = channel.standard.history_at(current, day) if current else []
    if not tables:
        return []
    levels: list[Level] = []
    for row in sorted(tables[-1].rows, key=lambda row: row["reference"]):
        if not levels or row["reference"] - levels[-1].level > channel.measures.scale.same_level:
            days, history = [], []
            for table in tables:
                if observation := _observed(table, row["reference"]):
                    days.append(table.certificate.measured_on)
                    history.append(observation)
            levels.append(Level(to_places(row["reference"], 0), days, history, channel.permitted_error))
    return levels


def suggested_months(standard: Standard, day: date) -> int | None:
    """The calibration interval that its history supports. None where the history is too short to say."""
    from instruments.intervals import advice_on  # it imports this module

    advice = advice_on(standard, day)
    return advice.months if advice else None


def _observed(table: CertificateTable, level: Decimal) -> trend.Observation | None:
    points, quantity = calibrated(table), table.measures
    found = drift.value_at(quantity, [(point.level, point.as_found) for point in points], level)
    left = drift.value_at(quantity, [(point.level, point.as_left) for point in points], level)
    expanded = drift.value_at(quantity, [(row["reference"], row["uncertainty"]) for row in table.rows], level)
    if found is None or left is None or expanded is None:
        return None
    return trend.Observation(
        table.certificate.measured_on.toordinal() / YEAR,
        float(found),
        float(left),
        float(expanded / table.certificate.k),
    )
