from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments import signals
from instruments.forms.generators import GeneratorForm, ReplacementForm, input_unit
from instruments.models import Generator, SensorReplacement, Standard
from instruments.tables import EquipmentTable
from instruments.views.chambers import chamber_tabs
from instruments.worksheets import StandardInUse
from lab.permissions import Can
from lab.views.base import Link, Request, allowed, find
from lab.views.forms import record_page
from lab.views.lists import list_page
from metrology.terms import OWNERS
from metrology.worksheet.generator import Input


@allowed(Can.SEE_RECORDS)
def generators(request: Request) -> HttpResponse:
    return list_page(
        request,
        Generator.objects.prefetch_related("replacements"),
        EquipmentTable,
        title=_("Generators"),
        tabs=chamber_tabs(request),
        empty=_(
            "For a two-pressure generator, first add its two pressure sensors and two thermometers under Standards."
        ),
        add=Link(_("Add generator"), reverse("generator-add")) if request.user.can(Can.KEEP_EQUIPMENT) else None,
    )


@allowed(Can.SEE_RECORDS)
def generator(request: Request, pk: int) -> HttpResponse:
    record, today = find(request, Generator, pk), request.laboratory.today()
    sensors = [
        (OWNERS[name], StandardInUse.on(today, standard, quantity))
        for name, (quantity, standard) in record.sensors.items()
    ]
    components = [
        {**component, "owner": OWNERS[component["input"]], "unit": input_unit(Input(component["input"]))}
        for component in record.components
    ]
    return render(
        request, "instruments/generator.html", {"record": record, "sensors": sensors, "components": components}
    )


def _add_sensor(request: Request) -> Link:
    query = {"use": Standard.Use.SENSOR.value, "next": request.path}
    return Link(_("Add a sensor"), reverse("standard-add", query=query))


@allowed(Can.KEEP_EQUIPMENT)
def add_generator(request: Request) -> HttpResponse:
    return record_page(
        request,
        GeneratorForm,
        Generator(),
        title=_("Add generator"),
        back=reverse("generators"),
        intro=_(
            "For a two-pressure generator, first add its two pressure sensors and two thermometers under Standards."
        ),
        aside=_add_sensor(request),
    )


@allowed(Can.KEEP_EQUIPMENT)
def edit_generator(request: Request, pk: int) -> HttpResponse:
    record = find(request, Generator, pk)
    return record_page(request, GeneratorForm, record, title=_("Edit generator"), parent=record)


@allowed(Can.KEEP_EQUIPMENT)
def replace(request: Request, pk: int) -> HttpResponse:
    owner = find(request, Generator, pk)
    record = SensorReplacement(generator=owner, fitted_on=request.laboratory.today())

    def warn_of_runs(saved: Generator) -> str:
        signals.sensor_replacement_shown.send(SensorReplacement, request=request, replacement=record, generator=saved)
        return saved.get_absolute_url()

    return record_page(
        request,
        ReplacementForm,
        record,
        title=_("Replace a sensor"),
        then=warn_of_runs,
        parent=owner,
        intro=_("Add the new sensor under Standards first. Runs that began before this date keep the former sensor."),
        aside=_add_sensor(request),
    )
