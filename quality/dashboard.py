"""What the quality manager should look at."""

from datetime import timedelta
from statistics import median
from typing import Any

from django.db.models import Count, Max, Q
from django.utils.translation import gettext as _

from calibration.models import Authorization, Deviation, Job, JobState
from calibration.versions import VERSION
from certificates.models import Certificate
from instruments.models import Chamber, Generator, Standard, Status, Study
from instruments.models.equipment import DUE_SOON_DAYS
from lab.models import Laboratory
from lab.models.work import Progress
from lab.ui.badges import Badge
from quality.models import Assessment, Validation

RECENT_DAYS = 90
_MOST_COUNTED = 500


def equipment_to_watch() -> list[Any]:
    """The equipment that is not retired and needs attention, with the suspended and overdue first."""
    querysets = (
        Standard.objects.with_history(),
        Chamber.objects.prefetch_related("characterizations"),
        Generator.objects.all(),
    )
    to_watch: list[Any] = []
    for records in querysets:
        in_service = records.exclude(status=Status.RETIRED)
        to_watch += [equipment for equipment in in_service if equipment.standing.tone != "good"]
    return sorted(to_watch, key=lambda equipment: equipment.standing.tone != "bad")


def validation_standing() -> Badge | None:
    """A warning badge, or None where the installed version's latest validation agrees (ISO/IEC 17025 7.11.2)."""
    latest = Validation.current()
    if latest is None:
        return Badge(_("Not validated"), "warn")
    return None if latest.agrees else Badge(_("Some figures differ"), "bad")


def overview() -> dict[str, Any]:
    today = Laboratory.get().today()
    recent = Certificate.objects.filter(issued_on__gt=today - timedelta(days=RECENT_DAYS), replaces=None)
    latest = list(recent.values_list("job", "issued_on", "job__order__received_on")[:_MOST_COUNTED])
    days = [(issued - received).days for _job, issued, received in latest]
    deviations = Deviation.objects.filter(job__in=[job for job, _issued, _received in latest])
    kinds = deviations.values("code").annotate(count=Count("pk"), last=Max("pk")).order_by("-count", "-last")
    examples = Deviation.objects.select_related("job").in_bulk([kind["last"] for kind in kinds])
    return {
        "assessments": Assessment.objects.with_counts().filter(
            Q(undecided__gt=0, is_superseded=False) | ~Q(progress=Progress.DONE)
        ),
        "studies": Study.objects.filter(approved_by=None).select_related("chamber"),
        "amendments": Job.objects.filter(state__in=[JobState.MEASURING, JobState.RETURNED, JobState.SUBMITTED]).exclude(
            amendment_reason=""
        ),
        "authorizations": Authorization.objects.filter(
            until__lte=today + timedelta(days=DUE_SOON_DAYS), person__is_active=True
        ).select_related("person"),
        "validation": validation_standing(),
        "equipment": equipment_to_watch(),
        "deviations": [(examples[kind["last"]], kind["count"]) for kind in kinds],
        "turnaround": days and {"count": len(days), "median": median(days), "longest": max(days)},
        "today": today,
        "version": VERSION,
    }
