from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from certificates.models import Series
from lab.actions.records import locked, save_record
from lab.audit.recording import Actor
from lab.models import Laboratory, User
from lab.permissions import Can


@transaction.atomic
def save_series(user: User, series: Series) -> Series:
    """Saves how certificates are numbered. The first number cannot change once this year's series has begun."""
    actor = Actor.permitted(user, Can.ADMINISTER)
    stored = locked(Series.get())
    year = Laboratory.get().today().year
    if series.last_in(year) is None:
        series.first_year = year
    elif series.first_number != stored.first_number:
        message = _("This year's series has begun, and another first number would leave a gap or repeat one.")
        raise ValidationError({"first_number": message})
    return save_record(actor, series)
