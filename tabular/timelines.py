"""Puts the times on a file's clock onto one continuous scale, through daylight-saving changes."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from metrology.wording import gettext_noop
from tabular.channels import LogColumn
from tabular.refusals import excerpt, refusal

Seconds = NDArray[np.float64]

_DAY = 86400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Programs do not all change the clock at the legal hour.
_NEAR_CHANGE = 3 * 3600


def timeline(channel: LogColumn, zone: ZoneInfo) -> Seconds:
    """POSIX seconds for each of the channel's values, ascending.

    The clock starts at the offset that the file states, or else at the zone's. At each of the zone's changes, the
    steps between readings show whether it followed.
    """
    if channel.times is None:
        raise refusal(gettext_noop("“%(column)s” has no dates and times."), column=excerpt(channel.name))
    clock = channel.times.astype(np.int64) / 1000
    stated = channel.utc_offsets
    if stated is not None and np.ptp(stated):
        seconds = clock - stated
    else:
        start = channel.times[0].item().replace(tzinfo=zone).utcoffset().total_seconds()
        seconds = clock - (start if stated is None else stated[0])
        steps = np.diff(clock)
        for moment, before, change in _changes(zone, int(seconds.min()) - _DAY, int(seconds.max()) + _DAY):
            index = _jump(channel, clock, steps, moment + before, change)
            if index is not None:
                seconds[index + 1 :] -= change
    if (back := np.flatnonzero(np.diff(seconds) < 0)).size:
        raise refusal(
            gettext_noop("The clock goes back at row %(row)s, where the laboratory's time zone has no such change."),
            row=channel.rows[back[0] + 1],
        )
    return seconds


def _changes(zone: ZoneInfo, first: int, last: int) -> Iterator[tuple[int, int, int]]:
    """The moment of each change, the offset before it, and its size."""

    def offset(moment: int) -> int:
        return int(((_EPOCH + timedelta(seconds=moment)).astimezone(zone).utcoffset() or timedelta()).total_seconds())

    for day in range(first, last, _DAY):
        before, after = offset(day), offset(day + _DAY)
        if before != after:
            yield (
                day + bisect_left(range(day, day + _DAY), True, key=lambda at: offset(at) == after),
                before,
                after - before,
            )


def _jump(channel: LogColumn, clock: Seconds, steps: Seconds, at: int, change: int) -> int | None:
    """The last reading before the clock followed a change, or None if it ran straight on."""
    if not np.any(steps > 0):
        return None
    usual = float(np.median(steps[steps > 0]))
    near = (clock[:-1] <= at + _NEAR_CHANGE) & (clock[1:] >= at - _NEAR_CHANGE)
    jumped = np.abs(steps - change - usual) <= min(max(usual / 2, 60), abs(change) / 4)
    if (found := np.flatnonzero(near & (jumped | ((steps < 0) & (change < 0))))).size:
        return int(found[np.abs(clock[found] - at).argmin()])
    repeated = (clock[1:] >= at + change) & (clock[1:] < at)
    if np.count_nonzero(repeated & (steps == 0)) > np.count_nonzero(~repeated & (steps == 0)):
        raise refusal(
            gettext_noop(
                "From row %(row)s on, the two passes of a repeated hour are mixed. Export the log unsorted or in UTC."
            ),
            row=channel.rows[np.argmax(repeated & (steps == 0))],
        )
    # A log that pauses over the change shows nothing either way, and is taken to keep civil time.
    paused = (clock[:-1] < at) & (clock[1:] >= at + change) & (steps > 2 * usual + abs(change))
    return int(np.argmax(paused)) if paused.any() and channel.utc_offsets is None else None
