"""The run's dates, what was done before it, and the room."""

from collections.abc import Iterator

from calibration.conditions.case import RECORDS, WORDS, Case, RunCase
from instruments.models import Status
from metrology.findings import Finding
from metrology.quantities import ROOM_CONDITIONS, Quantity
from metrology.wording import gettext_noop as _


def findings(case: Case) -> Iterator[Finding]:
    run = case.run
    preparation = case.preparation
    received = case.job.order.received_on
    if run.last_day > case.laboratory.today():
        yield case.blocker("future_date", RECORDS, _("The run's date, %(day)s, is still to come."), day=run.last_day)
    if run.started_on < received:
        template = _("The run began on %(day)s, before the instrument was received on %(received)s.")
        yield case.blocker("before_receipt", RECORDS, template, day=run.started_on, received=received)
    # An instrument received on the day cannot have stood a whole one, whatever the run says.
    if preparation.conditioning_hours and (
        (run.conditioning_hours or 0) < preparation.conditioning_hours or run.started_on == received
    ):
        template = _(
            "The records do not show that the instrument stood %(hours)s h in the laboratory before its calibration."
        )
        yield case.finding(
            "conditioning", preparation.conditioning_clause, template, hours=preparation.conditioning_hours
        )
    if preparation.inspection_clause and not run.chamber_inspected:
        yield case.finding(
            "chamber_uninspected",
            preparation.inspection_clause,
            _("No inspection of the chamber before the run is recorded."),
        )
    if (
        preparation.settling_minutes
        and run.settling_minutes is not None
        and run.settling_minutes < preparation.settling_minutes
    ):
        template = _("Each point was read after %(minutes)s min of steady state; the procedure asks for %(asked)s min.")
        yield case.finding(
            "settling",
            case.clauses.steady_state,
            template,
            minutes=run.settling_minutes,
            asked=preparation.settling_minutes,
        )
    yield from _of_drying(case)
    yield from of_room(case)


def _of_drying(case: Case) -> Iterator[Finding]:
    run = case.run
    drying = case.preparation.drying
    points = case.grid.points_of(case.job, Quantity.HUMIDITY)
    if drying is None or not points:
        return
    if not run.drying_hours or run.drying_humidity is None:
        yield case.finding("drying", drying.clause, _("No drying of the sensor before the calibration is recorded."))
        return
    if run.drying_hours < drying.hours:
        template = _("The sensor was dried for %(hours)s h; the procedure asks for %(asked)s h.")
        yield case.finding("drying", drying.clause, template, hours=run.drying_hours, asked=drying.hours)
    if run.drying_humidity >= points[0].nominal or run.drying_humidity > (drying.highest_humidity or 100):
        template = _("The sensor was dried at %(value)s %(unit)s, which is not as dry as the procedure asks.")
        yield case.finding(
            "drying_humidity", drying.clause, template, value=run.drying_humidity, unit=Quantity.HUMIDITY.unit
        )


def of_room(case: RunCase) -> Iterator[Finding]:
    run = case.run
    monitor = case.run.ambient_monitor
    preparation = case.preparation
    if monitor.status == Status.SUSPENDED:
        yield case.finding(
            "monitor_suspended",
            preparation.monitor_clause,
            _("The ambient monitor %(code)s is suspended."),
            code=monitor.code,
        )
    for quantity in ROOM_CONDITIONS:
        span, quantity_name = run.ambient(quantity), WORDS[quantity]
        if span is None:
            template = _("The run lacks the lowest and highest ambient %(quantity)s.")
            yield case.blocker("missing_ambient", RECORDS, template, quantity=quantity_name)
        limits = preparation.ambient[quantity] if preparation.ambient else case.laboratory.room_limits(quantity)
        values = {"quantity": quantity_name, "unit": quantity.unit, "from": span and span.low, "to": span and span.high}
        if span and not all(map(limits.holds, span)):
            template = _(
                "The ambient %(quantity)s was %(from)s to %(to)s %(unit)s; it must be within %(low)s to %(high)s "
                "%(unit)s."
            )
            yield case.finding("ambient", preparation.ambient_clause, template, **values, **limits._asdict())
        table = monitor.table_on(quantity, run.started_on)
        if table is None or table.certificate.valid_until < run.last_day:
            template = _(
                "The ambient monitor %(code)s had no valid calibration in %(quantity)s on the day of measurement."
            )
            yield case.finding(
                "monitor_uncalibrated", preparation.monitor_clause, template, code=monitor.code, quantity=quantity_name
            )
            continue
        levels = [row["reference"] for row in table.rows]
        slack = quantity.scale.same_level
        if span and (span.low < min(levels) - slack or span.high > max(levels) + slack):
            template = _(
                "The ambient monitor's calibration does not cover the %(from)s to %(to)s %(unit)s that it measured."
            )
            yield case.finding("monitor_range", preparation.monitor_clause, template, **values)
