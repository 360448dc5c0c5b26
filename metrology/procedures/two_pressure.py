"""CENAMEP's national humidity standard (Castro, Tejedor, Prado and Acevedo): a two-pressure generator."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from itertools import chain, count
from typing import Any

import numpy as np

from metrology import terms
from metrology.budget import Citation, Distribution, Term
from metrology.conditions import Conditions
from metrology.humidity import TwoPressure
from metrology.monte_carlo import Model
from metrology.procedure import Clauses, Elsewhere, Method, Preparation, Procedure, Reference, StandardRequirements
from metrology.quantities import Quantity
from metrology.references.standards import terms as reference
from metrology.references.standards.visits import StandardVisit
from metrology.rounding import exact, to_places, to_significant
from metrology.visits import Mean, Repeat, Visit, indication_at
from metrology.wording import gettext_noop as _
from metrology.worksheet import GeneratorWorksheet, Standard
from metrology.worksheet.generator import CHANNELS, GeneratorPoint, Input

NORMAL, RECTANGULAR = Distribution.NORMAL, Distribution.RECTANGULAR

# Each input's symbol, and the equation that lists its components.
INPUTS = {
    Input.SATURATOR_PRESSURE: ("P_s", 5),
    Input.CHAMBER_PRESSURE: ("P_c", 6),
    Input.SATURATOR_TEMPERATURE: ("T_s", 7),
    Input.CHAMBER_TEMPERATURE: ("T_c", 8),
    Input.SATURATOR_VAPOUR_PRESSURE: ("e_s", 9),
    Input.CHAMBER_VAPOUR_PRESSURE: ("e_c", 9),
    Input.SATURATOR_ENHANCEMENT_FACTOR: ("f_s", 9),
    Input.CHAMBER_ENHANCEMENT_FACTOR: ("f_c", 9),
    Input.HUMIDITY: ("HR_ref", 9),
}

# The components of equations 5 to 9 that the laboratory states. The others come from the sensors' records.
_OF_PRESSURE = {_("reproducibility"): RECTANGULAR, _("hysteresis"): RECTANGULAR}
STATED_COMPONENTS = {
    Input.SATURATOR_PRESSURE: _OF_PRESSURE,
    Input.CHAMBER_PRESSURE: _OF_PRESSURE,
    Input.SATURATOR_TEMPERATURE: dict.fromkeys(
        (
            _("repeatability"),
            _("self-heating"),
            _("saturator efficiency"),
            _("hysteresis"),
            _("uniformity"),
            _("impurities in the air"),
            _("impurities in the water"),
        ),
        RECTANGULAR,
    ),
    Input.CHAMBER_TEMPERATURE: dict.fromkeys(
        (_("reproducibility"), _("self-heating"), _("homogeneity"), _("stability"), _("hysteresis")), RECTANGULAR
    ),
    **{name: {_("formulation"): NORMAL} for name in Input if name.quantity is None},
    Input.HUMIDITY: {_("generator to chamber"): RECTANGULAR, _("enhancement factor"): NORMAL},
}


@dataclass(frozen=True)
class GeneratorVisit(Visit):
    """A visit whose reference is computed from a generator's pressures and temperatures."""

    point: GeneratorPoint
    means: Mapping[Input, Mean]
    state: TwoPressure

    def reference_readings(self) -> list[float]:
        """Returns the generated humidity for each row of readings."""
        channels = [self.point.readings.channels[channel] for channel in CHANNELS]
        rows = (dict(zip(CHANNELS, map(float, row), strict=True)) for row in zip(*channels, strict=True))
        try:
            return [replace(self.state, **row).relative_humidity() for row in rows]  # type: ignore[arg-type]
        except (ValueError, ArithmeticError):  # a stray reading, which has a finding of its own
            return super().reference_readings()


def visit(sheet: GeneratorWorksheet, point: GeneratorPoint) -> GeneratorVisit:
    """Reduces a point's readings to a visit. The reference is equation 1 at the means of the four channels."""
    means = {channel: Mean.of(point.readings.channels[channel]) for channel in CHANNELS}
    state = TwoPressure(
        **{name.value: float(mean.value) for name, mean in means.items()}, ice_below_zero=sheet.generator.ice_below_zero
    )
    air = to_places(state.chamber_temperature, 2)
    return GeneratorVisit(point, state.relative_humidity(), indication_at(sheet, point), air, means, state)


