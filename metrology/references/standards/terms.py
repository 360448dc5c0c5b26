"""The terms of the standards and the chamber. Each procedure cites its own clause for them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from metrology.budget import Citation, Distribution, Term
from metrology.references.standards.visits import ComparisonVisit, StandardVisit
from metrology.rounding import exact
from metrology.terms import if_stated, rectangular, scatter
from metrology.visits import Repeat, Visit
from metrology.wording import gettext_noop as _
from metrology.worksheet import Chamber


def _key(read: StandardVisit, name: str) -> str:
    return f"standard_{read.number}.{name}"


def standard_scatter(read: StandardVisit, cite: Citation) -> Term:
    """Returns the term for the scatter of a standard's readings."""
    return scatter(_key(read, "scatter"), cite, read.mean, read.weight)


def standard_calibration(read: StandardVisit, cite: Citation) -> Term:
    """Returns the term for the uncertainty on a standard's certificate, near its mean reading."""
    uncertainty = float(read.standard.certificate.standard_uncertainty_near(read.mean.value))
    return Term(
        _key(read, "calibration"),
        _("calibration"),
        cite,
        uncertainty,
        read.weight,
        Distribution.NORMAL,
        read.correction,
    )


def standard_interpolation(read: StandardVisit, cite: Citation) -> Term:
    """Returns the interpolation term: the curve's largest residual, unless the laboratory states the error.

    For a standard that is used uncorrected, it returns the term for the correction that was not applied.
    """
    if read.standard.uncorrected:
        # As a standard uncertainty, not a half-width: only then does 2u still cover 95 % at the worst point.
        omitted = float(read.standard.certificate.largest_correction)
        if read.standard.certificate.checks:
            omitted = max(omitted, abs(read.standard.known_correction(read.mean.value)))
        cite = replace(cite, clause="TH-007 6.1.1, GUM F.2.4.5")
        return Term(
            _key(read, "uncorrected"), _("correction not applied"), cite, omitted, read.weight, Distribution.NORMAL
        )
    stated = read.standard.interpolation_error
    half_width = read.standard.curve.largest_residual if stated is None else stated
    return rectangular(_key(read, "interpolation"), _("interpolation"), cite, half_width, read.weight)


def standard_fit(read: StandardVisit, cite: Citation) -> Term:
    """Returns the interpolation term as the standard deviation of the curve's residuals."""
    term, curve = standard_interpolation(read, cite), read.standard.curve
    if read.standard.uncorrected or read.standard.interpolation_error is not None:
        return term
    freedom = len(curve.residuals) - (curve.degree + 1)
    deviation = math.sqrt(sum(residual**2 for residual in curve.residuals) / freedom)
    return replace(term, standard_uncertainty=deviation, distribution=Distribution.NORMAL, degrees_of_freedom=freedom)


def standard_drift(read: StandardVisit, cite: Citation) -> Term:
    """Returns the term for a standard's drift."""
    return rectangular(_key(read, "drift"), _("drift"), cite, read.standard.drift_at(read.mean.value), read.weight)


def standard_resolution(read: StandardVisit, cite: Citation) -> Term:
    """Returns the term for a standard's resolution."""
    return rectangular(_key(read, "resolution"), _("resolution"), cite, read.standard.resolution / 2, read.weight)


def standard_as_stated(read: StandardVisit, x: str) -> Iterator[Term | None]:
    """Yields a standard's optional terms (TH-007 6.1.1). Once stated, they count in any procedure."""
    standard = read.standard

    def cite(subscript: str) -> Citation:
        return Citation(f"δ{x}_{read.number},{subscript}", "TH-007 6.1.1")

    if standard.readout_calibration is not None:
        key, label = _key(read, "readout_calibration"), _("calibration of the readout")
        yield Term(key, label, cite("lc"), float(standard.readout_calibration), read.weight, Distribution.NORMAL)
    yield if_stated(
        _key(read, "readout_drift"), _("drift of the readout"), cite("ld"), standard.readout_drift, read.weight
    )
    yield if_stated(_key(read, "repeatability"), _("repeatability"), cite("r"), standard.repeatability, read.weight)
    yield if_stated(_key(read, "hysteresis"), _("hysteresis"), cite("h"), standard.hysteresis, read.weight)
    yield if_stated(_key(read, "influence"), _("influence quantities"), cite("mi"), standard.influence, read.weight)
    if standard.influence_per_kelvin is not None and read.air_difference is not None:
        half_width = standard.influence_per_kelvin * read.air_difference
        key, label = _key(read, "air_temperature"), _("influence of the air temperature")
        yield rectangular(key, label, cite("mt"), half_width, read.weight)


def chamber_terms(
    chamber: Chamber,
    visit: ComparisonVisit,
    repeats: Sequence[Repeat],
    stability: Citation,
    uniformity: Citation,
    *,
    by_width: bool = False,
) -> Iterator[Term]:
    """Yields the terms for the chamber's stability and uniformity.

    Each is the stated figure over √3 or, with `by_width`, a full width over √12. Widening a repeat also widens the
    budget of its first visit.
    """
    level = exact(visit.reference)
    halves = 2 if by_width and chamber.width == "full" else 1
    visits: list[Visit] = [visit, *(repeat.again for repeat in repeats if repeat.first is visit)]
    widened = [
        visited.acceptance for visited in visits if isinstance(visited, ComparisonVisit) and visited.point.widened
    ]
    for name, cite, (stated_label, observed_label), stated, criteria in (
        (
            "stability",
            stability,
            (_("stability"), _("stability, as observed")),
            chamber.stability_at(level),
            [acceptance.stability for acceptance in widened],
        ),
        (
            "uniformity",
            uniformity,
            (_("uniformity"), _("uniformity, as observed")),
            chamber.uniformity_at(level),
            [acceptance.agreement for acceptance in widened],
        ),
    ):
        figure: Decimal = max(
            [stated, *(criterion.difference for criterion in criteria if criterion and criterion.fails)]
        )
        label = observed_label if figure > stated else stated_label
        yield rectangular(f"chamber.{name}", label, cite, figure / halves, 1.0)


def chamber_interpolation(chamber: Chamber, x: str, clause: str) -> Iterator[Term | None]:
    """Yields the terms for interpolating the chamber's stability and uniformity.

    PC-026 names these two with no formula, so they count only where the laboratory states them.
    """
    for name, label, subscript, half_width in (
        ("stability", _("interpolation of the stability"), "IE", chamber.stability_interpolation),
        ("uniformity", _("interpolation of the uniformity"), "IU", chamber.uniformity_interpolation),
    ):
        yield if_stated(f"chamber.{name}_interpolation", label, Citation(f"δ{x}_{subscript}", clause), half_width, 1.0)
