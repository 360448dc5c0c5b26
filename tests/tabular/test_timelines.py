from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from tabular import Unreadable, read_log, timeline

MADRID, SANTIAGO = ZoneInfo("Europe/Madrid"), ZoneInfo("America/Santiago")
CHANGES = [
    (MADRID, "2026-03-29T01:00Z"),
    (MADRID, "2026-10-25T01:00Z"),
    (SANTIAGO, "2025-04-06T03:00Z"),
    (SANTIAGO, "2025-09-07T04:00Z"),
]


def around(change, interval):
    return [datetime.fromisoformat(change) + timedelta(seconds=7 + step) for step in range(-14400, 14400, interval)]


def channel_of(stamps, heading="Time"):
    return read_log("\n".join([f"{heading},T (°C)", *(f"{stamp},20.0" for stamp in stamps)]).encode()).channels[0]


def shown(moments, clock):
    return [f"{moment.astimezone(clock):%Y-%m-%d %H:%M:%S}" for moment in moments]


@pytest.mark.parametrize(("zone", "change"), CHANGES)
@pytest.mark.parametrize("interval", [10, 300, 3600])
@pytest.mark.parametrize("follows", [True, False])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_change_neither_shifts_nor_doubles_readings(zone, change, interval, follows, direction):
    moments = around(change, interval)
    clock = zone if follows else timezone(moments[0].astimezone(zone).utcoffset())
    channel = channel_of(shown(moments, clock)[::direction])
    assert timeline(channel, zone).tolist() == [moment.timestamp() for moment in moments]
    assert channel.rows.tolist() == list(range(2, len(moments) + 2))[::direction]


def test_stated_offsets_are_used():
    moments = around("2026-10-25T01:00Z", 600)
    expected = [moment.timestamp() for moment in moments]
    assert (
        timeline(channel_of(moment.astimezone(MADRID).isoformat() for moment in moments), SANTIAGO).tolist() == expected
    )
    assert timeline(channel_of(shown(moments, UTC), "Time (UTC)"), MADRID).tolist() == expected


def test_a_log_that_pauses_over_a_change_keeps_civil_time():
    moments = around("2026-03-28T12:00Z", 600) + around("2026-03-29T12:00Z", 600)
    assert timeline(channel_of(shown(moments, MADRID)), MADRID).tolist() == [moment.timestamp() for moment in moments]


def test_what_cannot_be_put_in_order_is_refused():
    stamps = shown(around("2026-10-25T01:00Z", 600), MADRID)
    with pytest.raises(Unreadable, match="goes back at row 26"):
        timeline(channel_of(stamps), ZoneInfo("America/Lima"))
    with pytest.raises(Unreadable, match="repeated hour are mixed"):
        timeline(channel_of(sorted(stamps)), MADRID)
