"""The whole audit trail, and the outgoing mail."""

from datetime import datetime, time, timedelta

from django import forms
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from lab.errors import Refusal
from lab.forms.base import PeriodForm
from lab.models import Event, Message, User
from lab.models.events import ChainHead, event_rows
from lab.operations import mail, queue
from lab.permissions import Can
from lab.ui.tables import MessageTable
from lab.views.base import Request, allowed, find
from lab.views.downloads import spreadsheet
from lab.views.forms import run_button_action
from lab.views.lists import MOST_EXPORTED, PAGE_SIZE, list_page


class TrailForm(PeriodForm):
    who = forms.ModelChoiceField(User.objects.all(), label=_("Who"), required=False)
    action = forms.ChoiceField(label=_("What"), required=False)
    words = forms.CharField(label=_("Record or reason"), required=False, max_length=100)

    def events(self) -> QuerySet[Event]:
        actions = Event.objects.order_by().values_list("action", flat=True).distinct()
        self.fields["action"].choices = [  # type: ignore[attr-defined]
            ("", "—"),
            *sorted(((action, gettext(action)) for action in actions), key=lambda pair: pair[1]),
        ]
        if not self.is_valid():
            return Event.objects.none()
        asked = self.cleaned_data
        since, until = (
            asked[name] and timezone.make_aware(datetime.combine(asked[name], time())) for name in ("since", "until")
        )
        filters = {
            "actor": asked["who"],
            "action": asked["action"],
            "at__gte": since,
            "at__lt": until and until + timedelta(days=1),
        }
        events = Event.objects.filter(**{name: value for name, value in filters.items() if value})
        if words := asked["words"]:
            places = ("record_name", f"translations__{get_language()}__record_name", "reason")
            events = events.filter(Q.create([(f"{place}__icontains", words) for place in places], Q.OR))
        return events.select_related("actor")


@allowed(Can.SEE_RECORDS)
def trail(request: Request) -> HttpResponse:
    form, title = TrailForm(request.GET), gettext("Audit trail")
    events = form.events()
    if form.is_valid() and (kind := request.GET.get("export")):
        if events.count() > MOST_EXPORTED:
            raise Refusal(
                gettext("A list of more than %(count)s rows cannot be exported. Filter it first.")
                % {"count": MOST_EXPORTED}
            )
        return spreadsheet(event_rows(events), title, kind)
    page = Paginator(events, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(
        request, "lab/trail.html", {"title": title, "form": form, "events": page, "head": ChainHead.objects.first()}
    )


@allowed(Can.SEE_RECORDS)
def outbox(request: Request) -> HttpResponse:
    empty = (
        gettext("No e-mail has been written yet.")
        if mail.can_send()
        else gettext("No mail server is set, so Rocío sends no e-mail. An administrator can set EMAIL_URL.")
    )
    return list_page(
        request,
        Message.objects.all(),
        MessageTable,
        title=gettext("E-mail"),
        empty=empty,
        template="lab/settings_list.html",
    )


@allowed(Can.RETRY_WORK)
@require_POST
def resend(request: Request, pk: int) -> HttpResponse:
    message = find(request, Message, pk)
    return run_button_action(request, lambda: queue.retry_work(request.user, message), back=message.get_absolute_url())
