"""A standard's history level by level, with its forecast and the interval that it supports."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from instruments.drift import calibrated, longest_observed_days
from instruments.models import CertificateTable, Standard, StandardChannel
from metrology import drift, trend
from metrology.budget import COVERAGE_FACTOR
from metrology.rounding import to_places
from metrology.trend import YEAR


@dataclass(frozen=True)
class Level:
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
        """By its latest certificate, which a line through the earlier ones must not hide, or by its trend."""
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


def levels_of(channel: StandardChannel, day: date) -> list[Level]:
    """Those of the newest certificate. An earlier one that does not reach a level is left out of it."""
    tables = channel.standard.history(channel.quantity, day)
    levels: list[Level] = []
    for row in sorted(tables[-1].rows, key=lambda row: row["reference"]) if tables else ():
        if not levels or row["reference"] - levels[-1].level > channel.measures.scale.same_level:
            seen = [
                (table.certificate.measured_on, one) for table in tables if (one := _observed(table, row["reference"]))
            ]
            levels.append(
                Level(
                    to_places(row["reference"], 0),
                    [day for day, _one in seen],
                    [one for _day, one in seen],
                    channel.permitted_error,
                )
            )
    return levels


def suggested_months(standard: Standard, day: date) -> int | None:
    """Until any level could reach its limit, and at most half as long again as the longest interval observed."""
    months: list[float] = []
    for channel in standard.channels.all():
        levels = levels_of(channel, day)
        if not levels:
            continue
        if channel.permitted_error is None or any(level.trend is None for level in levels):
            return None
        checks = standard.checks_of(channel.quantity).filter(checked_on__gte=levels[0].days[-1])
        if any(check.has_failed for check in checks):  # its certificates no longer tell the whole story
            months.append(standard.interval_months)
        # The tenth of a month keeps a year of 365 days from counting as less than twelve.
        months.append(1.5 * longest_observed_days(channel, day) / YEAR * 12 + 0.1)
        months += [(level.earliest - level.days[-1]).days / YEAR * 12 for level in levels if level.earliest]
    return max(1, min(int(min(months)), 120)) if months else None


def _observed(table: CertificateTable, level: Decimal) -> trend.Observation | None:
    points, rows, quantity = calibrated(table), table.rows, table.measures
    found, left, expanded = (
        drift.value_at(quantity, [(point.level, value) for point, value in zip(points, values, strict=True)], level)
        for values in (
            [one.as_found for one in points],
            [one.as_left for one in points],
            [row["uncertainty"] for row in rows],
        )
    )
    if found is None or left is None or expanded is None:
        return None
    return trend.Observation(
        table.certificate.measured_on.toordinal() / YEAR,
        float(found),
        float(left),
        float(expanded / table.certificate.k),
    )
