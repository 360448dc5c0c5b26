"""The standards, and the chamber or generator."""

from collections.abc import Iterator

from calibration.conditions.case import WORDS, RunCase
from instruments.models import Status
from instruments.worksheets import StandardInUse
from metrology.findings import Finding
from metrology.procedure import Elsewhere
from metrology.wording import gettext_noop as _

OUT_OF_SERVICE = Elsewhere("ISO/IEC 17025 6.4.9")
CALIBRATION = Elsewhere("ISO/IEC 17025 6.4.6")


def findings(case: RunCase) -> Iterator[Finding]:
    if (enclosure := case.run.enclosure).status == Status.SUSPENDED:
        yield case.blocker("chamber_suspended", OUT_OF_SERVICE, _("%(code)s is suspended."), code=enclosure.code)
    for bench in case.benches:
        for quantity, standard in case.run.sensors_for(bench.quantity).values():
            if standard is None:
                yield case.missing(_("The run lacks a standard for %(quantity)s."), quantity=WORDS[quantity])
        for used in bench.sensors.values():
            yield from _of_standard(case, used)
        for used in bench.references.values():
            if used.channel and used.table and used.drift is None:
                template = _(
                    "The drift of %(code)s in %(quantity)s is unknown. Add the maker's accuracy, a yearly rate, or a "
                    "certificate from at least 90 days earlier."
                )
                yield case.missing(template, code=used.standard.code, quantity=WORDS[used.quantity])
        yield from case.run.reference.enclosure_findings(case, bench)


def _of_standard(case: RunCase, used: StandardInUse) -> Iterator[Finding]:
    run, standard = case.run, used.standard
    named = {"code": standard.code, "quantity": WORDS[used.quantity]}
    # An amendment that allows for what went wrong with the standard need not wait for its return.
    if standard.status == Status.SUSPENDED and standard.pk not in case.revised_standards:
        yield case.blocker("standard_suspended", OUT_OF_SERVICE, _("%(code)s is suspended."), code=standard.code)
    if used.channel is None:
        yield case.missing(_("The record of %(code)s has no resolution for %(quantity)s."), **named)
    if used.table is None:
        template = _("The standard %(code)s has no certificate in %(quantity)s dated %(day)s or earlier.")
        yield case.blocker("standard_uncalibrated", CALIBRATION, template, **named, day=run.started_on)
    elif (certificate := used.table.certificate).valid_until < run.last_day:
        template = _(
            "Certificate %(number)s of the standard %(code)s expired on %(until)s, and the measurement ended on "
            "%(day)s."
        )
        yield case.blocker(
            "standard_expired",
            CALIBRATION,
            template,
            code=standard.code,
            number=certificate.number,
            until=certificate.valid_until,
            day=run.last_day,
        )
    if used.table and used.table.reversed_rows:
        template = _(
            "Certificate %(number)s of %(code)s has an error entered as a correction in %(quantity)s. Correct its sign."
        )
        yield case.blocker("reversed_sign", CALIBRATION, template, number=used.table.certificate.number, **named)
    yield from run.reference.sensor_findings(case, used)
