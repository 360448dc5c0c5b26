"""The one place where a figure is rounded. Ties go away from zero."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal

# Binary arithmetic leaves a true tie such as 0.125 at 0.12499999999999. Cutting the noise first restores it.
_NOISE = Decimal("1e-11")


def exact(value: float | Decimal) -> Decimal:
    if isinstance(value, Decimal):
        return value
    return Decimal(repr(float(value))).quantize(_NOISE, ROUND_HALF_UP)


def places_of(step: Decimal) -> int:
    """Decimal places that a display with this resolution shows: 1 for both 0.1 and 0.5."""
    return max(0, -int(step.normalize().as_tuple().exponent))


def to_places(value: float | Decimal, places: int, way: str = ROUND_HALF_UP) -> Decimal:
    rounded = exact(value).quantize(Decimal(1).scaleb(-places), way)
    return rounded if rounded else abs(rounded)  # never "-0.0"


def to_step(value: Decimal, step: Decimal) -> Decimal:
    """The nearest value that a display with this resolution can show."""
    return to_places(value / step, 0) * step


def to_significant(value: float | Decimal, digits: int, way: str = ROUND_HALF_UP) -> Decimal:
    number = exact(value)
    if not number:
        return Decimal(0)
    rounded = to_places(number, digits - 1 - number.adjusted(), way)
    # Once more, since a carry adds a digit: 0.0996 gives 0.100, which must read 0.10.
    return to_places(rounded, digits - 1 - rounded.adjusted())


def apart(one: Decimal, other: Decimal) -> tuple[Decimal, Decimal]:
    """Two figures that are being compared: three decimals at most, unless that would make them look equal."""
    places = next((places for places in range(3, 11) if to_places(one, places) != to_places(other, places)), 3)
    return to_places(one, places).normalize(), to_places(other, places).normalize()


def text(value: Decimal) -> str:
    return format(value, "f")


def budget_figure(uncertainty: float | Decimal) -> str:
    """A standard uncertainty in a budget: one digit more than U gets, so that the sum can be checked."""
    return text(to_significant(uncertainty, 3))


def percent_figure(probability: float) -> str:
    """Never a certain 100 or 0, which no measurement supports."""
    shown = to_places(100 * probability, 1)
    return "> 99.9" if shown == 100 else "< 0.1" if shown == 0 else text(shown)


def sensitivity_figure(value: float) -> str:
    return text(to_significant(value, 4).normalize())


def estimate_figure(value: float | Decimal) -> str:
    """An input's estimate in a budget: four decimals at most."""
    return text(to_places(value, 4).normalize())


@dataclass(frozen=True)
class Reported:
    """One row of a certificate's table."""

    indication: str
    reference: str
    correction: str
    expanded_uncertainty: str


def report(
    indication: Decimal,
    correction: float,
    expanded_uncertainty: float,
    display_step: Decimal | None = None,
    cmc: Decimal | None = None,
) -> Reported:
    """U to two significant digits (GUM 7.2.6) and never below the CMC, and the rest to U's last place.

    `display_step` keeps a mean that was rounded to the display from gaining digits that it never had.
    """
    uncertainty = to_significant(expanded_uncertainty, 2)
    if cmc and uncertainty < cmc:
        uncertainty = to_significant(cmc, 2, ROUND_CEILING)
    places = -int(uncertainty.as_tuple().exponent)
    shown = to_places(indication, places if display_step is None else min(places, places_of(display_step)))
    corrected_by = to_places(correction, places)
    reference = to_places(shown + corrected_by, places)  # the sum, so that the printed row adds up
    return Reported(text(shown), text(reference), text(corrected_by), text(uncertainty))


def adds_up(indication: Decimal, correction: Decimal, reference: Decimal) -> bool:
    """Whether indication + correction is the reference, as nearly as three figures that are rounded apart can be."""
    misfit = abs(indication + correction - reference)
    return misfit <= sum(_half_digits(indication, correction, reference)) and not is_error(
        indication, correction, reference
    )


def is_error(indication: Decimal, stated: Decimal, reference: Decimal) -> bool:
    """Whether a figure given as the correction is really the error, indication − reference.

    A set point or a coarse display is often exact, so the rounding of the coarsest figure excuses no wrong sign.
    """
    slack = sum(sorted(_half_digits(indication, stated, reference))[:2])
    difference = reference - indication
    return stated * difference < 0 and abs(stated + difference) <= slack


def _half_digits(*figures: Decimal) -> list[Decimal]:
    return [Decimal(5).scaleb(int(figure.as_tuple().exponent) - 1) for figure in figures]
