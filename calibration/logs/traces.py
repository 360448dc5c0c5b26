"""Reads a run's files into traces, each with its owner and on the laboratory's time scale."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from calibration.grid import Grid
from calibration.logs.owners import candidates, foreign_serials, owners_of
from calibration.models import RunLog, SavedLayout
from lab.errors import Refusal
from lab.models import Laboratory
from lab.tabular import Answers, Channel, Question, Unreadable, preview, read_log, timeline
from metrology import clocks
from metrology.quantities import CALIBRATED, Quantity
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _


@dataclass
class File:
    record: RunLog
    notes: list[Sentence] = field(default_factory=list)
    # While there is one, none of its channels is used.
    problem: Sentence | None = None
    question: Question | None = None
    traces: list["Trace"] = field(default_factory=list)
    offset_seconds: int = 0
    is_clock_checked: bool = False


@dataclass
class Trace:
    file: File = field(repr=False)
    position: int
    channel: Channel
    own_times: np.ndarray
    owner: str

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.channel.quantity or "")

    @property
    def times(self) -> np.ndarray:
        return self.own_times + self.file.offset_seconds


def _without_impossible(channel: Channel, file: File) -> Channel:
    """A logger's fault code, such as 255 °C, is no reading."""
    quantity = Quantity(channel.quantity or "")
    low, high = quantity.scale.possible
    kept = (channel.values >= float(low)) & (channel.values <= float(high))
    if kept.all():
        return channel
    template = _(
        "Values of “%(column)s” outside %(low)s to %(high)s %(unit)s were left out: %(count)s, from row %(row)s."
    )
    facts = {"count": np.count_nonzero(~kept), "row": channel.rows[~kept].min()}
    file.notes.append(Sentence.of(template, column=channel.name, low=low, high=high, unit=quantity.unit, **facts))
    return channel.only(kept)


def answers_for(record: RunLog, content: bytes) -> Answers:
    if record.answers or not SavedLayout.objects.exists():
        return Answers.from_data(record.answers)
    saved = SavedLayout.objects.filter(layout=preview(content).layout).first()
    return Answers.from_data(saved.answers if saved else {})


class RunTraces:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.owners, self.zone = grid, owners_of(grid), Laboratory.get().zone
        self.files = [self._read(record) for record in grid.run.logs.filter(is_removed=False).select_related("file")]
        self._refuse_rivals()
        self.by_owner = {
            (trace.owner, trace.quantity): trace
            for file in self.files
            if not file.problem
            for trace in file.traces
            if trace.owner
        }
        for file in self.files:
            self._set_clock(file)
        self.by_owner = {key: trace for key, trace in self.by_owner.items() if not trace.file.problem}

    def leading(self, quantity: Quantity) -> Trace | None:
        """The first standard's, whose clock the others are set by."""
        standards = self.grid.run.standards_for(quantity)
        return self.by_owner.get((f"standard:{standards[0].pk}", quantity)) if standards else None

    def _read(self, record: RunLog) -> File:
        file = File(record, offset_seconds=record.offset_seconds or 0)
        try:
            content = record.file.read()
            log = read_log(content, answers_for(record, content))
            file.notes = list(log.notes)
            for position, channel in enumerate(log.channels):
                if channel.quantity not in CALIBRATED or channel.times is None:
                    continue
                if not len(channel := _without_impossible(channel, file)):
                    continue
                found = [owner.key for owner in candidates(self.owners, channel, log, record.file.name)]
                if record.owners is not None:
                    found = [owner.key for owner in self.owners if owner.key == record.owners.get(str(position))]
                if len(found) > 1:
                    file.problem = Sentence.of(
                        _("The file and its name point to more than one instrument. Say whose it is.")
                    )
                file.traces.append(
                    Trace(file, position, channel, timeline(channel, self.zone), found[0] if len(found) == 1 else "")
                )
            is_matched = record.owners is None and any(trace.owner for trace in file.traces)
            if is_matched and (foreign := foreign_serials(self.owners, log)):
                template = _(
                    "The file states the serial number %(serials)s, which is not in this run. Say whose it is."
                )
                file.problem = Sentence.of(template, serials=", ".join(foreign))
        except Unreadable as refusal:
            file.problem, file.question = refusal.sentence, refusal if isinstance(refusal, Question) else None
        except Refusal as refusal:
            file.problem = Sentence.of("%(cause)s", cause=refusal)
        if not file.problem and not file.traces:
            file.problem = Sentence.of(
                _("No temperatures or humidities with their times were found. Map its columns by hand.")
            )
        elif not file.problem and not any(trace.owner for trace in file.traces):
            file.problem = Sentence.of(_("No serial number in the file or its name matches this run. Say whose it is."))
        return file

    def _refuse_rivals(self) -> None:
        usable = [file for file in self.files if not file.problem]
        claims = Counter((trace.owner, trace.quantity) for file in usable for trace in file.traces if trace.owner)
        for file in usable:
            if any(claims[trace.owner, trace.quantity] > 1 for trace in file.traces):
                file.problem = Sentence.of(
                    _("Two channels or files give the same quantity of one instrument. Say which to use.")
                )

    def _set_clock(self, file: File) -> None:
        pairs = [(self.leading(trace.quantity), trace) for trace in file.traces if trace.owner and not file.problem]
        if file.record.offset_seconds is not None or any(leading is trace for leading, trace in pairs):
            file.is_clock_checked = True
            return
        estimates = [
            clocks.estimate_offset(
                leading.times, leading.channel.values, trace.own_times, trace.channel.values, trace.quantity
            )
            for leading, trace in pairs
            if leading
        ]
        # One clock serves both quantities, so the estimates must agree. A whole quarter hour is the likelier.
        clear = sorted(filter(None, estimates), key=lambda estimate: not estimate.whole_quarter_hours)
        if any(abs(estimate.seconds - clear[0].seconds) > 600 for estimate in clear):
            file.problem = Sentence.of(
                _("Its two quantities give different clock offsets. Set its clock, or a standard's, by hand.")
            )
        elif clear:
            file.offset_seconds, file.is_clock_checked = round(clear[0].seconds), True
