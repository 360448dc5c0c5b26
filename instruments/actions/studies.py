import re
from collections import Counter as Tally
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
from django.db import transaction
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments import charts
from instruments.models import Characterization, Study, StudyLevel, StudySensor
from instruments.studies import StudyReview, approving_as
from lab.actions.records import cleaned_reason, locked, remove_record, save_record
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import Counter, Laboratory, StoredFile, User
from lab.pdf.render import data_url, logo_url, pdf_of
from lab.permissions import Can
from metrology.quantities import Quantity
from metrology.rounding import text
from metrology.worksheet.chamber import MOST_SENSORS
from metrology.worksheet.parts import MOST_READINGS
from tabular import Log, LogColumn, timeline

Role = StudySensor.Role
# The first and the last minute to use, counted from the first reading.
Minutes = tuple[int, int | None]
_REFERENCE = re.compile(r"ref(?:er|(?![a-z]))", re.IGNORECASE)


@transaction.atomic
def save_study(user: User, study: Study) -> Study:
    """Saves a draft study. A new one is given its number."""
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    if study._state.adding:
        study.number = Counter.take(f"CH-{Laboratory.get().today().year}")
        study.prepared_by = user
    else:
        _locked_draft(study)
    return save_record(actor, study)


@transaction.atomic
def add_level(
    user: User,
    study: Study,
    file: StoredFile,
    log: Log,
    interval_seconds: int | None = None,
    minutes: Minutes = (0, None),
) -> StudyLevel:
    """Adds a level to a draft study from a file of readings, with a sensor for each new column."""
    actor, study = Actor.permitted(user, Can.KEEP_EQUIPMENT), _locked_draft(study)
    channels = [
        channel for channel in log.channels if channel.quantity in (None, "temperature", "dew_point") and len(channel)
    ]
    if not 0 < len(channels) <= MOST_SENSORS:
        raise Refusal(_("The file must have from 1 to %(count)s columns of temperatures.") % {"count": MOST_SENSORS})
    # Counted among the rows that hold readings, or blank lines would lengthen the study.
    rows = np.unique(np.concatenate([channel.rows for channel in channels]))
    moments = [
        np.searchsorted(rows, channel.rows) * float(interval_seconds) if interval_seconds else _moments(channel)
        for channel in channels
    ]
    all_moments = np.unique(np.concatenate(moments))
    used_moments = _moments_within(all_moments.tolist(), minutes)

    series, heading_counts = {}, Tally[str]()
    for channel, times in zip(channels, moments, strict=True):
        heading = channel.name[:190] or str(channel.column + 1)
        heading_counts[heading] += 1
        name = heading if heading_counts[heading] == 1 else f"{heading} ({heading_counts[heading]})"
        index = {moment: position for position, moment in enumerate(times.tolist())}
        series[name] = [text(channel.exact(index[moment])) if moment in index else None for moment in used_moments]
        study.sensors.get_or_create(name=name, defaults=_likely_sensor(study, name, channel))
    if any(level.series == series for level in study.levels_measured.all()):
        raise Refusal(_("The study already has a level with these readings."))
    notes = [asdict(note) for note in log.notes]
    level = StudyLevel.objects.create(
        study=study,
        file=file,
        series=series,
        seconds=[round(moment - used_moments[0], 3) for moment in used_moments],
        notes=notes,
    )
    actor.record(
        gettext_noop("Level added"), level, after={"file": file.sha256, gettext_noop("rows"): len(used_moments)}
    )
    return level


def _moments_within(seconds: Sequence[float], minutes: Minutes) -> list[float]:
    start = seconds[0] + 60 * minutes[0]
    end = np.inf if minutes[1] is None else seconds[0] + 60 * minutes[1]
    used_moments = [moment for moment in seconds if start <= moment <= end]
    if not 0 < len(used_moments) <= MOST_READINGS:
        raise Refusal(
            _("A level must have from 1 to %(count)s rows. Enter the first and last minute to use.")
            % {"count": MOST_READINGS}
        )
    return used_moments


def _likely_sensor(study: Study, name: str, channel: LogColumn) -> dict[str, object]:
    """Guesses a new sensor's role and position, from the chamber's last study or else from its column.

    It guesses no standard, since the file's readings may already be corrected.
    """
    if earlier := StudySensor.objects.filter(study__chamber=study.chamber_id, name=name).last():
        return {"role": earlier.role, "position": earlier.position}
    if channel.quantity == "dew_point":
        return {"role": Role.DEW_POINT}
    return {"role": Role.REFERENCE if _REFERENCE.search(name) else Role.SENSOR}


