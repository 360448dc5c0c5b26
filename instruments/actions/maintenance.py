from datetime import date

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments import signals
from instruments.actions.equipment import set_status
from instruments.intermediate_checks import judge_check
from instruments.intervals import ACCEPTED
from instruments.models import IntermediateCheck, Maintenance, Standard, Status, Voiding
from instruments.trends import suggested_months
from lab.actions.records import cleaned_reason, locked, save_record
from lab.audit.recording import Actor, snapshot
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.models.events import ChainHead
from lab.permissions import Can


@transaction.atomic
def record_check(user: User, check: IntermediateCheck) -> IntermediateCheck:
    """Judges an intermediate check and saves it.

    A suspended standard can be checked. One that fails is suspended, and its past work is assessed.
    """
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    check.checked_by = user
    check.full_clean()
    _refuse_repeat(check, "standard", "checked_on", "quantity", "indication", "against", "reference_value")
    judge_check(check)
    save_record(actor, check, action=gettext_noop("Checked"))
    if check.has_failed and (standard := locked(check.standard)).status == Status.IN_SERVICE:
        standard.status = Status.SUSPENDED
        save_record(actor, standard, f"En = {check.en}", action=gettext_noop("Suspended by a failed check"))
    signals.checks_changed.send(IntermediateCheck, check=check)
    return check


def _refuse_repeat(entry: IntermediateCheck | Maintenance, *names: str) -> None:
    """Refuses an entry that is already on record, as after a double click or the back button."""
    ChainHead.take_turn()
    if type(entry).objects.filter(voiding=None, **{name: getattr(entry, name) for name in names}).exists():
        raise Refusal(_("This is already on record."))


@transaction.atomic
def record_maintenance(user: User, entry: Maintenance) -> Maintenance:
    """Saves a maintenance entry, unless the same one is already on record."""
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    _refuse_repeat(entry, "equipment", "done_on", "work")
    return save_record(actor, entry, action=gettext_noop("Maintenance recorded"))


@transaction.atomic
def void_check(user: User, check: IntermediateCheck, reason: str, ends_suspension: bool = False) -> None:
    """Marks a check as entered in error, and with `ends_suspension` returns its standard to service.

    Only the quality manager voids a failed check. Its assessment stays, and no amendment can then rest on it.
    """
    actor = Actor.permitted(user, Can.MANAGE_QUALITY if check.has_failed else Can.KEEP_EQUIPMENT)
    check = locked(check)
    _void(actor, check, Voiding(intermediate_check=check, voided_by=user), reason)
    signals.checks_changed.send(IntermediateCheck, check=check)
    if ends_suspension:
        if not alone_suspends(check):
            raise Refusal(_("The standard is no longer suspended, or another check of it has failed."))
        set_status(user, check.standard, Status.IN_SERVICE, reason)


def alone_suspends(check: IntermediateCheck) -> bool:
    """Whether this check is its suspended standard's only failure since the certificates in force."""
    standard = check.standard
    others = standard.checks.filter(voiding=None).exclude(pk=check.pk)
    in_force = {channel.quantity: standard.table_on(channel.quantity, date.max) for channel in standard.channels.all()}
    for other in others:
        table = in_force.get(other.quantity)
        if other.has_failed and table and table.certificate.measured_on <= other.checked_on:
            return False
    return check.has_failed and standard.status == Status.SUSPENDED


@transaction.atomic
def void_maintenance(user: User, entry: Maintenance, reason: str) -> None:
    """Marks a maintenance entry as entered in error."""
    actor, entry = Actor.permitted(user, Can.KEEP_EQUIPMENT), locked(entry)
    _void(actor, entry, Voiding(maintenance=entry, voided_by=user), reason)


def _void(actor: Actor, entry: IntermediateCheck | Maintenance, voiding: Voiding, reason: str) -> None:
    if type(entry).objects.filter(pk=entry.pk).exclude(voiding=None).exists():
        raise Refusal(_("This is already marked as entered in error."))
    voiding.reason, voiding.voided_on = cleaned_reason(reason), Laboratory.get().today()
    voiding.save()
    actor.record(gettext_noop("Entered in error"), entry, before=snapshot(entry), reason=voiding.reason)


@transaction.atomic
def accept_interval(user: User, standard: Standard, months: int) -> Standard:
    """Adopts the suggested calibration interval for the standard's next certificates.

    A shorter one also brings forward the end of those in force.
    """
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    standard = locked(standard)
    today = Laboratory.get().today()
    if months != suggested_months(standard, today):
        raise Refusal(_("The suggested interval has changed. Review it again."))
    standard.interval_months = months
    save_record(actor, standard, action=ACCEPTED)
    tables = [table for channel in standard.channels.all() for table in standard.tables_on(channel.quantity, today)]
    for certificate in {table.certificate for table in tables}:
        until = max(today, certificate.measured_on + relativedelta(months=months))
        if until < certificate.valid_until:
            certificate.valid_until = until
            save_record(actor, certificate, action=ACCEPTED)
    return standard
