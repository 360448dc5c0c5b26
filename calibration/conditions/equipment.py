"""The standards, and the chamber or generator."""

from collections.abc import Iterator

from calibration.conditions.case import WORDS, RunCase
from calibration.equipment import Bench
from instruments.models import Status
from instruments.studies import CURVE_OF_STANDARD_STRAYS
from instruments.worksheets import StandardInUse
from metrology.conditions import departure_values
from metrology.findings import Finding
from metrology.procedure import Elsewhere
from metrology.quantities import SAME_AIR
from metrology.rounding import to_places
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
        if case.run.chamber:
            yield from _of_chamber(case, bench)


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
    if run.generator:
        # A generator's worksheet has no certificates, so this test of them is made here.
        if used.channel and used.table and (departure := used.sensor.departure):
            values = {"code": standard.code, "unit": used.quantity.unit, **departure_values(departure)}
            yield case.finding("curve_strays", case.clauses.curve, CURVE_OF_STANDARD_STRAYS, **values)
        return
    if _is_used_in_unknown_air(used):
        template = _(
            "The certificate of %(code)s states no air temperature, and the air was at about %(value)s °C, far from a "
            "room's."
        )
        air = to_places(used.air or 0, 0)
        yield case.finding("standard_temperature", Elsewhere("TH-007 6.1.1"), template, code=standard.code, value=air)
    asked = case.procedure.method_for(used.quantity).standard
    if asked.external_sensor and not standard.external_sensor:
        yield case.finding(
            "standard_sensor", asked.clause, _("The standard %(code)s has no external sensor."), code=standard.code
        )
    if asked.response_seconds and (standard.response_seconds or 0) > asked.response_seconds:
        template = _("The standard %(code)s responds in %(seconds)s s; the procedure permits %(limit)s s.")
        yield case.finding(
            "standard_response",
            asked.clause,
            template,
            code=standard.code,
            seconds=standard.response_seconds,
            limit=asked.response_seconds,
        )


def _is_used_in_unknown_air(used: StandardInUse) -> bool:
    """Where its table states an air temperature, the worksheet's own conditions test it."""
    if used.air is None or used.table is None or used.table.air_temperature is not None:
        return False
    return abs(used.air - used.table.air) > SAME_AIR


def _of_chamber(case: RunCase, bench: Bench) -> Iterator[Finding]:
    run, characterization, word = case.run, bench.characterization, WORDS[bench.quantity]
    if characterization is None:
        template = _("The chamber %(code)s has no characterization in %(quantity)s dated %(day)s or earlier.")
        yield case.missing(template, code=run.enclosure.code, quantity=word, day=run.started_on)
        return
    if characterization.valid_until < run.last_day:
        clause = case.procedure.methods[bench.quantity].clauses.chamber
        template = _(
            "The chamber's characterization in %(quantity)s expired on %(until)s, before the measurement ended."
        )
        yield case.finding(
            "characterization_expired", clause, template, quantity=word, until=characterization.valid_until
        )
    if (limit := characterization.load_limit) is None:
        return
    if run.load is None:
        yield case.missing(_("The run lacks the chamber's load, which its characterization limits."))
    elif run.load > limit:
        template = _(
            "The load took %(load)s %% of the chamber's working volume; its characterization permits %(limit)s %%."
        )
        yield case.finding("overloaded", case.preparation.load_clause, template, load=run.load, limit=limit)
