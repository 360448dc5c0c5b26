"""Checks the tables of points that certificates and characterizations hold, as rows of exact numbers."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.forms.sheets import MOST_ROWS, CellError, Column, Row
from lab.numbers import not_negative, parse_number, positive
from lab.wording import as_validation_error
from metrology.quantities import Quantity
from metrology.rounding import adds_up, is_error, text

Check = Callable[[Decimal], None]
Figures = dict[str, Decimal]

INDICATION = Column(
    "indication", _("Indication"), "^(?!.*(patr|ref|standard|error)).*(indica(ti|ci)[oó]n|reading|lectura)"
)
REFERENCE = Column("reference", _("Reference value"), "referenc|patr[oó]n|standard|true|verdader|^\\w+cv\\b")
CORRECTION = Column("correction", _("Correction"), "^correc(?!.*(before|antes|found))")
UNCERTAINTY = Column("uncertainty", _("Uncertainty U"), "uncertainty|incertidumbre|^u\\b")
AS_FOUND = Column("as_found", _("Correction before adjustment"), "^correc.*(before|antes|found)")
CERTIFICATE_COLUMNS = (INDICATION, REFERENCE, CORRECTION, UNCERTAINTY, AS_FOUND)

LEVEL = Column("level", _("Level"), "level|nivel|point|punto|nominal")
STABILITY = Column("stability", _("Stability"), "stabili")
UNIFORMITY = Column("uniformity", _("Uniformity"), "uniform|homogen")
CHAMBER_COLUMNS = (LEVEL, STABILITY, UNIFORMITY)


# The power of ten that gives pascals.
PRESSURE_UNITS = {"hPa": 2, "mbar": 2, "kPa": 3, "bar": 5}


def from_unit(value: Decimal, stated_unit: str) -> Decimal:
    """Converts a value to the quantity's own unit, for which `stated_unit` is empty. Only the decimal mark moves."""
    return Decimal(text(value.scaleb(PRESSURE_UNITS[stated_unit]))) if stated_unit else value


def figures(rows: Sequence[Row], stated_unit: str = "") -> list[Figures]:
    return [{key: from_unit(Decimal(value), stated_unit) for key, value in row.items()} for row in rows]


def certificate_rows(quantity: Quantity, rows: Sequence[Row], stated_unit: str = "") -> list[Row]:
    """Checks and completes the rows of a certificate's table.

    Any two of indication, reference and correction give the third. All three must agree.
    """
    level, difference = quantity.check_value, quantity.check_difference
    checks = {
        INDICATION: [level],
        REFERENCE: [level],
        CORRECTION: [difference],
        UNCERTAINTY: [positive, difference],
        AS_FOUND: [difference],
    }
    given = _checked(rows, checks, [UNCERTAINTY], stated_unit)
    completed = [_completed(number, row) for number, row in enumerate(given)]
    return _as_text(_checked(_as_text(completed), checks, [], stated_unit))


def chamber_rows(quantity: Quantity, rows: Sequence[Row]) -> list[Row]:
    width = [not_negative, quantity.check_difference]
    checked = _checked(rows, {LEVEL: [quantity.check_value], STABILITY: width, UNIFORMITY: width}, CHAMBER_COLUMNS)
    for number, row in enumerate(checked):
        if any(row["level"] == earlier["level"] for earlier in checked[:number]):
            raise CellError(number, LEVEL, gettext("This level appears twice."))
    return _as_text(checked)


def _completed(number: int, row: Figures) -> Figures:
    indication, reference, correction = (row.get(column.key) for column in (INDICATION, REFERENCE, CORRECTION))
    if indication is not None and correction is not None and reference is not None:
        if not adds_up(indication, correction, reference):
            cause = (
                gettext("Reference − indication is %(value)s. If the certificate states errors, reverse their signs.")
                if adds_up(indication, -correction, reference) or is_error(indication, correction, reference)
                else gettext("Reference − indication is %(value)s. Clear the wrong value, and it will be calculated.")
            )
            raise CellError(number, CORRECTION, cause % {"value": text(reference - indication)})
        return row
    if indication is not None and correction is not None:
        return {**row, "reference": indication + correction}
    if indication is not None and reference is not None:
        return {**row, "correction": reference - indication}
    if reference is not None and correction is not None:
        return {**row, "indication": reference - correction}
    column = INDICATION if indication is None else CORRECTION
    raise CellError(number, column, gettext("Give at least two of indication, reference value and correction."))


def _checked(
    rows: Sequence[Row], checks: Mapping[Column, Sequence[Check]], required: Sequence[Column], stated_unit: str = ""
) -> list[Figures]:
    if not 0 < len(rows) <= MOST_ROWS:
        raise ValidationError(gettext("The table needs from 1 to %(count)s rows.") % {"count": MOST_ROWS})
    checked: list[Figures] = [{} for _row in rows]
    errors = []
    for number, row in enumerate(rows):
        for column, tests in checks.items():
            try:
                if row.get(column.key):
                    value = checked[number][column.key] = parse_number(row[column.key])
                    with as_validation_error():
                        for test in tests:
                            test(from_unit(value, stated_unit))
                elif column in required:
                    raise ValidationError(gettext("This is missing."))
            except ValidationError as error:
                errors.append(CellError(number, column, error.messages[0]))
    if errors:
        raise ValidationError(errors)
    return checked


def _as_text(rows: Sequence[Figures]) -> list[Row]:
    return [{key: text(value) for key, value in row.items()} for row in rows]
