from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from instruments.imports import IMPORTERS, import_table
from instruments.imports.importer import Importer, in_users_language
from instruments.imports.outcome import Outcome
from lab.forms.reading import FileReadingForm
from lab.permissions import Can, require
from lab.tabular import read_table
from lab.views.base import Request, allowed
from lab.views.downloads import spreadsheet
from lab.views.forms import attempt, posted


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

    def take() -> Outcome:
        table = form.read(lambda content, answers: read_table(content, importer.fields, answers))
        return import_table(request.user, importer, table, form.cleaned_data["file"], preview=preview)

    outcome = attempt(form, take)
    if outcome and not preview and not outcome.errors:
        messages.success(
            request,
            _("Added: %(added)s. Already on record: %(known)s.")
            % {"added": len(outcome.added), "known": len(outcome.known)},
        )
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
