"""A run's files as traces: one for each owner and quantity, all on the standard's clock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from itertools import combinations
from typing import NamedTuple

import numpy as np

from calibration.grid import Grid
from calibration.logs.files import File, Part, read_file
from calibration.logs.joining import Trace, first_disagreement
from calibration.logs.owners import key_of, owners_of
from lab.models import Laboratory
from metrology.logs.clocks import ClockOffset, estimate_offset
from metrology.logs.traces import Floats
from metrology.quantities import Quantity
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _

Key = tuple[str, Quantity]

# How far two estimates of one clock may differ: between a file's quantities, and between the files of one log.
_ACROSS_QUANTITIES, _ACROSS_FILES = 600, 120


class Leading(NamedTuple):
    """What the reference showed: the first standard's log, or the humidity that a generator's channels make."""

    quantity: Quantity
    times: Floats
    values: Floats


class RunTraces:
    def __init__(self, grid: Grid) -> None:
        self.run = grid.run
        self.owners = owners_of(grid)
        self.zone = Laboratory.get().zone
        records = self.run.logs.filter(is_removed=False).select_related("file")
        self.files = [read_file(record, self.owners, self.zone) for record in records]
        leaders = self._leaders()
        for key in leaders.values():
            self._refuse_other_days(self._usable().get(key, []))
            self._refuse_disagreements(self._usable().get(key, []))
        # The other clocks are set by these.
        self.leading = self._leading(leaders)
        self._set_clocks(leaders.values())
        for parts in self._usable().values():
            self._refuse_disagreements(parts)
            self._refuse_other_times(parts)
        self.by_owner = {key: Trace(parts) for key, parts in self._usable().items()}
        if any(file.leads and file.problem for file in self.files):  # through another owner's channel in it
            self.leading = self._leading(leaders)

    def _leaders(self) -> dict[str, Key]:
        """By quantity, or by the generator's input."""
        sensors = self.run.reference.leading_sensors()
        return {name: (key_of(sensor), quantity) for name, (quantity, sensor) in sensors.items()}

    def _leading(self, leaders: dict[str, Key]) -> dict[Quantity, Leading]:
        usable = self._usable()
        traces = {name: Trace(usable[key]) for name, key in leaders.items() if key in usable}
        shown = self.run.reference.shown_by(traces)
        return {quantity: Leading(quantity, times, values) for quantity, (times, values) in shown.items()}

    def _usable(self) -> dict[Key, list[Part]]:
        usable = defaultdict(list)
        for file in self.files:
            for part in file.parts:
                if part.owner and not file.problem:
                    usable[part.owner, part.quantity].append(part)
        return dict(usable)

    def _local_time(self, moment: float) -> datetime:
        return datetime.fromtimestamp(moment, self.zone)

    def _format_times(self, times: Iterable[float], *names: str) -> dict[str, str]:
        return {name: f"{self._local_time(at):%Y-%m-%d %H:%M}" for name, at in zip(names, times, strict=True)}

    def _refuse_other_days(self, parts: Sequence[Part]) -> None:
        """Refuses the parts of a standard's log that are outside the run's days, unless all of them are.

        The log of another run has plateaus too, which must not be taken for this run's.
        """
        outside = [
            part
            for part in parts
            if self._local_time(part.times[-1]).date() < self.run.started_on
            or self._local_time(part.times[0]).date() > self.run.last_day
        ]
        if len(outside) == len(parts):
            return
        for part in outside:
            template = _("It runs from %(start)s to %(end)s, outside the run's days. Remove it, or edit the run.")
            part.file.problem = Sentence.of(template, **self._format_times(part.times[[0, -1]], "start", "end"))

    def _refuse_disagreements(self, parts: Sequence[Part]) -> None:
        for first, second in combinations(parts, 2):
            if (moment := first_disagreement(first, second)) is None:
                continue
            template = _(
                "It overlaps %(file)s, and their readings differ at %(moment)s. Remove the one that is wrong, or "
                "set its owner or clock."
            )
            for part, rival in ((first, second), (second, first)):
                part.file.problem = Sentence.of(
                    template, file=rival.file.record, **self._format_times([moment], "moment")
                )

    def _refuse_other_times(self, parts: Sequence[Part]) -> None:
        if (leading := self.leading.get(parts[0].quantity)) is None:
            return
        if any(part.times[0] <= leading.times[-1] and leading.times[0] <= part.times[-1] for part in parts):
            return
        template = _(
            "It runs from %(start)s to %(end)s, and the standard's log from %(since)s to %(until)s. Remove it if it "
            "is the wrong file, or set its clock."
        )
        for part in parts:
            ends = (*part.times[[0, -1]], *leading.times[[0, -1]])
            part.file.problem = Sentence.of(template, **self._format_times(ends, "start", "end", "since", "until"))

    def _set_clocks(self, leaders: Collection[Key]) -> None:
        estimates: dict[Part, ClockOffset | None] = {}
        for key, parts in self._usable().items():
            if key in leaders:
                for part in parts:
                    part.file.leads = True
            elif leading := self.leading.get(key[1]):
                estimates |= _estimates(leading, parts)
        for file in self.files:
            if file.leads or file.record.is_clock_set_by_hand:
                file.is_clock_checked = True
            else:
                of_parts = [estimates.get(part) for part in file.parts]
                _set_clock(file, [estimate for estimate in of_parts if estimate])


def _estimates(leading: Leading, parts: Sequence[Part]) -> dict[Part, ClockOffset | None]:
    """Returns each part's clock offset.

    The files of one log share a clock, unless a file's own ramps show that it was reset.
    """

    def estimate(*pieces: Part) -> ClockOffset | None:
        times = np.concatenate([piece.own_times for piece in pieces])
        values = np.concatenate([piece.values for piece in pieces])
        order = np.argsort(times, kind="stable")
        return estimate_offset(leading.times, leading.values, times[order], values[order], leading.quantity)

    own_estimates = {part: estimate(part) for part in parts if not part.file.record.is_clock_set_by_hand}
    if len(parts) == 1 or not own_estimates:
        return own_estimates
    stated = [part.file.offset_seconds for part in parts if part not in own_estimates]
    shared = ClockOffset(stated[-1], whole_quarter_hours=False) if stated else estimate(*parts)
    if shared is None:
        return own_estimates
    return {
        part: own if own and abs(own.seconds - shared.seconds) > _ACROSS_FILES else shared
        for part, own in own_estimates.items()
    }


def _set_clock(file: File, estimates: Sequence[ClockOffset]) -> None:
    """Sets a file's clock offset from its channels' estimates.

    One clock serves both quantities, so their estimates must agree. A whole quarter hour is the likelier.
    """
    if not estimates:
        return
    best = min(estimates, key=lambda estimate: not estimate.whole_quarter_hours)
    if any(abs(estimate.seconds - best.seconds) > _ACROSS_QUANTITIES for estimate in estimates):
        file.problem = Sentence.of(
            _("Its two quantities give different clock offsets. Set its clock, or a standard's, by hand.")
        )
        return
    file.is_clock_checked = True
    # A confirmed offset stands against a slightly different estimate, so that its readings do too.
    if not file.offset_seconds or abs(best.seconds - file.offset_seconds) > _ACROSS_FILES:
        file.offset_seconds = round(best.seconds)
