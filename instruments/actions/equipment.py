"""Keeping standards, chambers and generators. Changing a figure that results rest on needs a reason."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import combinations

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments import signals
from instruments.models import (
    CertificateTable,
    Chamber,
    Characterization,
    Generator,
    SensorReplacement,
    Standard,
    StandardCertificate,
    StandardChannel,
    Status,
)
from instruments.models.equipment import Equipment, check_not_in_future
from instruments.models.generators import check_sensors
from lab.actions.records import cleaned_reason, locked, save_record, save_with_parts
from lab.audit.recording import Actor, snapshot
from lab.errors import Refusal
from lab.models import User
from lab.permissions import Can
from metrology.quantities import SAME_AIR
from metrology.worksheet.generator import CHANNELS, Input


def save_standard(user: User, standard: Standard, channels: Sequence[StandardChannel], reason: str = "") -> Standard:
    """Saves a standard with its channels. Changing one that is on record needs a reason."""
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    return save_with_parts(actor, standard, "channels", channels, reason, needs_reason=True)


@transaction.atomic
def save_standard_certificate(
    user: User, certificate: StandardCertificate, tables: Sequence[CertificateTable], reason: str = ""
) -> StandardCertificate:
    """Saves a standard's certificate with its tables, unless it is a copy of one on record."""
    keep_certificate(Actor.permitted(user, Can.KEEP_EQUIPMENT), certificate, tables, reason)
    if not certificate.is_void:
        same_day = CertificateTable.objects.filter(
            certificate__standard=certificate.standard_id,
            certificate__measured_on=certificate.measured_on,
            certificate__is_void=False,
        )
        refuse_copy(tables, same_day.exclude(certificate=certificate))
    return certificate


def refuse_copy(tables: Sequence[CertificateTable], same_day: Iterable[CertificateTable]) -> None:
    """Refuses tables that repeat one of the same date.

    Entered again with its number or issuer spelt differently, a certificate would show a drift of zero.
    """
    for other in same_day:
        if any(
            (table.quantity, table.rows) == (other.quantity, other.rows) and table.is_like(other) for table in tables
        ):
            message = _("This standard already has this date and these figures, under %(name)s.")
            raise ValidationError({"number": message % {"name": other.certificate}})


def refuse_like_tables(tables: Sequence[CertificateTable]) -> None:
    """Refuses two tables of one quantity at a similar air temperature."""
    for table, other in combinations(tables, 2):
        if table.quantity == other.quantity and table.is_like(other):
            message = _("Two humidity tables need air temperatures more than %(limit)s °C apart. Join these into one.")
            raise ValidationError(message % {"limit": SAME_AIR})


@transaction.atomic
def move_certificate(
    user: User, certificate: StandardCertificate, standard: Standard, reason: str
) -> StandardCertificate:
    """Copies a certificate to another standard, and returns the copy.

    The original stays, marked as entered in error, since work may have relied on it.
    """
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    certificate = locked(certificate)
    reason = cleaned_reason(reason)
    if certificate.is_void or certificate.issued_here:
        raise Refusal(_("A certificate that was entered in error, or issued here, cannot be moved."))
    tables = list(certificate.tables.all())
    if standard == certificate.standard or not all(standard.channel(table.quantity) for table in tables):
        raise ValidationError(
            {"standard": _("Choose another standard that measures every quantity on this certificate.")}
        )
    facts = ("issuer", "number", "measured_on", "valid_until", "document", "traceability", "k")
    copy = StandardCertificate(standard=standard, **{name: getattr(certificate, name) for name in facts})
    figures = ("quantity", "stated_unit", "points", "air_temperature", "degree", "interpolation_error")
    copies = [CertificateTable(**{name: getattr(table, name) for name in figures}) for table in tables]
    certificate.is_void = True
    keep_certificate(actor, certificate, tables, reason)
    return save_standard_certificate(user, copy, copies, reason)


@transaction.atomic
def keep_certificate(
    actor: Actor, certificate: StandardCertificate, tables: Sequence[CertificateTable], reason: str = ""
) -> StandardCertificate:
    """Saves a certificate with its tables, and signals it so that work already done can be assessed."""
    refuse_like_tables(tables)
    stored = [] if certificate._state.adding else list(locked(certificate).tables.select_related("certificate"))
    save_with_parts(actor, certificate, "tables", tables, reason, needs_reason=True)
    signals.standard_certificate_saved.send(StandardCertificate, certificate=certificate, stored=stored)
    return certificate


