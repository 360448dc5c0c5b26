"""The one place where a figure is rounded. Ties go away from zero."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal

# Binary arithmetic leaves a true tie such as 0.125 at 0.12499999999999. Cutting the noise first restores it.
_NOISE = Decimal("1e-11")


def exact(value: float | Decimal) -> Decimal:
    """Returns a float as a Decimal without its binary noise. A Decimal is returned unchanged."""
    if isinstance(value, Decimal):
        return value
    return Decimal(repr(float(value))).quantize(_NOISE, ROUND_HALF_UP)


def places_of(step: Decimal) -> int:
    """Returns the decimal places that a display with this resolution shows: 1 for both 0.1 and 0.5."""
    return max(0, -int(step.normalize().as_tuple().exponent))


def to_places(value: float | Decimal, places: int, way: str = ROUND_HALF_UP) -> Decimal:
    """Rounds to a number of decimal places."""
    rounded = exact(value).quantize(Decimal(1).scaleb(-places), way)
    return rounded if rounded else abs(rounded)  # never "-0.0"


def to_step(value: Decimal, step: Decimal) -> Decimal:
    """Rounds to the nearest value that a display with this resolution can show."""
    return to_places(value / step, 0) * step


def to_significant(value: float | Decimal, digits: int, way: str = ROUND_HALF_UP) -> Decimal:
    """Rounds to a number of significant digits."""
    number = exact(value)
    if not number:
        return Decimal(0)
    rounded = to_places(number, digits - 1 - number.adjusted(), way)
    # Once more, since a carry adds a digit: 0.0996 gives 0.100, which must read 0.10.
    return to_places(rounded, digits - 1 - rounded.adjusted())


def apart(one: Decimal, other: Decimal) -> tuple[Decimal, Decimal]:
    """Rounds two figures that are being compared to three decimals, or to more if they would look equal."""
    places = next((places for places in range(3, 11) if to_places(one, places) != to_places(other, places)), 3)
    return to_places(one, places).normalize(), to_places(other, places).normalize()


def text(value: Decimal) -> str:
    """Formats a figure with all its digits and no exponent."""
    return format(value, "f")


def budget_figure(uncertainty: float | Decimal) -> str:
    """Formats a standard uncertainty for a budget: one digit more than U gets, so that the sum can be checked."""
    return text(to_significant(uncertainty, 3))


def percent_figure(probability: float) -> str:
    """Formats a probability as a percentage. It is never 100 or 0, since no measurement supports certainty."""
    shown = to_places(100 * probability, 1)
    return "> 99.9" if shown == 100 else "< 0.1" if shown == 0 else text(shown)


def sensitivity_figure(value: float) -> str:
    """Formats a sensitivity coefficient for a budget: four significant digits at most."""
    return text(to_significant(value, 4).normalize())


def estimate_figure(value: float | Decimal) -> str:
    """Formats an input's estimate for a budget: four decimals at most."""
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
    """Rounds one row of a certificate's table.

    U gets two significant digits (GUM 7.2.6) and is never below the CMC. The rest are rounded to U's last place.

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
    """Whether indication + correction equals the reference, allowing for the separate rounding of each figure."""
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
