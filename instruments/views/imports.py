from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from instruments.imports import KINDS, import_table
from instruments.imports.outcome import Kind, Outcome
from lab.forms.reading import FileReadingForm
from lab.permissions import Can, require
from lab.tabular import read_table
from lab.views.base import Request, allowed, attempt, posted, spreadsheet


def _kind(request: Request, name: str) -> Kind:
    if name not in KINDS:
        raise Http404
    require(request.user, KINDS[name].permission)
    return KINDS[name]


@allowed(Can.KEEP_CUSTOMERS)
def import_list(request: Request, kind: str) -> HttpResponse:
    wanted, form = _kind(request, kind), FileReadingForm(*posted(request))
    # A file that has just been chosen has not been previewed, whichever button was pressed.
    preview = "confirm" not in request.POST or "file" in request.FILES

    def take() -> Outcome:
        table = form.read(lambda content, answers: read_table(content, wanted.fields, answers))
        return import_table(request.user, wanted, table, form.cleaned_data["file"], preview=preview)

    outcome, back = attempt(form, take), "standards" if kind == "certificates" else kind
    if outcome and not preview and not outcome.errors:
        messages.success(
            request,
            _("Added: %(added)s. Already on record: %(known)s.")
            % {"added": len(outcome.added), "known": len(outcome.known)},
        )
        return redirect(back)
    return render(
        request,
        "instruments/import.html",
        {"title": wanted.title, "intro": wanted.advice, "kind": kind, "form": form, "outcome": outcome},
    )


@allowed(Can.KEEP_CUSTOMERS)
def template(request: Request, kind: str) -> HttpResponse:
    wanted = _kind(request, kind)
    return spreadsheet(
        [[field.spellings[get_language() == "es"] for field in wanted.fields]], str(wanted.title), "xlsx"
    )
