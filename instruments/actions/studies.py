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
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    if study._state.adding:
        study.number, study.prepared_by = Counter.take(f"CH-{Laboratory.get().today().year}"), user
    else:
        _draft(study)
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
    actor, study = Actor.permitted(user, Can.KEEP_EQUIPMENT), _draft(study)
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
    every = np.unique(np.concatenate(moments))
    kept = _within(every.tolist(), minutes)

    series, seen = {}, Tally[str]()
    for channel, times in zip(channels, moments, strict=True):
        seen[heading := channel.name[:190] or str(channel.column + 1)] += 1
        name = heading if seen[heading] == 1 else f"{heading} ({seen[heading]})"
        index = {moment: position for position, moment in enumerate(times.tolist())}
        series[name] = [text(channel.exact(index[moment])) if moment in index else None for moment in kept]
        study.sensors.get_or_create(name=name, defaults=_likely_sensor(study, name, channel))
    if any(level.series == series for level in study.levels_measured.all()):
        raise Refusal(_("The study already has a level with these readings."))
    notes = [asdict(note) for note in log.notes]
    level = StudyLevel.objects.create(
        study=study, file=file, series=series, seconds=[round(at - kept[0], 3) for at in kept], notes=notes
    )
    actor.record(gettext_noop("Level added"), level, after={"file": file.sha256, gettext_noop("rows"): len(kept)})
    return level


def _within(seconds: Sequence[float], minutes: Minutes) -> list[float]:
    start, end = seconds[0] + 60 * minutes[0], np.inf if minutes[1] is None else seconds[0] + 60 * minutes[1]
    kept = [moment for moment in seconds if start <= moment <= end]
    if not 0 < len(kept) <= MOST_READINGS:
        raise Refusal(
            _("A level takes from 1 to %(count)s rows. Give the minutes of the file to use.") % {"count": MOST_READINGS}
        )
    return kept


def _likely_sensor(study: Study, name: str, channel: LogColumn) -> dict[str, object]:
    """Its role and place are those of the chamber's last study. Whether the file is already corrected is not known."""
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
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    _draft(level.study)
    if not (seconds := (level := locked(level)).seconds):
        raise Refusal(_("This level has no times. Remove it, and add it again with the minutes to use."))
    kept = _within(seconds, minutes)
    rows = slice(seconds.index(kept[0]), seconds.index(kept[-1]) + 1)
    level.series = {name: readings[rows] for name, readings in level.series.items()}
    level.seconds = [round(moment - kept[0], 3) for moment in kept]
    level.save()
    # The file is kept, so with these the readings that count can be found in it.
    before, after = (
        {"rows": len(times), gettext_noop("seconds"): f"{times[0]:.0f} – {times[-1]:.0f}"} for times in (seconds, kept)
    )
    actor.record(gettext_noop("Level trimmed"), level, before=before, after=after)


@transaction.atomic
def remove_level(user: User, level: StudyLevel) -> None:
    actor, study = Actor.permitted(user, Can.KEEP_EQUIPMENT), _draft(level.study)
    actor.record(gettext_noop("Level removed"), level, before={"file": level.file.sha256})
    level.delete()
    study.sensors.exclude(name__in={name for other in study.levels_measured.all() for name in other.series}).delete()


@transaction.atomic
def remove_study(user: User, study: Study, reason: str) -> None:
    actor, study = Actor.permitted(user, Can.KEEP_EQUIPMENT), _draft(study)
    for level in study.levels_measured.all():
        remove_level(user, level)
    remove_record(actor, study, cleaned_reason(reason))


@transaction.atomic
def save_sensors(user: User, study: Study, sensors: Sequence[StudySensor]) -> None:
    actor = Actor.permitted(user, Can.KEEP_EQUIPMENT)
    _draft(study)
    for sensor in sensors:
        save_record(actor, sensor)


@transaction.atomic
def approve_study(user: User, study: Study, seen: str, note: str = "") -> Characterization:
    """`seen` is the state of the review that the approver looked at. From here on, budgets use its figures."""
    actor, laboratory = Actor.permitted(user, approving_as(user)), Laboratory.get()
    review = StudyReview(study := _draft(study))
    if review.obstacle:
        raise Refusal(review.obstacle)
    if review.state != seen:
        raise Refusal(_("The study changed after you opened it. Look at it again."))
    if bar := review.bar_to(user):
        raise Refusal(bar)
    study.approved_by, study.approval_note = user, cleaned_reason(note) if review.findings else note.strip()
    for one in review.levels:
        StudyLevel.objects.filter(pk=one.level.pk).update(worksheet=one.worksheet, result=one.result)
    is_humidity = study.measures is Quantity.HUMIDITY
    characterization = Characterization(
        **{
            name: getattr(study, name)
            for name in ("chamber", "quantity", "number", "measured_on", "valid_until", "load_limit")
        },
        issuer=laboratory.name,
        air_temperature=review.air_temperature if is_humidity else None,
        air_tolerance=study.air_tolerance if is_humidity else None,
        points=[one.point for one in review.levels],
        ranges=[one.ranges for one in review.levels],
    )
    characterization.document = StoredFile.keep(
        _report(review, characterization, laboratory), f"{study.number}.pdf", "application/pdf"
    )
    study.characterization = save_record(actor, characterization)
    save_record(actor, study, study.approval_note, action=gettext_noop("Approved"))
    return characterization


def _report(review: StudyReview, characterization: Characterization, laboratory: Laboratory) -> bytes:
    context = {
        "study": review.study,
        "review": review,
        "characterization": characterization,
        "laboratory": laboratory,
        "logo": logo_url(laboratory.logo_id),
        "issued_on": laboratory.today().isoformat(),
        "number": review.study.number,
        "title": _("Chamber characterization report"),
        "levels": [(one, data_url(charts.study_chart(review, one), "image/svg+xml")) for one in review.levels],
    }
    return pdf_of(render_to_string("instruments/study_report.html", context))


def _draft(study: Study) -> Study:
    study = locked(study)
    if study.approved_by_id:
        raise Refusal(_("This study is approved, and can no longer change."))
    return study
