"""The skeletons of forms and buttons, so that every refusal is shown alike."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from lab.errors import NotPermitted, Refusal
from lab.forms.base import ReasonForm, RecordForm, Styled
from lab.models import User
from lab.models.base import Record
from lab.views.base import R, Request, next_page
from lab.wording import say
from tabular import Unreadable


def posted(request: HttpRequest) -> tuple[Any, Any]:
    """A form's data and files; neither on a first visit."""
    return (request.POST, request.FILES) if request.method == "POST" else (None, None)


def run_form_action(form: Styled, action: Callable[[], Any], *, is_atomic: bool = True) -> Any:
    """Runs the action if the form is valid. Whatever it refuses appears on the form, with all that was typed.

    An action that reads a file is not atomic, since on SQLite a transaction holds the write lock from its start.
    """
    if not form.is_valid():
        return None
    try:
        with transaction.atomic() if is_atomic else nullcontext():
            return action() or True
    except ValidationError as error:
        form.take_error(error)
    except NotPermitted:
        raise
    except Refusal as refusal:
        form.add_error(None, str(refusal))
    except Unreadable as refusal:
        form.add_error(None, say(refusal.sentence))
    return None


def form_page(
    request: HttpRequest,
    form: Styled,
    action: Callable[[], Any],
    *,
    title: str,
    back: str,
    then: Callable[[Any], str] | None = None,
    done: str = "",
    template: str = "layout/form.html",
    **context: Any,
) -> HttpResponse:
    if outcome := run_form_action(form, action):
        if done:
            messages.success(request, done)
        return redirect(then(outcome) if then else back)
    return render(request, template, {"form": form, "title": title, "back": back, **context})


def record_page(
    request: Request,
    form_class: Callable[..., RecordForm],
    record: Record,
    *,
    title: str,
    back: str = "",
    **options: Any,
) -> HttpResponse:
    form = form_class(*posted(request), instance=record)

    def commit() -> Any:
        form.check_unchanged()
        return form.commit(request.user)

    options.setdefault("then", lambda saved: next_page(request) or saved.get_absolute_url())
    back = next_page(request) or back or record.get_absolute_url()
    return form_page(request, form, commit, title=title, back=back, done=_("Saved."), **options)


def reason_page(
    request: Request, record: R, action: Callable[[User, R, str], Any], title: str, intro: str, **options: Any
) -> HttpResponse:
    """Shows a form that asks for a reason, and runs the action with it."""
    form, back = ReasonForm(*posted(request)), record.get_absolute_url()
    return form_page(
        request,
        form,
        lambda: action(request.user, record, form.cleaned_data["reason"]),
        title=title,
        back=back,
        parent=record,
        intro=intro,
        submit=title,
        **options,
    )


def run_button_action(request: Request, action: Callable[[], Any], *, back: str, done: str = "") -> HttpResponse:
    """For a button: does the action, or says why not, and goes back."""
    try:
        action()
    except NotPermitted:
        raise
    except Refusal as refusal:
        messages.error(request, str(refusal))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        if done:
            messages.success(request, done)
    return redirect(next_page(request) or back)


def run_for_each(request: Request, records: Iterable[R], action: Callable[[R], Any], done: str) -> None:
    """Runs the action on each record, and reports the refusals and the count of successes.

    Each has a transaction of its own, so that one refusal holds up no other. `done` is the message, and takes the
    count.
    """
    count = 0
    for record in records:
        try:
            action(record)
        except Refusal as refusal:
            messages.error(request, f"{record}: {refusal}")
        else:
            count += 1
    if count:
        messages.success(request, done % {"count": count})
