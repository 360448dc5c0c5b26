"""Finds a DCC's tables of results, and checks each one's figures against each other."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from instruments.dcc.columns import Column, Uncertainty, check_length, column_of, measured_by, units_of
from instruments.dcc.stages import Stage, holds_results, stage_of
from instruments.dcc.tree import Element, every, kinds_of, label_of, line_of, of_kind
from instruments.dcc.vocabulary import AIR_TEMPERATURE, ERROR, INDICATION, REFERENCE, SET_POINT
from metrology.quantities import CALIBRATABLE, SAME_AIR, Quantity
from metrology.rounding import adds_up
from metrology.wording import MetrologyError, Sentence, gettext_noop

_ROLES = (REFERENCE, INDICATION, ERROR)
_DEW_POINT = re.compile(r"(dew|frost).?point|(tau|frost)punkt|punto de (roc[ií]o|escarcha)", re.I)


@dataclass(frozen=True)
class Point:
    indication: Decimal
    reference: Decimal
    correction: Decimal
    uncertainty: Uncertainty | None
    set_point: Decimal | None
    air_temperature: Decimal | None = None


@dataclass(frozen=True)
class Series:
    measures: Quantity
    stage: Stage | None
    points: list[Point]
    # The ids of the items that it is about, where it says.
    items: frozenset[str]
    air_temperatures: list[Decimal]


def series_in(root: Element, notes: list[Sentence]) -> Iterator[Series]:
    """Yields each series of results in a DCC, and adds a note for each table that is left out."""
    items = {item.get("id", "") for item in every(root, "dcc:administrativeData//dcc:item") if item.get("id")}
    results = every(root, "dcc:measurementResults/dcc:measurementResult/dcc:results/dcc:result/dcc:data")
    for condition in filter(holds_results, every(root, "dcc:measurementResults//dcc:influenceCondition")):
        results += every(condition, "dcc:data")
    for data in results:
        for table in _tables(data):
            for measures, roles in _by_quantity(table, notes).items():
                holders = [*roles.values(), table, *table.iterancestors()]
                if measures is Quantity.TEMPERATURE and _is_dew_point(holders):
                    template = gettext_noop("The table at line %(line)s is of dew or frost points, and was left out.")
                    notes.append(Sentence.of(template, line=line_of(table)))
                    continue
                air = _air_temperatures(holders) if measures is Quantity.HUMIDITY else []
                yield Series(
                    measures,
                    stage_of(holders),
                    _with_air_temperatures(_points(measures, roles, notes), air),
                    frozenset(items & {name for holder in holders for name in holder.get("refId", "").split()}),
                    air,
                )


def _with_air_temperatures(points: list[Point], air: list[Decimal]) -> list[Point]:
    """Returns the points with their air temperatures, where these are usable.

    The DCC states one air temperature for each point, or one for all, or the lowest and the highest.
    """
    if not air or not all(map(Quantity.TEMPERATURE.scale.possible.holds, air)):
        return points
    if len(air) != len(points):
        if max(air) - min(air) > SAME_AIR:
            return points
        air = [(min(air) + max(air)) / 2] * len(points)
    return [replace(point, air_temperature=value) for point, value in zip(points, air, strict=True)]


def _tables(holder: Element) -> Iterator[Element]:
    yield holder
    for inner in every(holder, "dcc:list"):
        yield from _tables(inner)


def _is_dew_point(holders: Sequence[Element]) -> bool:
    # A heading above the result may name an instrument that shows both dew point and temperature.
    near = [holder for holder in holders if not every(holder, "dcc:results")]
    return any(_DEW_POINT.search(label_of(holder)) for holder in near)


def _by_quantity(table: Element, notes: list[Sentence]) -> dict[Quantity, dict[str, Element]]:
    found: dict[Quantity | None, dict[str, Element]] = {}
    for quantity in every(table, "dcc:quantity"):
        for role in _ROLES:
            if role not in kinds_of(quantity):
                continue
            measures = measured_by(quantity)
            if measures and role in found.get(measures, {}):
                raise MetrologyError(
                    gettext_noop("The table at line %(line)s has more than one column of type %(kind)s."),
                    line=line_of(table),
                    kind=role,
                )
            found.setdefault(measures, {})[role] = quantity
    # A lone column beside a table is a condition of it, such as the air temperature.
    usable = {measures: found[measures] for measures in CALIBRATABLE if len(found.get(measures, {})) > 1}
    foreign = found.get(None, {})
    units = ", ".join(dict.fromkeys(unit for column in foreign.values() for unit in units_of(column)))[:80] or "—"
    left_over = [found[measures] for measures in found.keys() - usable.keys()]
    if foreign and any(role not in roles for roles in usable.values() for role in foreign):
        raise MetrologyError(
            gettext_noop("The table at line %(line)s has a column in a unit that cannot be read: %(found)s."),
            line=line_of(table),
            found=units,
        )
    if foreign:
        template = gettext_noop("The figures in %(found)s of the table at line %(line)s were left out.")
        notes.append(Sentence.of(template, found=units, line=line_of(table)))
    elif len(found) > 1 and any(ERROR in roles or INDICATION in roles for roles in left_over):
        raise MetrologyError(
            gettext_noop("The table at line %(line)s mixes units of temperature and of humidity."), line=line_of(table)
        )
    elif found and not usable:
        template = gettext_noop(
            "The table at line %(line)s was left out: it needs two of reference value, indication and error."
        )
        notes.append(Sentence.of(template, line=line_of(table)))
    return usable


def _points(measures: Quantity, roles: Mapping[str, Element], notes: list[Sentence]) -> list[Point]:
    columns = {role: column_of(element, measures, is_difference=role == ERROR) for role, element in roles.items()}
    count = max(len(column.values) for column in columns.values())
    for role, column in columns.items():
        # One value may stand for all points only where the other two columns can confirm it.
        if len(column.values) == 1 and len(columns) == len(_ROLES):
            columns[role] = Column(measures, column.values * count, column.uncertainties * count)
        else:
            check_length(roles[role], len(column.values), count)
    # The reference value's own uncertainty lacks the item's share, so it never stands for the correction's.
    source = next((role for role in (ERROR, INDICATION) if role in columns and any(columns[role].uncertainties)), None)
    if source == INDICATION:
        notes.append(Sentence.of(gettext_noop("The indication's uncertainty was taken as that of the correction.")))
    uncertainties = columns[source].uncertainties if source else [None] * count
    set_points = _set_points(roles.get(REFERENCE), measures, count)
    points = []
    for position, (uncertainty, set_point) in enumerate(zip(uncertainties, set_points, strict=True)):
        stated = {role: column.values[position] for role, column in columns.items()}
        points.append(Point(*_completed(measures, stated), uncertainty, set_point))
    return points


def _completed(measures: Quantity, stated: Mapping[str, Decimal]) -> tuple[Decimal, Decimal, Decimal]:
    """Indication, reference and correction. A DCC's error is indication − reference: the correction's opposite."""
    indication = stated[INDICATION] if INDICATION in stated else stated[REFERENCE] + stated[ERROR]
    reference = stated[REFERENCE] if REFERENCE in stated else indication - stated[ERROR]
    error = stated.get(ERROR, indication - reference)
    if not adds_up(indication, -error, reference):
        raise MetrologyError(
            gettext_noop(
                "At %(reference)s %(unit)s the DCC states an error of %(error)s %(unit)s, but indication − reference "
                "is %(expected)s %(unit)s. Ask its issuer which is right."
            ),
            reference=reference,
            error=error,
            expected=indication - reference,
            unit=measures.unit,
        )
    return indication, reference, -error


def _set_points(reference: Element | None, measures: Quantity, count: int) -> Sequence[Decimal | None]:
    if reference is None:
        return [None] * count
    for stated in of_kind(reference, "dcc:measurementMetaData/dcc:metaData", SET_POINT):
        values = _levels(stated, measures)
        if len(values) == count:
            return values
    return [None] * count


def _air_temperatures(holders: Sequence[Element]) -> list[Decimal]:
    for holder in holders:
        for condition in of_kind(holder, "dcc:influenceConditions/dcc:influenceCondition", AIR_TEMPERATURE):
            return _levels(condition, Quantity.TEMPERATURE)
    return []


def _levels(holder: Element, measures: Quantity) -> list[Decimal]:
    """Returns the set points or air temperatures in an element, or none if they cannot be read.

    They enter no correction, so a fault in them is no reason to refuse the certificate.
    """
    try:
        return [
            value
            for quantity in every(holder, "dcc:data/dcc:quantity")
            if measured_by(quantity) is measures
            for value in column_of(quantity, measures, is_difference=False).values
        ]
    except MetrologyError:
        return []
