"""Joins a DCC's series into one table for each quantity and air temperature, with one coverage factor."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal
from typing import NamedTuple

from instruments.dcc.columns import Uncertainty
from instruments.dcc.series import Point, Series
from instruments.dcc.stages import Stage
from lab.forms.sheets import MOST_ROWS
from lab.numbers import marked
from metrology.air import by_air
from metrology.budget import COVERAGE_FACTOR
from metrology.quantities import CALIBRATABLE, ROOM_AIR, SAME_AIR, Quantity
from metrology.rounding import text, to_significant
from metrology.wording import MetrologyError, Sentence, gettext_noop

Tables = dict[Quantity, list[dict[str, str]]]


class Table(NamedTuple):
    quantity: Quantity
    air_temperature: Decimal | None
    rows: list[dict[str, str]]


def tables_of(found: Sequence[Series], notes: list[Sentence]) -> tuple[Tables, Decimal]:
    tables, k = tables_by_air(found, notes)
    return first_of_each(tables), k


def first_of_each(tables: Sequence[Table]) -> Tables:
    """Returns the first table of each quantity. For humidity that is the one nearest to a room's temperature."""
    first: Tables = {}
    for table in tables:
        first.setdefault(table.quantity, table.rows)
    return first


def tables_by_air(found: Sequence[Series], notes: list[Sentence]) -> tuple[list[Table], Decimal]:
    stages = {}
    for measures in CALIBRATABLE:
        of_quantity = [series for series in found if series.measures is measures]
        if of_quantity:
            stages[measures] = _left_and_found(measures, of_quantity, notes)
    factors = {_uncertainty(measures, point).k for measures, (left, _) in stages.items() for point in left}
    k = min(factors) if len(factors) == 1 else Decimal(COVERAGE_FACTOR)
    if len(factors) > 1:
        template = gettext_noop(
            "The DCC uses several coverage factors (%(factors)s). Each U was converted to k = %(k)s."
        )
        notes.append(Sentence.of(template, factors="; ".join(map(marked, sorted(factors))), k=k))
    tables = []
    for measures, (left, as_found) in stages.items():
        groups = by_air((point.air_temperature, point) for point in left)
        for air, points in groups:
            before = as_found if len(groups) == 1 else [point for point in as_found if _is_in_air(point, air)]
            tables.append(Table(measures, air, _rows(measures, points, before, k, notes)))
    return tables, k


def _is_in_air(point: Point, air: Decimal | None) -> bool:
    mine, theirs = (ROOM_AIR if value is None else value for value in (point.air_temperature, air))
    return abs(mine - theirs) <= SAME_AIR


def _left_and_found(
    measures: Quantity, all_series: Sequence[Series], notes: list[Sentence]
) -> tuple[list[Point], list[Point]]:
    """The points as the standard left the calibration, and as it was found if it was adjusted."""
    unit = measures.unit
    stages = {series.stage for series in all_series}
    if len({series.items for series in all_series if series.items}) > 1:
        template = gettext_noop("The DCC has results in %(unit)s for several items. Type in those of this standard.")
        raise MetrologyError(template, unit=unit)
    if None in stages and len(stages) > 1:
        template = gettext_noop("Only some of the results in %(unit)s say whether they are before or after adjustment.")
        raise MetrologyError(template, unit=unit)
    if stages == {Stage.BEFORE}:
        template = gettext_noop("The DCC has results in %(unit)s before an adjustment, and none after it.")
        raise MetrologyError(template, unit=unit)
    current = [series for series in all_series if series.stage is not Stage.BEFORE]
    left = [point for series in current for point in series.points]
    found = [point for series in all_series if series.stage is Stage.BEFORE for point in series.points]
    if max(len(left), len(found)) > MOST_ROWS:
        template = gettext_noop("The DCC has more than %(limit)s points in %(unit)s.")
        raise MetrologyError(template, limit=MOST_ROWS, unit=unit)
    left = _within_range(measures, left, notes)
    found = _within_range(measures, found, notes)
    if len(current) > len(by_air((point.air_temperature, point) for point in left)):
        template = gettext_noop(
            "%(count)s series in %(unit)s were joined into one table. Check that they are all of the same sensor."
        )
        notes.append(Sentence.of(template, count=len(current), unit=unit))
    if air := [value for series in current for value in series.air_temperatures]:
        template = (
            gettext_noop("The humidity points were measured in air at %(low)s °C.")
            if min(air) == max(air)
            else gettext_noop("The humidity points were measured in air at %(low)s °C to %(high)s °C.")
        )
        notes.append(Sentence.of(template, low=min(air), high=max(air)))
    return left, found


