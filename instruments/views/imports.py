from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from instruments.imports import FEW_ROWS, IMPORTERS, import_table, preview_rows, summary_of
from instruments.imports.background import start_import
from instruments.imports.importer import Importer, in_users_language
from instruments.imports.report import ImportReport
from lab.forms.reading import FileReadingForm
from lab.models import Batch
from lab.permissions import Can, require
from lab.views.base import Request, allowed
from lab.views.downloads import spreadsheet
from lab.views.forms import posted, run_form_action
from tabular import open_table


def _importer(request: Request, kind: str) -> Importer:
    if kind not in IMPORTERS:
        raise Http404
    require(request.user, IMPORTERS[kind].permission)
    return IMPORTERS[kind]


@allowed(Can.KEEP_CUSTOMERS)
def import_list(request: Request, kind: str) -> HttpResponse:
    importer, form = _importer(request, kind), FileReadingForm(*posted(request))
    # A file that has just been chosen has not been previewed, whichever button was pressed.
    preview = "confirm" not in request.POST or "file" in request.FILES

    def preview_or_import() -> ImportReport | Batch:
        opened, answers = form.read(lambda content, answers: (open_table(content, importer.fields, answers), answers))
        file = form.cleaned_data["file"]
        if preview:
            return preview_rows(request.user, importer, opened.outline, opened.read())
        if opened.length > FEW_ROWS:
            return start_import(request.user, kind, file, answers, opened.last_row)
        return import_table(request.user, importer, opened.whole(), file, preview=False)

    outcome = run_form_action(form, preview_or_import, is_atomic=False)
    if isinstance(outcome, Batch):
        return redirect(outcome)
    if outcome and not preview and not outcome.errors:
        messages.success(request, summary_of(outcome.counts["added"], outcome.counts["known"]))
        return redirect(importer.route)
    return render(
        request,
        "instruments/import.html",
        {"title": importer.title, "importer": importer, "kind": kind, "form": form, "outcome": outcome},
    )


@allowed(Can.KEEP_CUSTOMERS)
def template(request: Request, kind: str) -> HttpResponse:
    importer = _importer(request, kind)
    return spreadsheet(
        [[field.spellings[0] for field in in_users_language(importer.template)]], str(importer.title), "xlsx"
    )
