"""Tests a job's records against its procedure. `metrology.conditions` tests the figures."""

from collections.abc import Iterator, Sequence
from datetime import date

from calibration.equipment import Bench, StandardInUse
from calibration.grid import Grid
from calibration.models import Job, Point
from instruments.models import Status
from metrology.findings import Finding
from metrology.quantities import Quantity
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _

RECORDS = "ISO/IEC 17025 7.5.1"
OUT_OF_SERVICE = "ISO/IEC 17025 6.4.9"
CALIBRATED = "ISO/IEC 17025 6.4.6"
DAMAGE = "ISO/IEC 17025 7.4.3"

QUANTITY_WORDS = {Quantity.HUMIDITY: _("humidity"), Quantity.TEMPERATURE: _("temperature")}


def _finding(code: str, clause: str, template: str, /, **values: object) -> Finding:
    return Finding(code, clause, Sentence.of(template, **values))


def _blocker(code: str, clause: str, template: str, /, **values: object) -> Finding:
    return Finding(code, clause, Sentence.of(template, **values), blocking=True)


def _missing(template: str, **values: object) -> Finding:
    return _blocker("missing_data", RECORDS, template, **values)


class RecordConditions:
    def __init__(self, job: Job, grid: Grid, benches: Sequence[Bench], today: date) -> None:
        self.job, self.grid, self.benches, self.today = job, grid, benches, today
        self.run = grid.run
        self.procedure = self.run.method
        self.cite = self.procedure.cite

    def findings(self) -> list[Finding]:
        found = [*self._of_dates(), *self._of_item(), *self._of_room()]
        for bench in self.benches:
            found += [
                *self._of_standards(bench),
                *self._of_chamber(bench),
                *self._of_readings(bench.quantity),
            ]
        # One standard often serves both quantities, and would be reported for each.
        once: dict[str, Finding] = {}
        for finding in found:
            once.setdefault(str(finding), finding)
        return list(once.values())

    def _of_dates(self) -> Iterator[Finding]:
        run, received = self.run, self.job.order.received_on
        if run.last_day > self.today:
            yield _blocker("future_date", RECORDS, _("The run's date, %(day)s, is still to come."), day=run.last_day)
        if run.started_on < received:
            template = _("The run began on %(day)s, before the instrument was received on %(received)s.")
            yield _blocker("before_receipt", RECORDS, template, day=run.started_on, received=received)

    def _of_item(self) -> Iterator[Finding]:
        job = self.job
        clauses = self.procedure.methods[job.measures[0]].clauses
        for quantity in job.measures:
            if job.instrument.channel(quantity) is None:
                yield _missing(
                    _("The instrument's record has no resolution for %(quantity)s."),
                    quantity=QUANTITY_WORDS[quantity],
                )
        if job.batteries == Job.Batteries.LOW:
            yield _finding("batteries", self.cite(clauses.batteries), _("The instrument's batteries were low."))
        if job.vents == Job.Vents.BLOCKED:
            yield _finding("vents", self.cite(clauses.vents), _("The vents of the instrument's sensor were blocked."))
        if job.damage and not job.customer_told:
            yield _finding(
                "damage",
                DAMAGE,
                _("The customer was not told of the damage found: %(damage)s"),
                damage=job.damage,
            )
        if job.immersion_depth and not job.immersion_agreed:
            template = _("The probe was immersed to %(depth)s mm only, without the customer's agreement.")
            yield _finding("immersion", self.cite(clauses.immersion), template, depth=job.immersion_depth)
        # It warms its neighbours too, so each job in the run is told, though not whose it was.
        if len(self.grid.jobs) > 1 and any(other.instrument.self_heating for other in self.grid.jobs):
            template = _("An instrument that heats the air around it shared the chamber with others.")
            yield _finding("self_heating", self.cite(self.procedure.self_heating_clause), template)

    def _of_room(self) -> Iterator[Finding]:
        monitor, monitor_clause = self.run.ambient_monitor, self.cite(self.procedure.ambient_monitor_clause)
        if monitor.status == Status.SUSPENDED:
            yield _finding(
                "monitor_suspended",
                monitor_clause,
                _("The ambient monitor %(code)s is suspended."),
                code=monitor.code,
            )
        for quantity, method in self.procedure.methods.items():
            span, word = self.run.ambient(quantity), QUANTITY_WORDS[quantity]
            if span is None:
                yield _missing(_("The run lacks the lowest and highest ambient %(quantity)s."), quantity=word)
                continue
            values = {"quantity": word, "unit": quantity.unit, "from": span.low, "to": span.high}
            if not all(map(method.ambient.holds, span)):
                template = _(
                    "The ambient %(quantity)s was %(from)s to %(to)s %(unit)s; the procedure asks for %(low)s to "
                    "%(high)s %(unit)s."
                )
                yield _finding(
                    "ambient",
                    self.cite(self.procedure.ambient_clause),
                    template,
                    **values,
                    **method.ambient._asdict(),
                )
            table = monitor.table_on(quantity, self.run.started_on)
            if table is None or table.certificate.valid_until < self.run.last_day:
                template = _(
                    "The ambient monitor %(code)s had no valid calibration in %(quantity)s on the day of measurement."
                )
                yield _finding("monitor_uncalibrated", monitor_clause, template, code=monitor.code, quantity=word)
                continue
            levels, slack = [row["reference"] for row in table.rows], quantity.scale.same_level
            if span.low < min(levels) - slack or span.high > max(levels) + slack:
                template = _(
                    "The ambient monitor's calibration does not cover the %(from)s to %(to)s %(unit)s that it measured."
                )
                yield _finding("monitor_range", monitor_clause, template, **values)

    def _of_standards(self, bench: Bench) -> Iterator[Finding]:
        needs_air = self.procedure.methods[bench.quantity].clauses.air_temperature
        if len(bench.standards) < self.procedure.standards:
            yield _missing(_("The run lacks a standard for %(quantity)s."), quantity=QUANTITY_WORDS[bench.quantity])
        if needs_air and bench.air_thermometer is None:
            yield _missing(
                _("The run lacks a standard for %(quantity)s."), quantity=QUANTITY_WORDS[Quantity.TEMPERATURE]
            )
        for sensor in bench.sensors:
            yield from self._of_standard(sensor)
        for used in bench.standards:
            if used.channel and used.table and used.drift is None:
                template = _(
                    "The drift of %(code)s in %(quantity)s is unknown. Add an earlier certificate, the maker's "
                    "accuracy or a yearly rate."
                )
                yield _missing(template, code=used.standard.code, quantity=QUANTITY_WORDS[used.quantity])

    def _of_standard(self, used: StandardInUse) -> Iterator[Finding]:
        standard, asked = used.standard, self.procedure.methods[used.quantity].standard
        named = {"code": standard.code, "quantity": QUANTITY_WORDS[used.quantity]}
        if standard.status == Status.SUSPENDED:
            yield _blocker(
                "standard_suspended",
                OUT_OF_SERVICE,
                _("The standard %(code)s is suspended."),
                code=standard.code,
            )
        if used.channel is None:
            yield _missing(_("The record of %(code)s has no resolution for %(quantity)s."), **named)
        if used.table is None:
            template = _("The standard %(code)s has no certificate in %(quantity)s dated %(day)s or earlier.")
            yield _blocker("standard_uncalibrated", CALIBRATED, template, **named, day=self.run.started_on)
        elif (certificate := used.table.certificate).valid_until < self.run.last_day:
            template = _(
                "Certificate %(number)s of the standard %(code)s expired on %(until)s, and the measurement ended on "
                "%(day)s."
            )
            yield _blocker(
                "standard_expired",
                CALIBRATED,
                template,
                code=standard.code,
                number=certificate.number,
                until=certificate.valid_until,
                day=self.run.last_day,
            )
        if not standard.external_sensor:
            yield _finding(
                "standard_sensor",
                self.cite(asked.clause),
                _("The standard %(code)s has no external sensor."),
                code=standard.code,
            )
        if (standard.response_seconds or 0) > asked.response_seconds:
            template = _("The standard %(code)s responds in %(seconds)s s; the procedure permits %(limit)s s.")
            yield _finding(
                "standard_response",
                self.cite(asked.clause),
                template,
                code=standard.code,
                seconds=standard.response_seconds,
                limit=asked.response_seconds,
            )

    def _of_chamber(self, bench: Bench) -> Iterator[Finding]:
        run, characterization, word = self.run, bench.characterization, QUANTITY_WORDS[bench.quantity]
        if run.chamber.status == Status.SUSPENDED:
            yield _blocker(
                "chamber_suspended",
                OUT_OF_SERVICE,
                _("The chamber %(code)s is suspended."),
                code=run.chamber.code,
            )
        if characterization is None:
            template = _("The chamber %(code)s has no characterization in %(quantity)s dated %(day)s or earlier.")
            yield _missing(template, code=run.chamber.code, quantity=word, day=run.started_on)
            return
        if characterization.valid_until < run.last_day:
            clause = self.cite(self.procedure.methods[bench.quantity].clauses.chamber)
            template = _(
                "The chamber's characterization in %(quantity)s expired on %(until)s, before the measurement ended."
            )
            yield _finding(
                "characterization_expired",
                clause,
                template,
                quantity=word,
                until=characterization.valid_until,
            )
        if (limit := characterization.load_limit) is None:
            return
        if run.load is None:
            yield _missing(_("The run lacks the chamber's load, which its characterization limits."))
        elif run.load > limit:
            template = _(
                "The load took %(load)s %% of the chamber's working volume; its characterization permits %(limit)s %%."
            )
            yield _finding("overloaded", self.cite(self.procedure.load_clause), template, load=run.load, limit=limit)

    def _of_readings(self, quantity: Quantity) -> Iterator[Finding]:
        points = self.grid.points_of(self.job, quantity)
        if not points:
            yield _missing(_("The run has no %(quantity)s points for this job."), quantity=QUANTITY_WORDS[quantity])
        for position, point in enumerate(points):
            if point.repeat and all(first.nominal != point.nominal for first in points[:position]):
                yield self._lacking(point, _("The first visit to this point is left out, so leave its repeat out too."))
            yield from self._of_point(point)

    def _of_point(self, point: Point) -> Iterator[Finding]:
        rows = self.grid.rows_read(self.job, point)
        if not rows:
            yield self._lacking(point, _("The instrument has no readings."))
        for column in self.grid.columns_of(self.job, point):
            if empty := [str(row) for row in rows if self.grid.value(column.cell(row)) is None]:
                template = _("%(code)s has no reading in %(unit)s beside the instrument's, in row %(rows)s.")
                yield self._lacking(point, template, code=column.name, unit=column.quantity.unit, rows=", ".join(empty))

    def _lacking(self, point: Point, template: str, **values: object) -> Finding:
        sentence = Sentence.of(template, **values)
        return Finding(
            "missing_readings", RECORDS, sentence, point.measures, point.nominal, point.repeat, blocking=True
        )