def _uncertainty(measures: Quantity, point: Point) -> Uncertainty:
    if point.uncertainty is None or point.uncertainty.expanded <= 0:
        template = gettext_noop("The DCC states no uncertainty for the error at %(reference)s %(unit)s.")
        raise MetrologyError(template, reference=point.reference, unit=measures.unit)
    if point.uncertainty.k < 1:
        raise MetrologyError(gettext_noop("A coverage factor cannot be %(k)s."), k=point.uncertainty.k)
    return point.uncertainty


def _rows(
    measures: Quantity, left: Sequence[Point], found: Sequence[Point], k: Decimal, notes: list[Sentence]
) -> list[dict[str, str]]:
    partners = _partners(measures, left, found)
    if found and not len(partners) == len(left) == len(found):
        template = gettext_noop(
            "The series in %(unit)s before and after adjustment share only %(count)s points. "
            "The others have no correction before adjustment."
        )
        notes.append(Sentence.of(template, unit=measures.unit, count=len(partners)))
    rows = []
    for position, point in enumerate(left):
        uncertainty = _converted(_uncertainty(measures, point), k)
        measures.check_difference(uncertainty)
        row = {
            "indication": point.indication,
            "reference": point.reference,
            "correction": point.correction,
            "uncertainty": uncertainty,
        }
        if position in partners:
            row["as_found"] = partners[position].correction
        rows.append({key: text(value) for key, value in row.items()})
    return rows


def _converted(stated: Uncertainty, k: Decimal) -> Decimal:
    """Returns U for another coverage factor, rounded up so that the standard never looks better."""
    if stated.k == k:
        return stated.expanded
    exact = stated.expanded * k / stated.k
    rounded = to_significant(exact, 3, ROUND_CEILING)
    return exact if exact == rounded else rounded


def _within_range(measures: Quantity, points: Sequence[Point], notes: list[Sentence]) -> list[Point]:
    """Returns the points within the quantity's possible range, and notes the others.

    A thermometer may well be calibrated beyond any chamber, but a humidity out of range shows a wrong unit and is
    refused.
    """
    possible = measures.scale.possible
    if measures is Quantity.HUMIDITY:
        for point in points:
            measures.check_value(point.reference)
    in_range = [point for point in points if possible.holds(point.reference) and possible.holds(point.indication)]
    limits = {"low": possible.low, "high": possible.high, "unit": measures.unit}
    if points and not in_range:
        template = gettext_noop("The DCC has no point from %(low)s %(unit)s to %(high)s %(unit)s.")
        raise MetrologyError(template, **limits)
    if beyond := [marked(point.reference) for point in points if point not in in_range]:
        template = gettext_noop(
            "A standard's table holds %(low)s %(unit)s to %(high)s %(unit)s. These points were left out: %(points)s."
        )
        notes.append(Sentence.of(template, points="; ".join(beyond), **limits))
    for point in in_range:
        measures.check_difference(point.correction)
    return in_range


def _partners(measures: Quantity, left: Sequence[Point], found: Sequence[Point]) -> dict[int, Point]:
    """Returns, by row, the point at the same level before adjustment.

    Where a level is visited twice, the visits are paired in order.
    """
    same_level = measures.scale.same_level
    partners: dict[int, Point] = {}
    for before in found:
        gaps = [_gap(before, point) for point in left]
        # Two visits to a level never have quite the same reference value, so near ties go by order.
        largest_gap = min(same_level, min(gaps) + same_level / 4)
        position = next(
            (position for position, gap in enumerate(gaps) if gap <= largest_gap and position not in partners), None
        )
        if position is not None:
            partners[position] = before
    return partners


def _gap(point: Point, other: Point) -> Decimal:
    if point.set_point is not None and other.set_point is not None:
        return abs(point.set_point - other.set_point)
    return abs(point.reference - other.reference)