def _moments(channel: LogColumn) -> np.ndarray:
    moments = None if channel.times is None else timeline(channel, Laboratory.get().zone)
    if moments is None or np.any(np.diff(moments) <= 0):
        raise Refusal(_("The file does not give each row a time of its own. State the seconds between rows."))
    return moments


@transaction.atomic
def trim_level(user: User, level: StudyLevel, minutes: Minutes) -> None:
    """Drops the readings of a level that lie outside the given minutes."""
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    _locked_draft(level.study)
    level = locked(level)
    seconds = level.seconds
    if not seconds:
        raise Refusal(_("This level has no times. Remove it, and add it again with the minutes to use."))
    used_moments = _moments_within(seconds, minutes)
    rows = slice(seconds.index(used_moments[0]), seconds.index(used_moments[-1]) + 1)
    level.series = {name: readings[rows] for name, readings in level.series.items()}
    level.seconds = [round(moment - used_moments[0], 3) for moment in used_moments]
    level.save()
    # The file is kept, and these times show which of its readings are used.
    before, after = (
        {"rows": len(times), gettext_noop("seconds"): f"{times[0]:.0f} – {times[-1]:.0f}"}
        for times in (seconds, used_moments)
    )
    actor.record(gettext_noop("Level trimmed"), level, before=before, after=after)


@transaction.atomic
def remove_level(user: User, level: StudyLevel) -> None:
    """Removes a level from a draft study, with the sensors that no other level has."""
    actor, study = Actor.permitted(user, Can.KEEP_EQUIPMENT), _locked_draft(level.study)
    actor.record(gettext_noop("Level removed"), level, before={"file": level.file.sha256})
    level.delete()
    study.sensors.exclude(name__in={name for other in study.levels_measured.all() for name in other.series}).delete()


@transaction.atomic
def remove_study(user: User, study: Study, reason: str) -> None:
    """Removes a draft study and its levels."""
    actor, study = Actor.permitted(user, Can.KEEP_EQUIPMENT), _locked_draft(study)
    for level in study.levels_measured.all():
        remove_level(user, level)
    remove_record(actor, study, cleaned_reason(reason))


@transaction.atomic
def save_sensors(user: User, study: Study, sensors: Sequence[StudySensor]) -> None:
    """Saves the role, position and standard of each sensor of a draft study."""
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    _locked_draft(study)
    for sensor in sensors:
        save_record(actor, sensor)


@transaction.atomic
def approve_study(user: User, study: Study, seen: str, note: str = "") -> Characterization:
    """Approves a study, freezes its results, and returns the characterization that budgets use from then on.

    `seen` is the state of the review that the approver looked at.
    """
    actor, laboratory = Actor.permitted(user, approving_as(user)), Laboratory.get()
    study = _locked_draft(study)
    review = StudyReview(study)
    if review.obstacle:
        raise Refusal(review.obstacle)
    if review.state != seen:
        raise Refusal(_("The study changed after you opened it. Review it again."))
    if objection := review.bar_to(user):
        raise Refusal(objection)
    study.approval_note = cleaned_reason(note) if review.findings else note.strip()
    study.approved_by = user
    for computed in review.levels:
        StudyLevel.objects.filter(pk=computed.level.pk).update(worksheet=computed.worksheet, result=computed.result)
    is_humidity = study.measures is Quantity.HUMIDITY
    characterization = Characterization(
        **{
            name: getattr(study, name)
            for name in ("chamber", "quantity", "number", "measured_on", "valid_until", "load_limit")
        },
        issuer=laboratory.name,
        air_temperature=review.air_temperature if is_humidity else None,
        air_tolerance=study.air_tolerance if is_humidity else None,
        points=[computed.point for computed in review.levels],
        ranges=[computed.ranges for computed in review.levels],
    )
    characterization.document = StoredFile.keep(
        _report_pdf(review, characterization, laboratory), f"{study.number}.pdf", "application/pdf"
    )
    study.characterization = save_record(actor, characterization)
    save_record(actor, study, study.approval_note, action=gettext_noop("Approved"))
    return characterization


def _report_pdf(review: StudyReview, characterization: Characterization, laboratory: Laboratory) -> bytes:
    context = {
        "study": review.study,
        "review": review,
        "characterization": characterization,
        "laboratory": laboratory,
        "logo": logo_url(laboratory.logo_id),
        "issued_on": laboratory.today().isoformat(),
        "number": review.study.number,
        "title": _("Chamber characterization report"),
        "levels": [
            (computed, data_url(charts.study_chart(review, computed), "image/svg+xml")) for computed in review.levels
        ],
    }
    return pdf_of(render_to_string("instruments/study_report.html", context))


def _locked_draft(study: Study) -> Study:
    study = locked(study)
    if study.approved_by_id:
        raise Refusal(_("This study is approved, and can no longer change."))
    return study