def budget(sheet: GeneratorWorksheet, visit: GeneratorVisit, repeats: Sequence[Repeat]) -> Iterator[Term | None]:
    """Yields the terms at one point (equation 10)."""
    components = (*visit.point.components, *sheet.generator.components)
    for name, sensitivity in sensitivities(visit.state).items():
        symbol, equation = INPUTS[name]
        clause = f"CENAMEP eq. {equation}"
        used_keys = {f"{name}.scatter"}
        if name in visit.means:
            yield terms.scatter(f"{name}.scatter", Citation(symbol, clause), visit.means[name], sensitivity)
        for component in components:
            if component.input is not name:
                continue
            # Two terms under one key would be combined as one.
            keys = chain([f"{name}.{component.name}"], (f"{name}.{component.name} ({n})" for n in count(2)))
            key = next(candidate for candidate in keys if candidate not in used_keys)
            used_keys.add(key)
            uncertainty = float(component.standard_uncertainty)
            yield Term(
                key, component.name, Citation(f"δ{symbol}", clause), uncertainty, sensitivity, component.distribution
            )

    yield terms.instrument_scatter(visit, Citation("HR_x", "CENAMEP eq. 9"))
    yield terms.instrument_resolution(sheet.instrument, Citation("δHR_x,res", "CENAMEP eq. 9"))
    yield terms.instrument_influence(sheet.instrument, "HR")
    if PROCEDURE.uses_hysteresis(sheet):
        yield terms.hysteresis(repeats, Citation("δHist_x", "CENAMEP eq. 9"))
    else:
        yield terms.reproducibility(repeats, Citation("δHR_x,rep", "CENAMEP eq. 9"))


def sensor_components(name: Input, sensor: Standard, mean: Decimal, correction: Decimal) -> list[dict[str, Any]]:
    """Returns the components of equations 5 to 8 that a sensor's record gives at one point, in a worksheet's form."""
    read = StandardVisit(1, sensor, Mean(mean, 0.0, 1), 1.0)
    cite = Citation("", "")
    interpolation = reference.standard_interpolation(read, cite)
    sensor_terms = [
        reference.standard_calibration(read, cite),
        *([interpolation] if exact(interpolation.standard_uncertainty) else []),
        reference.standard_resolution(read, cite),
        reference.standard_drift(read, cite),
        *filter(None, reference.standard_as_stated(read, "")),
    ]
    return [
        {
            "input": name.value,
            "name": term.label,
            "distribution": term.distribution.value,
            "standard_uncertainty": to_significant(term.standard_uncertainty, 9),
            "correction_applied": correction if term is sensor_terms[0] else None,
        }
        for term in sensor_terms
    ]


def sensitivities(state: TwoPressure) -> dict[Input, float]:
    """Returns the partial derivatives of equation 1 at this point."""
    import GTC

    errors = {name: GTC.ureal(0, 1) for name in Input}
    generated = state.relative_humidity({name.value: error for name, error in errors.items()}, GTC)
    return {name: float(GTC.reporting.sensitivity(generated, error)) for name, error in errors.items()}


def model(visit: GeneratorVisit) -> Model:
    """Returns equation 1 as a function of its inputs' errors, for the Monte Carlo check."""
    return partial(visit.state.relative_humidity, maths=np)


PROCEDURE: Procedure = Procedure(
    key="two-pressure",
    name="CENAMEP",
    edition="2023",
    issuer="CENAMEP",
    title=_("Two-pressure method of Panama's national standard of relative humidity"),
    principle=_(
        "Direct comparison with the humidity made by a two-pressure generator, computed with Hardy's ITS-90 "
        "formulations"
    ),
    reference=Reference(GeneratorWorksheet, visit, Conditions, model),
    standards=0,
    readings_per_point=10,
    methods={
        Quantity.HUMIDITY: Method(
            range=None,
            usual_points=(30, 50, 70, 90, 30),
            standard=StandardRequirements("2"),
            clauses=Clauses(
                scope="3.3",
                chamber="eq. 8",
                steady_state="3.1",
                readings="3.1",
                curve="3.1",
                repeat="eq. 9",
                order=Elsewhere("DKD-R 5-7"),
                batteries=Elsewhere("PC-026 6.1.2"),
                immersion=Elsewhere("PC-026 6.1.5"),
                fixed_air_temperature="3.3",
            ),
        )
    },
    preparation=Preparation(
        ambient_clause=Elsewhere("ISO/IEC 17025 6.3.3"),
        ambient=None,
        monitor_clause=Elsewhere("ISO/IEC 17025 6.3.3"),
        settling_minutes=None,
    ),
    budget=budget,
    repeat_term="hysteresis",
)
