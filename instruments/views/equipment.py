"""Pages that standards, chambers and generators share. The route says which model."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from instruments.actions.equipment import set_status
from instruments.forms.equipment import StatusForm
from instruments.models import Status
from instruments.models.equipment import Equipment
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from lab.views.forms import form_page, posted


@allowed(Can.KEEP_EQUIPMENT)
def change_status(request: Request, pk: int, model: type[Equipment]) -> HttpResponse:
    record = find(request, model, pk)
    form = StatusForm(*posted(request), user=request.user, subject=record)
    title = _("Change status") if request.user.can(Can.MANAGE_QUALITY) else _("Suspend")
    return form_page(
        request,
        form,
        lambda: set_status(request.user, record, Status(form.cleaned_data["status"]), form.cleaned_data["reason"]),
        title=title,
        submit=title,
        done=_("Saved."),
        back=record.get_absolute_url(),
        parent=record,
        intro=_(
            "While it is suspended, no job that used it can be computed or approved. The quality manager ends a "
            "suspension."
        ),
    )
