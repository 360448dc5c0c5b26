from collections.abc import Sequence
from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext as _

from calibration.models import Calculation
from calibration.signals import later_work_wanted
from certificates.models import Certificate


@receiver(later_work_wanted)
def signing_of(calculations: Sequence[Calculation], **_signal: Any) -> tuple[str, list[Certificate]]:
    certificates = Certificate.objects.filter(calculation__in=calculations).only("progress")
    return _("Signed: %(done)s of %(all)s"), list(certificates)
