from django.utils.translation import gettext as _

from calibration.models import Authorization, Run
from lab.errors import Refusal
from lab.models import Laboratory, User

PERFORM, SIGN = Authorization.Activity.PERFORM, Authorization.Activity.SIGN


def lack_of_authorization(user: User, run: Run, activity: str) -> str:
    """Returns why the user may not perform or sign the run's procedure, or "" if they may."""
    held = user.authorizations.filter(procedure=run.procedure, activity=activity).first()
    if held and held.until >= Laboratory.get().today():
        return ""
    message = (
        _("You are not authorized to sign %(procedure)s.")
        if activity == SIGN
        else _("You are not authorized to perform %(procedure)s.")
    )
    advice = (
        _("Your authorization ended on %(day)s.") % {"day": held.until}
        if held
        else _("The quality manager can authorize you, under Quality.")
    )
    return f"{message % {'procedure': run.get_procedure_display()}} {advice}"


def require_performer(user: User, run: Run | None) -> None:
    """Refuses a user who is not authorized to perform the run's procedure."""
    if run and (lack := lack_of_authorization(user, run, PERFORM)):
        raise Refusal(lack)
