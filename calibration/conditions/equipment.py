"""The standards, and the chamber or generator."""

from collections.abc import Iterator

from calibration.conditions.case import WORDS, Case
from calibration.equipment import Bench
from instruments.models import Status
from instruments.worksheets import StandardInUse
from metrology.findings import Finding
from metrology.procedure import Elsewhere
from metrology.wording import gettext_noop as _

OUT_OF_SERVICE = Elsewhere("ISO/IEC 17025 6.4.9")
CALIBRATION = Elsewhere("ISO/IEC 17025 6.4.6")


def findings(case: Case) -> Iterator[Finding]:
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
                    "The drift of %(code)s in %(quantity)s is unknown. Add an earlier certificate, the maker's "
                    "accuracy or a yearly rate."
                )
                yield case.missing(template, code=used.standard.code, quantity=WORDS[used.quantity])
        if case.run.chamber:
            yield from _of_chamber(case, bench)


def _of_standard(case: Case, used: StandardInUse) -> Iterator[Finding]:
    run, standard = case.run, used.standard
    named = {"code": standard.code, "quantity": WORDS[used.quantity]}
    # An amendment that allows for what went wrong with the standard need not wait for its return.
    if standard.status == Status.SUSPENDED and all(one.standard_id != standard.pk for one in case.job.revisions.all()):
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
    if run.generator:
        return
    asked = case.procedure.methods[used.quantity].standard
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


def _of_chamber(case: Case, bench: Bench) -> Iterator[Finding]:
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
