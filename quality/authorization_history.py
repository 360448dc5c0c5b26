"""Who was authorized on a past day. The records hold only today's dates, so this replays the audit trail."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django.utils import timezone

from calibration.models import Authorization
from lab.models import Event, User


@dataclass(frozen=True)
class Grant:
    """An authorization as one event left it."""

    authorization: Authorization
    event: Event


def grants_on(day: date) -> list[Grant]:
    """The authorizations that held at any moment of that day."""
    start = timezone.make_aware(datetime.combine(day, time()))
    end = timezone.make_aware(datetime.combine(day + timedelta(days=1), time()))
    events = Event.objects.filter(record_type=Authorization._meta.label_lower, at__lt=end).select_related("actor")
    people = {person.key: person for person in User.objects.all()}
    facts: dict[int, dict[str, Any]] = {}
    held: dict[int, Grant] = {}
    for event in events.order_by("sequence"):
        known = facts[event.record_id] = {**facts.get(event.record_id, event.before), **event.after}
        if event.after and "procedure" in known and (until := date.fromisoformat(known["until"])) >= day:
            scope = {name: known[name] for name in ("procedure", "activity")}
            held[event.record_id] = Grant(Authorization(person=people[event.listed_under], until=until, **scope), event)
        elif event.at < start:
            held.pop(event.record_id, None)
    return sorted(held.values(), key=lambda grant: str(grant.authorization))
