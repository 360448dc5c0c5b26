"""Keeping the laboratory's standards and chambers. Changing a figure that results rest on needs a reason."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments import doubts
from instruments.models import (
    CertificateTable,
    Chamber,
    Characterization,
    Generator,
    Standard,
    StandardCertificate,
    StandardChannel,
    Status,
)
from instruments.models.equipment import Equipment
from lab.actions.records import locked, save_record, save_with_parts, stated
from lab.audit import Actor, snapshot
from lab.errors import Refusal
from lab.models import User
from lab.permissions import Can


def save_standard(user: User, standard: Standard, channels: Sequence[StandardChannel], reason: str = "") -> Standard:
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    return save_with_parts(actor, standard, "channels", channels, reason, needs_reason=True)


def save_standard_certificate(
    user: User, certificate: StandardCertificate, tables: Sequence[CertificateTable], reason: str = ""
) -> StandardCertificate:
    return keep_certificate(Actor.permitted(user, Can.KEEP_EQUIPMENT), certificate, tables, reason)


@transaction.atomic
def keep_certificate(
    actor: Actor, certificate: StandardCertificate, tables: Sequence[CertificateTable], reason: str = ""
) -> StandardCertificate:
    """Saves it, and raises whatever doubt it casts on work already done."""
    stored = [] if certificate._state.adding else list(locked(certificate).tables.select_related("certificate"))
    save_with_parts(actor, certificate, "tables", tables, reason, needs_reason=True)
    doubts.after_saving(certificate, stored)
    return certificate


def save_chamber(user: User, chamber: Chamber) -> Chamber:
    return save_record(Actor.permitted(user, Can.KEEP_EQUIPMENT), chamber)


def save_generator(user: User, generator: Generator, reason: str = "") -> Generator:
    return save_record(Actor.permitted(user, Can.KEEP_EQUIPMENT), generator, reason, needs_reason=True)


def save_characterization(user: User, characterization: Characterization, reason: str = "") -> Characterization:
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    if hasattr(characterization, "study"):
        stored = snapshot(Characterization.objects.get(pk=characterization.pk))
        if {**snapshot(characterization), "is_void": None} != {**stored, "is_void": None}:
            raise Refusal(_("This comes from an approved study, so it can only be marked as entered in error."))
    return save_record(actor, characterization, reason, needs_reason=True)


@transaction.atomic
def set_status(user: User, equipment: Equipment, status: Status, reason: str) -> Equipment:
    """Whoever works with it may suspend it. Only the quality manager ends a suspension or retires it."""
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT if status == Status.SUSPENDED else Can.MANAGE_QUALITY)
    equipment = locked(equipment)
    if equipment.status == status:
        raise Refusal(_("It already has this status."))
    equipment.status = status
    return save_record(actor, equipment, stated(reason), action=gettext_noop("Status changed"))
