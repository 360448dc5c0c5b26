"""The instrument, and the checks made on its receipt."""

from collections.abc import Iterator
from decimal import Decimal

from calibration.conditions.case import WORDS, Case
from calibration.models import Job
from metrology.findings import Finding
from metrology.procedure import Elsewhere
from metrology.quantities import Quantity
from metrology.rounding import to_places
from metrology.wording import gettext_noop as _


def findings(case: Case) -> Iterator[Finding]:
    job = case.job
    instrument = case.job.instrument
    clauses = case.clauses
    preparation = case.preparation
    for quantity in job.measures:
        if quantity not in case.procedure.methods:
            yield case.missing(
                _("The procedure does not cover %(quantity)s. Edit the item, or use another procedure."),
                quantity=WORDS[quantity],
            )
        if instrument.channel(quantity) is None:
            yield case.missing(
                _("The instrument's record has no resolution for %(quantity)s."), quantity=WORDS[quantity]
            )
    if (
        Quantity.HUMIDITY in job.measures
        and preparation.sensors
        and instrument.sensor not in ("", *preparation.sensors)
    ):
        yield case.finding(
            "sensor_kind",
            clauses.scope,
            _("The instrument's humidity sensor is of a kind that the procedure does not cover."),
        )
    kinds = preparation.temperature_sensors
    if Quantity.TEMPERATURE in job.measures and kinds and instrument.temperature_sensor not in ("", *kinds):
        template = _("The instrument's temperature sensor is of a kind that the procedure does not cover.")
        yield case.finding("temperature_sensor_kind", clauses.scope, template)
    if preparation.identification_clause and not (instrument.maker and instrument.model and instrument.serial):
        yield case.finding(
            "identification",
            preparation.identification_clause,
            _("The instrument lacks a maker, a model or a serial number."),
        )
    if job.batteries == Job.Batteries.LOW:
        yield case.finding("batteries", clauses.batteries, _("The instrument's batteries were low."))
    if job.vents == Job.Vents.BLOCKED:
        yield case.finding("vents", clauses.vents, _("The vents of the instrument's sensor were blocked."))
    if job.damage and not job.customer_told:
        template = _("The customer was not told of the damage found: %(damage)s")
        yield case.finding("damage", Elsewhere("ISO/IEC 17025 7.4.3"), template, damage=job.damage)
    if job.immersion_depth and not job.immersion_agreed:
        template = _("The probe was immersed to %(depth)s mm only, without the customer's agreement.")
        yield case.finding("immersion", clauses.immersion, template, depth=job.immersion_depth)
    if job.immersion_depth and preparation.immersion_test_clause and not job.immersion_tested:
        template = _("The immersion depth of %(depth)s mm was not tested by withdrawing the probe.")
        yield case.finding("immersion_untested", preparation.immersion_test_clause, template, depth=job.immersion_depth)
    yield from _of_rated_temperature(case)
    # It warms its neighbours too, so every job in the run gets the finding, which does not name the instrument.
    if len(case.grid.jobs) > 1 and any(other.instrument.self_heating for other in case.grid.jobs):
        template = _("An instrument that heats the air around it shared the chamber with others.")
        yield case.finding("self_heating", preparation.self_heating_clause, template)


def _of_rated_temperature(case: Case) -> Iterator[Finding]:
    """Tests the air against the temperatures for which the instrument is rated (TH-007 5.3).

    A temperature point outside the instrument's range has a finding of its own.
    """
    instrument = case.job.instrument
    channel = next(
        (candidate for candidate in instrument.channels.all() if candidate.quantity == Quantity.TEMPERATURE), None
    )
    lowest, highest = (channel.low, channel.high) if channel else (None, None)
    temperatures = _air_at_humidity_points(case)
    if instrument.highest_temperature is not None:
        highest = instrument.highest_temperature
        temperatures += [point.nominal for point in case.grid.points_of(case.job, Quantity.TEMPERATURE)]
    if not temperatures:
        return
    clause, margin = Elsewhere("TH-007 5.3"), Quantity.TEMPERATURE.scale.margin
    if highest is not None and max(temperatures) > highest + margin:
        template = _("The air was at %(value)s °C, above the %(limit)s °C for which the instrument is rated.")
        yield case.finding("rated_temperature", clause, template, value=to_places(max(temperatures), 1), limit=highest)
    if lowest is not None and min(temperatures) < lowest - margin:
        template = _("The air was at %(value)s °C, below the %(limit)s °C for which the instrument is rated.")
        yield case.finding("rated_temperature", clause, template, value=to_places(min(temperatures), 1), limit=lowest)


def _air_at_humidity_points(case: Case) -> list[Decimal]:
    """The mean at each point, or the run's set temperature at one that is still to be read."""
    grid, role = case.grid, case.run.reference.air_temperature_role
    temperatures = []
    for after_adjustment in case.job.stages:
        for point in grid.points_of(case.job, Quantity.HUMIDITY, after_adjustment):
            columns = [column for column in grid.columns(point) if column.channel == role]
            if readings := columns and grid.series(columns[0], grid.rows):
                temperatures.append(sum(readings, Decimal(0)) / len(readings))
            elif case.run.air_temperature is not None:
                temperatures.append(case.run.air_temperature)
    return temperatures
