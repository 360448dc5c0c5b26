from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments import doubts
from instruments.checks import judge_check
from instruments.models import IntermediateCheck, Maintenance, Standard, Status
from instruments.trends import suggested_months
from lab.actions.records import locked, save_record
from lab.audit import Actor
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.models.base import Record
from lab.permissions import Can


@transaction.atomic
def record_check(user: User, check: IntermediateCheck) -> IntermediateCheck:
    """A suspended standard can be checked. One that fails is suspended, and its past work is assessed."""
    actor, check.checked_by = Actor.permitted(user, Can.KEEP_EQUIPMENT), user
    check.full_clean()
    _refuse_repeat(check, "standard", "checked_on", "quantity", "indication", "against", "reference_value")
    table = judge_check(check)
    save_record(actor, check, action=gettext_noop("Checked"))
    if check.has_failed:
        if (standard := locked(check.standard)).status == Status.IN_SERVICE:
            standard.status = Status.SUSPENDED
            save_record(actor, standard, f"En = {check.en}", action=gettext_noop("Suspended by a failed check"))
        doubts.after_failed_check(check, table)
    return check


def _refuse_repeat(entry: Record, *names: str) -> None:
    """The back button invites a second Save, and such an entry can never be removed."""
    if type(entry)._base_manager.filter(**{name: getattr(entry, name) for name in names}).exists():
        raise Refusal(_("This is already on record."))


@transaction.atomic
def record_maintenance(user: User, entry: Maintenance) -> Maintenance:
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    _refuse_repeat(entry, "equipment", "done_on", "work")
    return save_record(actor, entry, action=gettext_noop("Maintenance recorded"))


@transaction.atomic
def accept_interval(user: User, standard: Standard, months: int) -> Standard:
    """For its next certificates. A shorter one also brings forward the end of those in force."""
    actor, standard, today = Actor.permitted(user, Can.MANAGE_QUALITY), locked(standard), Laboratory.get().today()
    if months != suggested_months(standard, today):
        raise Refusal(_("The suggestion has changed. Look at it again."))
    standard.interval_months = months
    save_record(actor, standard, action=gettext_noop("Suggested interval accepted"))
    tables = (standard.table_on(channel.quantity, today) for channel in standard.channels.all())
    for certificate in {table.certificate for table in tables if table}:
        if (until := max(today, certificate.measured_on + relativedelta(months=months))) < certificate.valid_until:
            certificate.valid_until = until
            save_record(actor, certificate, action=gettext_noop("Suggested interval accepted"))
    return standard
