from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from instruments import signals
from instruments.models import Instrument, InstrumentChannel
from lab.actions.records import add_records, cleaned_reason, locked, remove_record, save_record, save_with_parts
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import Counter, Customer, User
from lab.permissions import Can


@transaction.atomic
def save_instrument(
    user: User, instrument: Instrument, channels: Sequence[InstrumentChannel], *, is_imported: bool = False
) -> Instrument:
    """Saves a customer's instrument with its channels.

    An imported one may lack its resolutions until it is received.
    """
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    if not is_imported and any(channel.resolution is None for channel in channels):
        raise Refusal(_("Give the resolution of each quantity that it measures."))
    if not instrument.serial and not instrument.laboratory_number:
        instrument.laboratory_number = Counter.take("ID")
    if is_imported and not channels:
        return save_record(actor, instrument)
    return save_with_parts(actor, instrument, "channels", channels)


@transaction.atomic(savepoint=False)
def add_instruments(user: User, instruments: Sequence[Instrument], channels: Sequence[InstrumentChannel]) -> None:
    """Saves many new instruments at once, for an import that has already validated them."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    if unnumbered := [instrument for instrument in instruments if not instrument.serial]:
        for instrument, number in zip(unnumbered, Counter.take_several("ID", len(unnumbered)), strict=True):
            instrument.laboratory_number = number
    add_records(actor, instruments, channels)


@transaction.atomic
def give_resolution(user: User, instrument: Instrument, quantity: str, resolution: Decimal) -> None:
    """Records an instrument's missing resolution. One that is already on record is not changed."""
    actor, instrument = Actor.permitted(user, Can.KEEP_CUSTOMERS), locked(instrument)
    channel = instrument.channels.filter(quantity=quantity).first()
    channel = channel or InstrumentChannel(instrument=instrument, quantity=quantity)
    if channel.resolution is None:
        channel.resolution = resolution
        save_record(actor, channel)


@transaction.atomic
def move_instrument(user: User, instrument: Instrument, customer: Customer, reason: str) -> Instrument:
    """Moves an instrument to another customer.

    This is refused once it has been worked on, or its new owner would see the former one's results in the portal.
    """
    actor, instrument = Actor.permitted(user, Can.KEEP_CUSTOMERS), locked(instrument)
    signals.instrument_moving.send(Instrument, instrument=instrument)
    instrument.customer = customer
    return save_record(actor, instrument, cleaned_reason(reason))


@transaction.atomic
def remove_instrument(user: User, instrument: Instrument, reason: str) -> None:
    """Removes an instrument and its channels. A receiver of `instrument_removing` may refuse."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    instrument = locked(instrument)
    reason = cleaned_reason(reason)
    signals.instrument_removing.send(Instrument, instrument=instrument)
    for record in (*instrument.channels.all(), instrument):
        remove_record(actor, record, reason)
