"""SENAMHI IN-DRD-008, version 01. Meters of air temperature and humidity, against two standards, in ten cycles."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from metrology import terms
from metrology.budget import Citation, Term
from metrology.procedure import Clauses, Drying, Method, Preparation, Procedure, Routine, StandardRequirements
from metrology.quantities import Interval, Quantity
from metrology.references import standards
from metrology.references.standards import terms as reference
from metrology.references.standards.visits import ComparisonVisit
from metrology.visits import Repeat
from metrology.wording import gettext_noop
from metrology.worksheet import ComparisonWorksheet


def budget(sheet: ComparisonWorksheet, visit: ComparisonVisit, repeats: Sequence[Repeat]) -> Iterator[Term | None]:
    """Yields the terms at one point: equations 13 and 14 for the reference, and 30 and 31 for the correction."""
    x = sheet.quantity.symbol

    def equation(for_temperature: int, symbol: str) -> Citation:
        """The equation for humidity always follows the one for temperature."""
        number = for_temperature + 1 if x == "h" else for_temperature
        return Citation(symbol, f"IN-DRD-008 eq. {number}")

    # The calibration system: equations 13 and 14. Each standard has sensitivity ½ (eq. 15).
    for standard in visit.standards:
        n = standard.number
        yield reference.standard_scatter(standard, equation(16, f"{x}_{n}"))  # one term each, as in its tables
        yield reference.standard_calibration(standard, equation(18, f"δ{x}_c{n}"))
        yield reference.standard_drift(standard, equation(20, f"δ{x}_d{n}"))
        yield reference.standard_resolution(standard, equation(22, f"δ{x}_{n},res"))
        yield reference.standard_interpolation(standard, equation(24, f"δ{x}_{n},int"))
        yield from reference.standard_as_stated(standard, x)
    yield from reference.chamber_terms(sheet.chamber, visit, repeats, equation(28, f"δ{x}_e"), equation(26, f"δ{x}_u"))
    yield from reference.chamber_interpolation(sheet.chamber, x, "PC-026 eq. 5")

    # The correction: equations 30 and 31, which include the scatter that their text says is left out.
    yield terms.instrument_scatter(visit, equation(32, f"{x}_x"))
    yield terms.instrument_resolution(sheet.instrument, equation(34, f"δ{x}_x,res"))
    yield terms.instrument_influence(sheet.instrument, x)
    if PROCEDURE.uses_hysteresis(sheet):
        yield terms.hysteresis(repeats, Citation(f"δ{x}_x,hys", "DKD-R 5-7"))
    else:
        yield terms.reproducibility(repeats, Citation(f"δ{x}_x,rep", "IN-DRD-008 eq. 36"))


CLAUSES = Clauses(
    scope="2",
    chamber="3.6 step 03",
    batteries="3.6 step 04",
    immersion="3.6 step 06",
    steady_state="3.7 step 01",
    readings="3.7 step 01",
    order="3.7 step 01",
    acceptance="3.7 step 01",
    curve="3.7 step 02",
)
STANDARD = StandardRequirements("3.6 step 03", resolution=Decimal("0.1"), response_seconds=60, external_sensor=True)

PROCEDURE: Procedure = Procedure(
    key="in-drd-008",
    name="IN-DRD-008",
    edition="01",
    issuer="SENAMHI",
    title=gettext_noop("Calibration of meters of temperature and humidity in air"),
    principle=gettext_noop(
        "Comparison with two reference standards in a medium of controlled temperature and humidity"
    ),
    reference=standards.STANDARDS,
    standards=2,
    readings_per_point=10,
    methods={
        Quantity.HUMIDITY: Method(
            range=Interval.of(20, 95),  # clause 2 ends at 90, but 3.7 offers 95 as the last point
            usual_points=(20, 40, 60, 80, 90, 20),
            standard=replace(
                STANDARD,
                calibrated_range=Interval.of(10, 95),
                permitted_error=Decimal("2.0"),
                expanded_uncertainty=Decimal("2.0"),
            ),
            clauses=replace(CLAUSES, repeat="eq. 36", fixed_air_temperature="3.7 step 01"),
        ),
        Quantity.TEMPERATURE: Method(
            range=Interval.of(-20, 40),
            usual_points=(-20, -10, 0, 10, 20, 30, 40),
            standard=replace(
                STANDARD,
                calibrated_range=Interval.of(-20, 40),
                permitted_error=Decimal("0.1"),
                expanded_uncertainty=Decimal("0.2"),
            ),
            clauses=CLAUSES,
        ),
    },
    preparation=Preparation(
        ambient_clause="3.5",
        ambient={Quantity.HUMIDITY: Interval.of(30, 80), Quantity.TEMPERATURE: Interval.of(18, 28)},
        monitor_clause="3.4",
        settling_minutes=20,
        sensors=("capacitive",),
        temperature_sensors=("thermistor", "platinum"),
        drying=Drying("3.6 step 06", hours=3, highest_humidity=10),
        conditioning_hours=24,
        conditioning_clause="3.6 step 02",
        inspection_clause="3.6 step 05",
        reading_seconds=30,
    ),
    budget=budget,
    routines=(Routine.SEQUENTIAL, Routine.SIMULTANEOUS),
    has_two_tables=True,
    form="FOR-DRD-003",
    reports_when_inaccurate=True,  # 3.7 step 05; clause 3.8 has it the wrong way round
)
