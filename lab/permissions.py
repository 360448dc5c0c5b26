"""Who may do what. Actions and views both ask here."""

from enum import StrEnum
from typing import TYPE_CHECKING

from django.db import models
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.errors import NotPermitted

if TYPE_CHECKING:
    from lab.models import User


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("Technician")
    SIGNATORY = "signatory", _("Signatory")
    QUALITY_MANAGER = "quality_manager", _("Quality manager")
    ADMINISTRATOR = "administrator", _("Administrator")
    CUSTOMER = "customer", _("Customer")


STAFF = (Role.TECHNICIAN, Role.SIGNATORY, Role.QUALITY_MANAGER, Role.ADMINISTRATOR)


class Can(StrEnum):
    SIGN_IN = "sign_in"
    SEE_RECORDS = "see_records"
    ADMINISTER = "administer"
    KEEP_CUSTOMERS = "keep_customers"
    KEEP_EQUIPMENT = "keep_equipment"
    MANAGE_QUALITY = "manage_quality"
    CALIBRATE = "calibrate"
    APPROVE = "approve"
    AMEND = "amend"
    RETRY_WORK = "retry_work"


ROLES: dict[Can, tuple[Role, ...]] = {
    Can.SIGN_IN: (*STAFF, Role.CUSTOMER),
    Can.SEE_RECORDS: STAFF,
    Can.ADMINISTER: (Role.ADMINISTRATOR,),
    Can.KEEP_CUSTOMERS: (Role.TECHNICIAN, Role.QUALITY_MANAGER, Role.ADMINISTRATOR),
    Can.KEEP_EQUIPMENT: (Role.QUALITY_MANAGER, Role.TECHNICIAN),
    Can.MANAGE_QUALITY: (Role.QUALITY_MANAGER,),
    Can.CALIBRATE: (Role.TECHNICIAN,),
    Can.APPROVE: (Role.SIGNATORY,),
    Can.AMEND: (Role.QUALITY_MANAGER, Role.SIGNATORY),
    Can.RETRY_WORK: STAFF,
}


def require(user: "User", permission: Can) -> Role:
    """Returns the role in which the user acts, for the audit trail."""
    role = user.role_for(permission)
    if role is None:
        needed = ", ".join(str(role.label).lower() for role in ROLES[permission])
        raise NotPermitted(gettext("This needs one of these roles: %(roles)s.") % {"roles": needed})
    return role


def template_context(request: HttpRequest) -> dict[str, dict[str, bool]]:
    user = getattr(request, "user", None)
    if user is None or not user.is_authenticated:
        return {"can": {}}
    return {"can": {permission.value: user.can(permission) for permission in Can}}
