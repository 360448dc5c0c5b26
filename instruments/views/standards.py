from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments import charts, drift
from instruments.actions.equipment import move_certificate
from instruments.forms.loading import LoadCertificateForm
from instruments.forms.standards import MoveCertificateForm, StandardCertificateForm, StandardForm
from instruments.models import CertificateTable, Standard, StandardCertificate
from instruments.plausibility import plausibility_warnings
from instruments.tables import StandardTable
from lab.permissions import Can
from lab.ui.charts import chart_response
from lab.views.base import Link, Request, allowed, find
from lab.views.forms import form_page, posted, record_page, run_form_action
from lab.views.lists import list_page
from lab.wording import say


@allowed(Can.SEE_RECORDS)
def standards(request: Request) -> HttpResponse:
    return list_page(
        request,
        Standard.objects.with_history(),
        StandardTable,
        title=_("Standards"),
        import_url=request.user.can(Can.KEEP_EQUIPMENT) and reverse("import", args=["certificates"]),
        empty=_("Add the reference standard and the monitor of the room's conditions, then each one's certificates."),
        add=Link(_("Add standard"), reverse("standard-add")) if request.user.can(Can.KEEP_EQUIPMENT) else None,
    )


@allowed(Can.SEE_RECORDS)
def standard(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Standard.objects.visible_to(request.user).with_history(), pk=pk)
    today = request.laboratory.today()
    channels = [
        {
            "channel": channel,
            "table": record.table_on(channel.quantity, today),
            "drift": drift.drift_on(channel, today),
            "steps": drift.steps(channel, today),
        }
        for channel in record.channels.all()
    ]
    return render(request, "instruments/standard.html", {"record": record, "channels": channels})


@allowed(Can.KEEP_EQUIPMENT)
def add_standard(request: Request) -> HttpResponse:
    asked = request.GET.get("use", "")
    use = asked if asked in Standard.Use.values else Standard.Use.REFERENCE
    return record_page(request, StandardForm, Standard(use=use), title=_("Add standard"), back=reverse("standards"))


@allowed(Can.KEEP_EQUIPMENT)
def edit_standard(request: Request, pk: int) -> HttpResponse:
    record = find(request, Standard, pk)
    return record_page(request, StandardForm, record, title=_("Edit standard"), parent=record)


@allowed(Can.SEE_RECORDS)
def certificate(request: Request, pk: int) -> HttpResponse:
    record = find(request, StandardCertificate, pk, "standard", "document")
    tables = []
    for table in record.tables.all():
        curve = table.curve()
        rows = [
            {**row, "fitted": curve.at(row["indication"]), "residual": residual}
            for row, residual in zip(table.rows, curve.residuals, strict=True)
        ]
        adjusted = any("as_found" in row for row in rows)
        tables.append({"table": table, "curve": curve, "rows": rows, "adjusted": adjusted})
    warnings = [say(warning) for warning in plausibility_warnings(record, request.laboratory.today())]
    context = {"record": record, "tables": tables, "slips": warnings}
    return render(request, "instruments/standard_certificate.html", context)


@allowed(Can.KEEP_EQUIPMENT)
def add_certificate(request: Request, pk: int) -> HttpResponse:
    owner = find(request, Standard, pk)
    record = StandardCertificate(standard=owner)
    if request.method == "GET" and (last := owner.certificates.filter(is_void=False, issued_here=None).first()):
        record.issuer, record.traceability = last.issuer, last.traceability
    return record_page(
        request,
        StandardCertificateForm,
        record,
        title=_("Add certificate"),
        aside=Link(_("Load one from a file"), reverse("standard-certificate-load", args=[pk])),
        back=owner.get_absolute_url(),
        parent=owner,
    )


@allowed(Can.KEEP_EQUIPMENT)
def edit_certificate(request: Request, pk: int) -> HttpResponse:
    record = find(request, StandardCertificate, pk)
    return record_page(request, StandardCertificateForm, record, title=_("Edit certificate"), parent=record.standard)


@allowed(Can.KEEP_EQUIPMENT)
def move(request: Request, pk: int) -> HttpResponse:
    record = find(request, StandardCertificate, pk)
    form = MoveCertificateForm(*posted(request), certificate=record)
    return form_page(
        request,
        form,
        lambda: move_certificate(request.user, record, **form.cleaned_data),
        title=_("Move to another standard"),
        back=record.get_absolute_url(),
        then=lambda copy: copy.get_absolute_url(),
        done=_("Saved."),
        parent=record,
        intro=_("The other standard gets a copy. Here it stays on record, marked as entered in error."),
    )


@allowed(Can.SEE_RECORDS)
def curve_chart(request: Request, pk: int) -> HttpResponse:
    return chart_response(charts.curve_chart(find(request, CertificateTable, pk)))


@allowed(Can.SEE_RECORDS)
def history_chart(request: Request, pk: int, quantity: str) -> HttpResponse:
    channel, today = find(request, Standard, pk).channel(quantity), request.laboratory.today()
    if channel is None or channel.standard.table_on(quantity, today) is None:
        raise Http404
    return chart_response(charts.history_chart(channel, today))


@allowed(Can.KEEP_EQUIPMENT)
def load_certificate(request: Request, pk: int) -> HttpResponse:
    """The preview is the usual form, filled in and not yet saved."""
    owner = find(request, Standard, pk)
    upload = LoadCertificateForm(*posted(request), standard=owner)
    page = {"title": _("Load a certificate from a file"), "back": owner.get_absolute_url(), "parent": owner}
    if (loaded := run_form_action(upload, upload.load, is_atomic=False)) is None:
        return render(request, "layout/form.html", {**page, "form": upload, "submit": _("Preview")})
    form = StandardCertificateForm(instance=StandardCertificate(standard=owner), initial=loaded.facts)
    for part in form.parts:
        part.initial["points"] = loaded.tables.get(str(part.prefix))
        part.initial["stated_unit"] = loaded.stated_units.get(str(part.prefix))
        part.initial["air_temperature"] = loaded.air_temperatures.get(str(part.prefix))
    context = {
        **page,
        "form": form,
        "intro": _("Check these figures against the certificate, complete the rest, and save."),
        "notes": loaded.notes,
        "post_to": reverse("standard-certificate-add", args=[pk]),
    }
    return render(request, "instruments/loaded_certificate.html", context)
