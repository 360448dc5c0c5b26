"""The terms that comparison procedures build their budgets from. Each procedure cites its own clause."""

import math
from collections.abc import Sequence
from decimal import Decimal

from metrology.budget import Citation, Distribution, Term
from metrology.interpolation import interpolate
from metrology.rounding import exact
from metrology.visits import Repeat, StandardVisit, Visit
from metrology.wording import gettext_noop as _
from metrology.worksheet import Chamber, Instrument, Worksheet

# The correction is reference − indication, so whatever belongs to the instrument counts negatively.
INSTRUMENT = -1.0


def rectangular(key: str, label: str, cite: Citation, half_width: Decimal | float, sensitivity: float) -> Term:
    return Term(key, label, cite, float(half_width) / math.sqrt(3), sensitivity, Distribution.RECTANGULAR)


def standard_scatter(read: StandardVisit, cite: Citation) -> Term:
    label, mean = _("Standard: mean of the readings"), read.mean
    key = f"{read.key}.scatter"
    return Term(key, label, cite, mean.scatter, read.weight, Distribution.NORMAL, float(mean.value))


def standard_calibration(read: StandardVisit, cite: Citation) -> Term:
    certificate = read.standard.certificate
    uncertainty = float(certificate.uncertainty_near(read.mean.value) / certificate.k)
    key, label = f"{read.key}.calibration", _("Standard: calibration")
    return Term(key, label, cite, uncertainty, read.weight, Distribution.NORMAL, read.correction)


def standard_interpolation(read: StandardVisit, cite: Citation) -> Term:
    """The curve's largest residual, unless the laboratory states the error."""
    stated = read.standard.interpolation_error
    half_width = read.standard.curve.largest_residual if stated is None else stated
    return rectangular(f"{read.key}.interpolation", _("Standard: interpolation"), cite, half_width, read.weight)


def standard_drift(read: StandardVisit, cite: Citation) -> Term:
    return rectangular(f"{read.key}.drift", _("Standard: drift"), cite, read.standard.drift, read.weight)


def standard_resolution(read: StandardVisit, cite: Citation) -> Term:
    half_step = read.standard.resolution / 2
    return rectangular(f"{read.key}.resolution", _("Standard: resolution"), cite, half_step, read.weight)


def standard_influence(read: StandardVisit, cite: Citation) -> Term | None:
    label = _("Standard: influence quantities")
    return _if_stated(f"{read.key}.influence", label, cite, read.standard.influence, read.weight)


def chamber_stability(chamber: Chamber, visit: Visit, cite: Citation) -> Term:
    figure = interpolate([(point.level, point.stability) for point in chamber.points], exact(visit.reference))
    return rectangular("chamber.stability", _("Chamber: stability"), cite, figure, 1.0)


def chamber_uniformity(chamber: Chamber, visit: Visit, cite: Citation) -> Term:
    figure = interpolate([(point.level, point.uniformity) for point in chamber.points], exact(visit.reference))
    return rectangular("chamber.uniformity", _("Chamber: uniformity"), cite, figure, 1.0)


def stability_interpolation(chamber: Chamber, cite: Citation) -> Term | None:
    label = _("Chamber: interpolation of the stability")
    return _if_stated("chamber.stability_interpolation", label, cite, chamber.stability_interpolation, 1.0)


def uniformity_interpolation(chamber: Chamber, cite: Citation) -> Term | None:
    label = _("Chamber: interpolation of the uniformity")
    return _if_stated("chamber.uniformity_interpolation", label, cite, chamber.uniformity_interpolation, 1.0)


def instrument_scatter(visit: Visit, cite: Citation) -> Term:
    label, mean = _("Instrument: mean of the readings"), visit.indication
    return Term("instrument.scatter", label, cite, mean.scatter, INSTRUMENT, Distribution.NORMAL, float(mean.value))


def instrument_resolution(instrument: Instrument, cite: Citation) -> Term:
    half_step = instrument.resolution / 2
    return rectangular("instrument.resolution", _("Instrument: resolution"), cite, half_step, INSTRUMENT)


def instrument_influence(instrument: Instrument, cite: Citation) -> Term | None:
    label = _("Instrument: influence quantities")
    return _if_stated("instrument.influence", label, cite, instrument.influence, INSTRUMENT)


def reproducibility(repeats: Sequence[Repeat], cite: Citation) -> Term | None:
    change = max((repeat.change_in_correction for repeat in repeats), default=None)
    return _if_stated("instrument.reproducibility", _("Instrument: reproducibility"), cite, change, INSTRUMENT)


def hysteresis(repeats: Sequence[Repeat], cite: Citation) -> Term | None:
    half_loop = max((repeat.change_in_indication / 2 for repeat in repeats), default=None)
    return _if_stated("instrument.hysteresis", _("Instrument: hysteresis"), cite, half_loop, INSTRUMENT)


def correlations(sheet: Worksheet) -> dict[tuple[str, str], float]:
    """What two standards share when one readout or one calibration serves both (TH-007 eq. 11)."""
    if len(sheet.standards) < 2 or not sheet.correlation:
        return {}
    shared = ("scatter", "calibration", "resolution")
    return {(f"standard_1.{name}", f"standard_2.{name}"): float(sheet.correlation) for name in shared}


def _if_stated(
    key: str, label: str, cite: Citation, half_width: Decimal | float | None, sensitivity: float
) -> Term | None:
    return None if half_width is None else rectangular(key, label, cite, half_width, sensitivity)
