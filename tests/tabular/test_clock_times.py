"""A column that looks like a time of day is read or refused. It never leaves the readings at midnight."""

from datetime import datetime, timedelta

import pytest

from tabular import Answers, Unreadable, read_log

NOON = ["2026-03-17 11:40:00", "2026-03-17 12:10:00", "2026-03-17 13:10:00"]


def read(heading, stamps, encoding="utf-8", **answers):
    rows = [f"{heading};Temperatura (°C)", *(f"{stamp};20,{row}" for row, stamp in enumerate(stamps))]
    return read_log("\r\n".join(rows).encode(encoding), Answers(**answers))


def times(log):
    [channel] = log.channels
    return [str(time) for time in channel.times.tolist()]


@pytest.mark.parametrize(
    "clocks",
    [
        "11.40.00|12.10.00|13.10.00",
        "11.40|12.10|13.10",
        "11.40.00 a.m.|12.10.00 p.m.|1.10.00 p.m.",
        "114000|121000|131000",
        "1140|1210|1310",
        "0,486111111|0,506944444|0,548611111",
        "11:40:00 dop.|12:10:00 odp.|1:10:00 odp.",
        "11:40 vorm.|12:10 nachm.|1:10 nachm.",
        "上午 11:40:00|下午 12:10:00|下午 1:10:00",
        "11:40:00 π.μ.|12:10:00 μ.μ.|1:10:00 μ.μ.",
    ],
)
def test_in_a_column_of_its_own(clocks):
    assert times(read("Fecha;Hora", [f"17/03/2026;{clock}" for clock in clocks.split("|")])) == NOON


@pytest.mark.parametrize(
    ("heading", "pattern", "clocks"),
    [
        ("Hora;Fecha", "{};17/03/2026", "11.40.00|12.10.00|13.10.00"),
        ("Fecha;", "17/03/2026;{}", "11.40.00|12.10.00|13.10.00"),
        ("Fecha;Hora", "46098;{}", "0,486111111|0,506944444|0,548611111"),
        ("Fecha", "17.03.2026 {}", "11.40|12.10|13.10"),
        ("Fecha", "17.03.2026 {}", "11:40:00 dop.|12:10:00 odp.|1:10:00 odp."),
        ("Fecha", "2026/3/17 {}", "오전 11:40:00|오후 12:10:00|오후 1:10:00"),
        ("Fecha;Hora;", "17/03/2026;{}", "11:40;dop.|12:10;odp.|1:10;odp."),
        ("Fecha;;Hora", "17/03/2026;{}", "AM;11:40|PM;12:10|PM;1:10"),
    ],
)
def test_in_other_layouts(heading, pattern, clocks):
    assert times(read(heading, [pattern.format(clock) for clock in clocks.split("|")])) == NOON


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850", "mac_roman", "utf-16"])
@pytest.mark.parametrize(("heading", "gap"), [("Fecha;Hora", " "), ("Fecha;Hora", "\xa0"), ("Fecha;Hora;", ";")])
def test_the_no_break_space_of_spanish_windows(encoding, heading, gap):
    stamps = [
        f"17/03/2026;{clock}{gap}{half}.\xa0m." for clock, half in (("11:40", "a"), ("12:10", "p"), ("1:10", "p"))
    ]
    assert times(read(heading, stamps, encoding)) == NOON


@pytest.mark.parametrize(
    ("heading", "pattern"),
    [("Fecha;Hora", "17/03/2026;11:4{} xyz"), ("Fecha;Hora", "17/03/2026;1{}.50"), ("Fecha", "17/03/2026 11:4{} xyz")],
)
def test_one_that_is_not_understood_is_named(heading, pattern):
    with pytest.raises(Unreadable, match=r"The date and time “17/03/2026 1[01].+” in row 2 cannot be read"):
        read(heading, [pattern.format(row) for row in range(3)])


def test_a_short_fraction_of_a_day_is_not_minutes_past_midnight():
    assert times(read("Fecha;Hora", ["46098;0.45", "46098;0.55"])) == ["2026-03-17 10:48:00", "2026-03-17 13:12:00"]


def test_dates_with_no_time_of_day_are_noted_and_a_daily_log_is_not():
    assert "each is read as midnight" in str(read("Fecha", ["17/03/2026"] * 3).notes[0])
    assert read("Fecha", ["17/03/2026", "18/03/2026"]).notes == ()


class TestUnmarkedHalves:
    def log(self, start, count, written="%Y-%m-%d %I:%M:%S"):
        moments = [datetime.fromisoformat(start) + timedelta(minutes=30 * step) for step in range(count)]
        return [f"{moment:{written}}" for moment in moments], list(map(str, moments))

    @pytest.mark.parametrize(
        ("start", "count"),
        [("11:00", 12), ("12:10", 6), ("22:00", 5), ("22:00", 12), ("08:00", 150), ("15:00", 50)],
    )
    @pytest.mark.parametrize("direction", [1, -1])
    def test_the_order_shows_the_afternoon(self, start, count, direction):
        written, true = self.log(f"2026-03-17 {start}", count)
        log = read("Fecha", written[::direction])
        assert times(log) == true
        assert log.channels[0].rows.tolist() == list(range(2, count + 2))[::direction]
        assert "12-hour clock" in str(log.notes[0])

    def test_a_morning_and_downloads_out_of_order_stay_as_they_are(self):
        morning, early = self.log("2026-03-17 09:00", 8)[0], self.log("2026-03-17 05:00", 4)[0]
        assert (times(read("Fecha", morning)), read("Fecha", morning).notes) == (morning, ())
        assert times(read("Fecha", morning + early)) == early + morning
