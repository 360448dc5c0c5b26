"""INACAL PC-026:2019. Hygrometers and ambient thermometers, against one standard in a climatic chamber."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from metrology import terms
from metrology.budget import Citation, Term
from metrology.procedure import Clauses, Method, Preparation, Procedure, StandardRequirements
from metrology.quantities import Interval, Quantity
from metrology.references import standards
from metrology.references.standards import terms as reference
from metrology.references.standards.visits import ComparisonVisit
from metrology.visits import Repeat
from metrology.wording import gettext_noop
from metrology.worksheet import ComparisonWorksheet


def budget(sheet: ComparisonWorksheet, visit: ComparisonVisit, repeats: Sequence[Repeat]) -> Iterator[Term | None]:
    """Yields the terms at one point: equation 5 and table 1 for humidity, equation 21 and table 2 for temperature."""
    x = sheet.quantity.symbol

    def equation(for_humidity: int, for_temperature: int, symbol: str = "") -> Citation:
        return Citation(symbol, f"PC-026 eq. {for_humidity if x == 'h' else for_temperature}")

    for standard in visit.standards:
        yield reference.standard_scatter(standard, equation(6, 22, f"{x}_S"))
        yield reference.standard_calibration(standard, equation(7, 23, f"δ{x}_C"))
        yield reference.standard_interpolation(standard, equation(8, 24, f"δ{x}_IC"))
        yield reference.standard_drift(standard, equation(9, 25, f"δ{x}_DS"))
        yield reference.standard_resolution(standard, equation(10, 26, f"δ{x}_RS"))
        yield from reference.standard_as_stated(standard, x)

    # The stated figures over √3, whether they are half or full widths.
    yield from reference.chamber_terms(
        sheet.chamber, visit, repeats, equation(11, 27, f"δ{x}_E"), equation(12, 28, f"δ{x}_U")
    )
    yield from reference.chamber_interpolation(sheet.chamber, x, equation(5, 21).clause)

    yield terms.instrument_scatter(visit, equation(13, 29, f"{x}_X"))
    yield terms.instrument_resolution(sheet.instrument, equation(14, 30, f"δ{x}_RX"))
    yield terms.instrument_influence(sheet.instrument, x)
    if PROCEDURE.uses_hysteresis(sheet):
        yield terms.hysteresis(repeats, Citation(f"δ{x}_Xhys", "DKD-R 5-7"))
    else:
        # Only humidity must be repeated, but a repeat of temperature counts in the same way.
        yield terms.reproducibility(repeats, Citation(f"δ{x}_Xrep", "PC-026 eq. 15"))


HUMIDITY = Method(
    range=Interval.of(10, 95),
    usual_points=(40, 60, 90, 40),
    standard=StandardRequirements(
        clause="4.1",
        calibrated_range=Interval.of(10, 95),
        resolution=Decimal("0.1"),
        permitted_error=Decimal("2.5"),
        expanded_uncertainty=Decimal("2.0"),
        response_seconds=60,
        external_sensor=True,
    ),
    clauses=Clauses(
        scope="2",
        chamber="4.4",
        batteries="6.1.2",
        vents="6.1.3",
        immersion="6.1.5",
        steady_state="6.1.8",
        readings="6.1.10",
        order="6.1.11",
        repeat="6.1.12",
        curve="eq. 8",
    ),
)

TEMPERATURE = Method(
    range=Interval.of(10, 40),
    usual_points=(15, 25, 30),
    standard=StandardRequirements(
        clause="4.2",
        calibrated_range=Interval.of(10, 40),
        resolution=Decimal("0.1"),
        permitted_error=Decimal("0.5"),
        expanded_uncertainty=Decimal("0.2"),
        response_seconds=60,
        external_sensor=True,
    ),
    clauses=Clauses(
        scope="2",
        chamber="4.4",
        batteries="6.2.1",
        vents="6.2.2",
        immersion="6.2.4",
        steady_state="6.2.7",
        readings="6.2.9",
        order="6.2.10",
        curve="eq. 24",
    ),
)

PROCEDURE: Procedure = Procedure(
    key="pc-026",
    name="PC-026",
    edition="2019",
    issuer="INACAL",
    title=gettext_noop("Calibration of hygrometers and ambient thermometers"),
    principle=gettext_noop("Direct comparison with a reference standard in a climatic chamber"),
    reference=standards.STANDARDS,
    standards=1,
    readings_per_point=10,
    methods={Quantity.HUMIDITY: HUMIDITY, Quantity.TEMPERATURE: TEMPERATURE},
    preparation=Preparation(
        ambient_clause="5.5",
        ambient={Quantity.HUMIDITY: Interval.of(30, 80), Quantity.TEMPERATURE: Interval.of(18, 28)},
        monitor_clause="4.3",
        settling_minutes=30,
        sensors=("capacitive", "resistive"),
        self_heating_clause="5.10",
        load_clause="5.11",
    ),
    budget=budget,
    takes_chamber_ranges=True,  # 3.6 and 3.21
)
