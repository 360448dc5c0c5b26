"""CEM TH-007, digital edition 1. Meters of ambient temperature and humidity, against two standards."""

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
    """Yields the terms at one point: table 1 for the reference, and table 2 for the correction."""
    x = sheet.quantity.symbol

    def system(symbol: str) -> Citation:
        return Citation(symbol, "TH-007 6.1.1")

    def item(symbol: str) -> Citation:
        return Citation(symbol, "TH-007 6.1.2")

    # The calibration system: equations 7 and 8, table 1. Each standard has sensitivity ½ (eq. 13).
    for standard in visit.standards:
        n = standard.number
        yield reference.standard_scatter(standard, system(f"{x}_{n}"))  # nothing for a single cycle
        yield reference.standard_calibration(standard, system(f"δ{x}_c{n}"))
        yield reference.standard_drift(standard, system(f"δ{x}_d{n}"))
        yield reference.standard_resolution(standard, system(f"δ{x}_{n},res"))
        yield from reference.standard_as_stated(standard, x)
        yield reference.standard_fit(standard, system(f"δ{x}_{n},int"))
    # Sensitivity 1, as in equation 7; table 1 halves them by mistake.
    yield from reference.chamber_terms(
        sheet.chamber, visit, repeats, system(f"δ{x}_e"), system(f"δ{x}_u"), by_width=True
    )
    yield from reference.chamber_interpolation(sheet.chamber, x, "PC-026 eq. 5")

    # The correction: equations 9 and 10, table 2. Only one of repeatability and hysteresis appears (annex 1).
    yield terms.instrument_scatter(visit, item(f"{x}_x"))
    yield terms.instrument_resolution(sheet.instrument, item(f"δ{x}_x,res"))
    yield terms.instrument_influence(sheet.instrument, x)
    if PROCEDURE.uses_hysteresis(sheet):
        yield terms.hysteresis(repeats, item(f"δ{x}_h"))
    else:
        yield terms.reproducibility(repeats, item(f"δ{x}_r"))


CLAUSES = Clauses(
    scope="2",
    chamber="5.1",
    batteries="5.2",
    immersion="5.3",
    steady_state="5.3",
    readings="5.3",
    order="5.3",
    repeat="5.3",
    acceptance="5.3",
    curve="6.1.1",
)

PROCEDURE: Procedure = Procedure(
    key="th-007",
    name="TH-007",
    edition="1",
    issuer="CEM",
    title=gettext_noop("Calibration by comparison of meters of ambient temperature and humidity in air"),
    principle=gettext_noop(
        "Comparison with two reference standards in a medium of controlled temperature and humidity"
    ),
    reference=standards.STANDARDS,
    standards=2,
    readings_per_point=1,
    methods={
        Quantity.HUMIDITY: Method(
            range=Interval.of(10, 90),
            usual_points=(25, 50, 75, 50),
            standard=StandardRequirements("5.1", expanded_uncertainty=Decimal("1.0"), is_preference=True),
            clauses=replace(CLAUSES, fixed_air_temperature="5.3"),
        ),
        Quantity.TEMPERATURE: Method(
            range=Interval.of(10, 40),
            usual_points=(15, 23, 35, 23),
            standard=StandardRequirements("5.1", expanded_uncertainty=Decimal("0.10"), is_preference=True),
            clauses=CLAUSES,
        ),
    },
    preparation=Preparation(
        ambient_clause="5.2",
        ambient=None,
        monitor_clause="5.1",
        settling_minutes=20,
        sensors=("capacitive", "resistive"),
        drying=Drying("5.3", hours=3),
        inspection_clause="5.2",
        identification_clause="5.2",
        immersion_test_clause="5.3",
        reading_seconds=30,
    ),
    budget=budget,
    routines=(Routine.SEQUENTIAL,),
    repeats_any_point=True,
    has_two_tables=True,
)
