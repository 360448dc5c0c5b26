"""Reads one of a run's files into parts of logs, each with its owner."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np

from calibration.logs.generator import input_named_by, is_a_generators
from calibration.logs.owners import Owner, candidates, foreign_serials
from calibration.models import RunLog, SavedLayout
from instruments.models.tables import PRESSURE_UNITS
from lab.errors import Refusal
from metrology.logs.traces import Floats
from metrology.quantities import CALIBRATABLE, Quantity
from metrology.rounding import to_places
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _
from tabular import Answers, Log, LogColumn, Question, Unreadable, preview, read_log, timeline

# Pascals in each unit. Plain psi is left out, since it is as often gauge pressure as absolute.
_PASCALS = {
    "Pa": Decimal(1),
    **{unit: Decimal(10) ** power for unit, power in PRESSURE_UNITS.items()},
    "psia": Decimal("6894.757293"),
}


@dataclass
class File:
    record: RunLog
    notes: list[Sentence] = field(default_factory=list)
    # While there is one, none of its channels is used.
    problem: Sentence | None = None
    question: Question | None = None
    parts: list["Part"] = field(default_factory=list)
    offset_seconds: int = 0
    is_clock_checked: bool = False
    # It is the first standard's, whose clock the others are set by.
    leads: bool = False


@dataclass(eq=False)
class Part:
    """One channel of one file."""

    file: File = field(repr=False)
    position: int
    channel: LogColumn
    own_times: Floats
    owner: str

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.channel.quantity or "")

    @property
    def times(self) -> Floats:
        return self.own_times + self.file.offset_seconds

    @property
    def values(self) -> Floats:
        return _values_of(self.channel)

    def exact(self, index: int) -> Decimal:
        """In the quantity's own unit, with no binary rounding."""
        value = self.channel.exact(index)
        if self.quantity is not Quantity.PRESSURE:
            return value
        pascals = value * _PASCALS[self.channel.unit]
        return to_places(pascals, max(0, -int(value.as_tuple().exponent) - _PASCALS[self.channel.unit].adjusted()))


def _values_of(channel: LogColumn) -> Floats:
    return channel.values * float(_PASCALS[channel.unit]) if channel.quantity == Quantity.PRESSURE else channel.values


def answers_for(record: RunLog, content: bytes) -> Answers:
    if record.answers or not SavedLayout.objects.exists():
        return Answers.from_data(record.answers)
    saved = SavedLayout.objects.filter(layout=preview(content).layout).first()
    return Answers.from_data(saved.answers if saved else {})


def read_file(record: RunLog, owners: Sequence[Owner], zone: ZoneInfo) -> File:
    file = File(record, offset_seconds=record.offset_seconds or 0)
    try:
        content = record.file.read()
        log = read_log(content, answers_for(record, content))
        file.notes = list(log.notes)
        wanted = tuple(Quantity) if any(owner.generator_input for owner in owners) else CALIBRATABLE
        for position, channel in enumerate(log.channels):
            if channel.quantity not in wanted or channel.times is None:
                continue
            if channel.quantity == Quantity.PRESSURE and channel.unit not in _PASCALS:
                template = _("“%(column)s” was left out. Pressures must be in one of: %(units)s.")
                file.notes.append(Sentence.of(template, column=channel.name, units=", ".join(_PASCALS)))
            elif len(channel := _without_impossible(channel, file)):
                file.parts.append(Part(file, position, channel, timeline(channel, zone), owner=""))
        file.problem = _find_owners(file, log, owners) or _duplicate_channel_problem(file)
    except Unreadable as refusal:
        file.problem = refusal.sentence
        file.question = refusal if isinstance(refusal, Question) else None
    except Refusal as refusal:
        file.problem = Sentence.of("%(cause)s", cause=refusal)
    return file


def _without_impossible(channel: LogColumn, file: File) -> LogColumn:
    """A logger's fault code, such as 255 °C, is no reading."""
    quantity = Quantity(channel.quantity or "")
    low, high = quantity.scale.possible
    is_possible = (_values_of(channel) >= float(low)) & (_values_of(channel) <= float(high))
    if is_possible.all():
        return channel
    template = _(
        "Values of “%(column)s” outside %(low)s to %(high)s %(unit)s were left out: %(count)s, from row %(row)s."
    )
    facts = {"count": np.count_nonzero(~is_possible), "row": channel.rows[~is_possible].min()}
    file.notes.append(Sentence.of(template, column=channel.name, low=low, high=high, unit=quantity.unit, **facts))
    return channel.only(is_possible)


def _find_owners(file: File, log: Log, owners: Sequence[Owner]) -> Sentence | None:
    """Gives each part its owner, and returns what the technician must settle."""
    if not file.parts:
        return Sentence.of(_("No temperatures or humidities with their times were found. Map its columns by hand."))
    keys = {owner.key for owner in owners}
    stated = file.record.owners
    if stated is not None:
        for part in file.parts:
            key = stated.get(str(part.position))
            part.owner = key if key in keys else ""
        if any(stated.values()) and not any(part.owner for part in file.parts):
            return Sentence.of(_("It was given to an instrument that has left the run. Say whose it is."))
        return None
    sensors = {owner.generator_input: owner.key for owner in owners if owner.generator_input}
    if is_a_generators(log) and sensors:
        for part in file.parts:
            part.owner = sensors.get(input_named_by(part.channel), "")
        if not any(part.owner for part in file.parts):
            return Sentence.of(_("Its headings name neither the saturator nor the chamber. Say whose each column is."))
        return None
    found = {part: candidates(owners, part.channel, log, file.record.file.name) for part in file.parts}
    for part, matches in found.items():
        part.owner = matches[0].key if len(matches) == 1 else ""
    if any(len(matches) > 1 for matches in found.values()):
        return Sentence.of(_("The file and its name point to more than one instrument. Say whose it is."))
    if foreign := foreign_serials(owners, log):
        template = _("The file states the serial number %(serials)s, which is not in this run. Say whose it is.")
        return Sentence.of(template, serials=", ".join(foreign))
    if not any(found.values()):
        return Sentence.of(_("No serial number in the file or its name matches this run. Say whose it is."))
    return None


def _duplicate_channel_problem(file: File) -> Sentence | None:
    claims = Counter((part.owner, part.quantity) for part in file.parts if part.owner)
    if any(count > 1 for count in claims.values()):
        return Sentence.of(_("Two of its channels give the same quantity of one instrument. Say which to use."))
    return None
