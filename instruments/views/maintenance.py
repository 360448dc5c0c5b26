from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments import signals
from instruments.actions import maintenance as actions
from instruments.forms.maintenance import CheckForm, MaintenanceForm, VoidCheckForm
from instruments.models import IntermediateCheck, Maintenance, Standard
from instruments.models.equipment import Equipment
from lab.numbers import marked
from lab.permissions import Can, require
from lab.views.base import Request, allowed, find
from lab.views.forms import form_page, posted, reason_page, record_page


@allowed(Can.KEEP_EQUIPMENT)
def add_check(request: Request, pk: int) -> HttpResponse:
    standard, back = find(request, Standard, pk), reverse("standard-drift", args=[pk])
    record = IntermediateCheck(standard=standard, checked_on=request.laboratory.today())
    intro = _("Give the readings as they were shown. A check that fails suspends the standard.")
    return record_page(
        request,
        CheckForm,
        record,
        title=_("Record a check"),
        back=back,
        then=lambda check: back,
        parent=standard,
        intro=intro,
    )


@allowed(Can.KEEP_EQUIPMENT)
def void_check(request: Request, pk: int) -> HttpResponse:
    check = find(request, IntermediateCheck, pk)
    if check.has_failed:
        require(request.user, Can.MANAGE_QUALITY)
    form = VoidCheckForm(*posted(request), check=check)
    back = reverse("standard-drift", args=[check.standard_id])

    def warn_of_decisions(_done: object) -> str:
        answers = signals.check_voiding_shown.send(IntermediateCheck, request=request, check=check)
        return next((address for _receiver, address in answers if address), back)

    intro = _(
        "The check of %(day)s, with En = %(en)s, stays on record and no longer counts. Then record the right one."
    )
    return form_page(
        request,
        form,
        lambda: actions.void_check(request.user, check, **form.cleaned_data),
        title=_("Mark as entered in error"),
        back=back,
        then=warn_of_decisions,
        done=_("Saved."),
        parent=check.standard,
        intro=intro % {"day": check.checked_on, "en": marked(check.en)},
    )


@allowed(Can.KEEP_EQUIPMENT)
def add_maintenance(request: Request, pk: int, model: type[Equipment]) -> HttpResponse:
    equipment = find(request, model, pk)
    record = Maintenance(equipment=equipment.key, done_on=request.laboratory.today(), done_by=request.user.name)
    return record_page(request, MaintenanceForm, record, title=_("Record maintenance"), parent=equipment)


@allowed(Can.KEEP_EQUIPMENT)
def void_maintenance(request: Request, pk: int) -> HttpResponse:
    entry = find(request, Maintenance, pk)
    intro = _("It stays on record, with your reason. Then record the right one.")
    return reason_page(request, entry, actions.void_maintenance, _("Mark as entered in error"), intro, done=_("Saved."))
