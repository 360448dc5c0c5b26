from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.forms.upkeep import CheckForm, MaintenanceForm
from instruments.models import IntermediateCheck, Maintenance, Standard
from instruments.models.equipment import Equipment
from lab.permissions import Can
from lab.views.base import Request, allowed, find, record_page


@allowed(Can.KEEP_EQUIPMENT)
def add_check(request: Request, pk: int) -> HttpResponse:
    standard, back = find(request, Standard, pk), reverse("standard-drift", args=[pk])
    record = IntermediateCheck(standard=standard, checked_on=request.laboratory.today())
    intro = _(
        "Give the readings as they were shown. A check cannot be changed, and one that fails suspends the standard."
    )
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
def add_maintenance(request: Request, pk: int, model: type[Equipment]) -> HttpResponse:
    equipment = find(request, model, pk)
    record = Maintenance(equipment=equipment.key, done_on=request.laboratory.today(), done_by=request.user.name)
    return record_page(request, MaintenanceForm, record, title=_("Record maintenance"), parent=equipment)
