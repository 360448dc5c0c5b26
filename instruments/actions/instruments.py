from collections.abc import Sequence

from django.db import transaction

from instruments.models import Instrument, InstrumentChannel
from lab.actions.records import save_with_parts
from lab.audit import Actor
from lab.models import Counter, User
from lab.permissions import Can


@transaction.atomic
def save_instrument(user: User, instrument: Instrument, channels: Sequence[InstrumentChannel]) -> Instrument:
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    if not instrument.serial and not instrument.laboratory_number:
        instrument.laboratory_number = Counter.take("ID")
    return save_with_parts(actor, instrument, "channels", channels)
