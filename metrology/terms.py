"""The instrument's terms, and the laboratory's own. Each procedure cites its own clause for them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from metrology.budget import Citation, Distribution, Term
from metrology.visits import Mean, Repeat, Visit
from metrology.wording import gettext_noop as _
from metrology.worksheet import Instrument, Worksheet

# The correction is reference − indication, so whatever belongs to the instrument counts negatively.
INSTRUMENT = -1.0

OWNERS = {
    "standard_1": _("Standard"),
    "standard_2": _("Second standard"),
    "chamber": _("Chamber"),
    "saturator_pressure": _("Saturator pressure"),
    "chamber_pressure": _("Chamber pressure"),
    "saturator_temperature": _("Saturator temperature"),
    "chamber_temperature": _("Chamber temperature"),
    "saturator_vapour_pressure": _("Vapour pressure in the saturator"),
    "chamber_vapour_pressure": _("Vapour pressure in the chamber"),
    "saturator_enhancement_factor": _("Enhancement factor in the saturator"),
    "chamber_enhancement_factor": _("Enhancement factor in the chamber"),
    "humidity": _("Generated humidity"),
    "instrument": _("Instrument"),
    "added": _("The laboratory's own terms"),
}


def rectangular(key: str, label: str, cite: Citation, half_width: Decimal | float, sensitivity: float) -> Term:
    """Returns a term with a rectangular distribution of this half-width."""
    shape = Distribution.RECTANGULAR
    return Term(key, label, cite, float(half_width) / shape.divisor, sensitivity, shape)


def if_stated(
    key: str, label: str, cite: Citation, half_width: Decimal | float | None, sensitivity: float
) -> Term | None:
    """Returns a rectangular term, or None where no half-width is stated."""
    return None if half_width is None else rectangular(key, label, cite, half_width, sensitivity)


def scatter(key: str, cite: Citation, mean: Mean, sensitivity: float) -> Term:
    """Returns the type A term of a mean: its standard deviation, s / √n."""
    label = _("mean of the readings")
    return Term(
        key, label, cite, mean.scatter, sensitivity, Distribution.NORMAL, float(mean.value), mean.degrees_of_freedom
    )


def instrument_scatter(visit: Visit, cite: Citation) -> Term:
    """Returns the term for the scatter of the instrument's readings."""
    return scatter("instrument.scatter", cite, visit.indication, INSTRUMENT)


def instrument_resolution(instrument: Instrument, cite: Citation) -> Term:
    """Returns the term for the instrument's resolution."""
    return rectangular("instrument.resolution", _("resolution"), cite, instrument.resolution / 2, INSTRUMENT)


def instrument_influence(instrument: Instrument, x: str) -> Term | None:
    """Returns the term for influence quantities on the instrument, or None where none is stated."""
    cite = Citation(f"δ{x}_x,mi", "TH-007 6.1.2")
    return if_stated("instrument.influence", _("influence quantities"), cite, instrument.influence, INSTRUMENT)


def reproducibility(repeats: Sequence[Repeat], cite: Citation) -> Term | None:
    """Returns the term for the largest change in correction at a repeated point, or None with no repeat."""
    change = max((repeat.change_in_correction for repeat in repeats), default=None)
    return if_stated("instrument.reproducibility", _("reproducibility"), cite, change, INSTRUMENT)


def hysteresis(repeats: Sequence[Repeat], cite: Citation) -> Term | None:
    """Returns the term for half the largest change in indication at a repeated point, or None with no repeat."""
    half_loop = max((repeat.change_in_indication / 2 for repeat in repeats), default=None)
    return if_stated("instrument.hysteresis", _("hysteresis"), cite, half_loop, INSTRUMENT)


def added(sheet: Worksheet) -> Iterator[Term]:
    """Yields the terms that the laboratory adds to the procedure's budget."""
    for number, term in enumerate(sheet.added_terms, 1):
        uncertainty = float(term.size) / term.distribution.divisor
        yield Term(f"added.{number}", term.name, Citation(f"δ_{number}", ""), uncertainty, 1.0, term.distribution)


def correlations(sheet: Worksheet) -> dict[tuple[str, str], float]:
    """Returns the correlation coefficients between the two standards' terms, by pair of keys.

    They are correlated when one readout or one calibration serves both (TH-007 eq. 11).
    """
    shared = ("scatter", "calibration", "resolution") if sheet.correlation else ()
    # Corrections that are not applied are biases: averaging two standards does not reduce them.
    coefficients = {**dict.fromkeys(shared, float(sheet.correlation)), "uncorrected": 1.0}
    return {(f"standard_1.{name}", f"standard_2.{name}"): r for name, r in coefficients.items()}