def save_chamber(user: User, chamber: Chamber) -> Chamber:
    """Saves a new or changed chamber."""
    return save_record(Actor.permitted(user, Can.KEEP_EQUIPMENT), chamber)


@transaction.atomic
def save_generator(user: User, generator: Generator, reason: str = "", since: date | None = None) -> Generator:
    """Saves a new or changed generator.

    With `since`, runs that began before that day keep the components that were stated until now.
    """
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    stored = generator if generator._state.adding else locked(generator)
    if stored.has_history and snapshot(generator, *CHANNELS) != snapshot(stored, *CHANNELS):
        raise Refusal(_("This generator has been used. Record the replacement of its sensor, with the date."))
    generator.earlier_components, generator.components_since = stored.earlier_components, stored.components_since
    if since and generator.components != stored.components:
        check_not_in_future(since, "since")
        generator.earlier_components = [
            version for version in stored.component_versions if (version["since"] or "") < since.isoformat()
        ]
        generator.components_since = since
    return save_record(actor, generator, reason, needs_reason=True)


@transaction.atomic
def replace_sensor(user: User, replacement: SensorReplacement, reason: str, *, swap: bool = False) -> Generator:
    """Records the replacement of a generator's sensor, and returns the generator.

    Runs that began before that day keep the former sensor. With `swap`, it takes the new sensor's earlier place.
    """
    actor, generator = Actor.permitted(user, Can.KEEP_EQUIPMENT), locked(replacement.generator)
    since = replacement.fitted_on
    before = _sensors_by_place(generator, since)
    replacement.generator, replacement.removed = generator, before[replacement.place]
    if replacement.fitted == replacement.removed:
        raise ValidationError({"fitted": _("This sensor was already in that position on that day.")})
    replacements = [replacement]
    if swap:
        alike = [place.value for place in CHANNELS if place.quantity == Input(replacement.place).quantity]
        other = next((place for place in alike if before[place] == replacement.fitted), None)
        if other is None:
            raise ValidationError({"swap": _("The new sensor was not in the generator's other position on that day.")})
        moved = {"removed": replacement.fitted, "fitted": replacement.removed}
        replacements.append(SensorReplacement(generator=generator, place=other, fitted_on=since, **moved))
    for record in replacements:
        save_record(actor, record, cleaned_reason(reason), action=gettext_noop("Sensor replaced"))
    try:
        for day in {later.fitted_on for later in generator.replacements.filter(fitted_on__gte=since)}:
            check_sensors(_sensors_by_place(generator, day))
    except ValidationError as error:
        raise ValidationError({"fitted": error.messages}) from error
    for place, sensor in _sensors_by_place(generator, date.max).items():
        setattr(generator, place, sensor)
    save_record(actor, generator, reason)
    # Its assessment takes in both halves of a swap.
    signals.sensor_replaced.send(SensorReplacement, replacement=replacement)
    return generator


def _sensors_by_place(generator: Generator, day: date) -> dict[str, Standard]:
    return {place: sensor for place, (_quantity, sensor) in generator.sensors_on(day).items()}


def save_characterization(user: User, characterization: Characterization, reason: str = "") -> Characterization:
    """Saves a chamber's characterization. One from an approved study can only be marked as entered in error."""
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    if hasattr(characterization, "study"):
        stored = snapshot(Characterization.objects.get(pk=characterization.pk))
        if {**snapshot(characterization), "is_void": None} != {**stored, "is_void": None}:
            raise Refusal(_("This comes from an approved study, so it can only be marked as entered in error."))
    return save_record(actor, characterization, reason, needs_reason=True)


@transaction.atomic
def set_status(user: User, equipment: Equipment, status: Status, reason: str) -> Equipment:
    """Suspends equipment, retires it or returns it to service.

    Whoever works with it may suspend it. Only the quality manager ends a suspension or retires it.
    """
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT if status == Status.SUSPENDED else Can.MANAGE_QUALITY)
    equipment = locked(equipment)
    if equipment.status == status:
        raise Refusal(_("It already has this status."))
    equipment.status = status
    return save_record(actor, equipment, cleaned_reason(reason), action=gettext_noop("Status changed"))
