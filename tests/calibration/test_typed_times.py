"""Loggers beside readings that are typed. The log holds 30, 60 and 30 %rh, from 08:10, 09:10 and 10:10."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from calibration.actions.readings import Entry, enter_readings
from calibration.grid import Grid
from calibration.inputs import Inputs
from calibration.models import Job, Reading, ReadingChange
from tests.support.benches import cycle, record_findings, result_of_job, two_standard_run
from tests.support.certificates import shown
from tests.support.desk import Desk
from tests.support.forms import fields_of
from tests.support.laboratory import days_ago, do_waiting_work
from tests.support.logs import log, morning

pytestmark = pytest.mark.slow

TIMES = ("08:45", "09:45", "10:45")


@pytest.fixture
def desk(lab, as_):
    return Desk(lab, as_(lab.technician))


def type_column(desk, channel, offset, job=None):
    grid = Grid(desk.run)
    entries = [
        Entry(str(column.cell(row)), "22.5" if channel == "air_temperature" else str(point.nominal + Decimal(offset)))
        for point in grid.points
        for column in grid.columns(point)
        if (column.channel, column.job) == (channel, job)
        for row in grid.rows
    ]
    assert {one.verdict for one in enter_readings(desk.lab.technician, desk.run, entries)} == {"saved"}


def by_hand(desk):
    """The standard and the first instrument."""
    type_column(desk, "standard_1", "0.42")
    type_column(desk, "air_temperature", 0)
    type_column(desk, "instrument", 1, desk.jobs[0])


def give_times(desk, times=TIMES, **more):
    url = reverse("reading-times", args=[desk.run.pk])
    typed = {f"times-{point.pk}": time for point, time in zip(desk.run.points_for("humidity"), times, strict=False)}
    response = desk.client.post(url, {**fields_of(desk.client.get(url)), **typed, **more})
    do_waiting_work()
    return response


def blockers(job):
    return {finding.code for finding in Inputs(job).blockers}


def test_a_logger_is_read_at_the_times_of_a_typed_reference(desk):
    by_hand(desk)
    desk.drop({"SN-002.csv": log(-2)})
    page = shown(desk.client.get(desk.url))
    assert "No times yet" in page and "Confirm and compute" not in page and "No usable file" not in page
    give_times(desk)
    desk.confirm()
    assert (desk.corrections(0), desk.corrections(1)) == ([-0.58, -0.58], [2.42, 2.42])
    logged = desk.jobs[1].readings.filter(point__position=0).order_by("row")
    assert [one.observed_at for one in logged] == [morning() + timedelta(minutes=45 + row) for row in range(10)]
    assert ("clock_unchecked", "PC-026 6.1.10") in record_findings(desk.jobs[1])


@pytest.mark.parametrize("has_times", [True, False])
def test_the_references_log_does_not_replace_what_another_job_was_typed_against(desk, has_times):
    by_hand(desk)
    if has_times:
        give_times(desk)
    desk.drop({"SN-002.csv": log(-2), "PAT-A.csv": log()})
    desk.confirm("Its log has come")
    assert desk.corrections(0) == [-0.58, -0.58]
    assert not ReadingChange.objects.exists()
    assert desk.is_held_up(1) is not has_times


def test_logs_may_replace_all_that_was_typed_and_the_page_says_what_changes(desk):
    by_hand(desk)
    desk.drop({"SN-001.csv": log(1.5), "PAT-A.csv": log()})
    jobs = ", ".join(map(str, desk.jobs))
    changes = f"Saved readings that change: PAT-A (20), SN-001 (10). Jobs whose results change: {jobs}."
    assert changes in shown(desk.client.get(desk.url))
    assert "Say why" in desk.confirm().text
    assert changes in shown(desk.client.get(desk.confirm("The logs are better").url))
    assert desk.corrections(0) == [-1.5, -1.5]


def test_a_dial_beside_a_logged_reference_needs_its_times_and_then_moves_the_pairing(desk):
    desk.drop({"SN-002.csv": log(-2), "PAT-A.csv": log()})
    desk.confirm()
    type_column(desk, "instrument", 1, desk.jobs[0])
    assert (blockers(desk.jobs[0]), blockers(desk.jobs[1])) == ({"times_unknown"}, set())
    give_times(desk, ("08:20", "09:20", "10:20"))
    assert blockers(desk.jobs[0]) == {"different_moments"}
    desk.confirm()
    assert (desk.corrections(0), desk.corrections(1)) == ([-1, -1], [2, 2])
    first = Reading.objects.filter(point__run=desk.run, point__position=0, row=1).exclude(channel="air_temperature")
    assert {one.observed_at for one in first} == {morning() + timedelta(minutes=20)}


def test_times_that_are_changed_need_a_reason_and_unpair_the_logs(desk):
    by_hand(desk)
    desk.drop({"SN-002.csv": log(-2)})
    give_times(desk)
    desk.confirm()
    assert "Say why" in give_times(desk, ["08:20"]).text
    give_times(desk, ["08:20"], reason="Misread the clock")
    assert (blockers(desk.jobs[0]), blockers(desk.jobs[1])) == (set(), {"different_moments"})


def test_a_logger_with_nothing_at_those_times_is_named(desk):
    by_hand(desk)
    desk.drop({"SN-002.csv": log(-2)})
    give_times(desk, ("15:00", "09:45", "10:45"))
    assert "No logged reading at those times for: SN-002" in shown(desk.client.get(desk.url))


def test_a_logger_can_be_paired_after_the_typed_job_is_approved(desk):
    by_hand(desk)
    desk.lab.approved(desk.jobs[0])
    desk.drop({"SN-002.csv": log(-2)})
    give_times(desk)
    desk.confirm()
    assert desk.corrections(1) == [2.42, 2.42]
    assert "can no longer change" in give_times(desk, ["08:20"], reason="Misread the clock").text


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        ("8:45 pm", "“pm” is not a time"),
        ("25:00", "is not a time"),
        ("08:45 08:46", "or all 10"),
        (" ".join(["08:45"] * 10), "later than the one before"),
        ("23:55", "not within the run&#x27;s days"),
    ],
)
def test_faulty_times_are_refused_at_their_field(desk, typed, fault):
    by_hand(desk)
    response = give_times(desk, [typed, "09:45"])
    assert fault in response.text and 'value="09:45"' in response.text
    assert not Reading.objects.exclude(observed_at=None).exists()


def test_each_row_may_have_its_own_time_past_midnight(desk):
    by_hand(desk)
    type(desk.run).objects.update(finished_on=days_ago(4))
    give_times(desk, ["23:56\t23:57\r\n23:58:30; 23:59 0:00 0.01 00:02 00:04 00:05 00:09"])
    last = desk.jobs[0].readings.get(point__position=0, row=10)
    assert last.observed_at == morning() + timedelta(hours=16, minutes=9)


def test_a_typed_cycle_takes_a_loggers_opening_and_closing_readings(lab, as_):
    desk = Desk(lab, as_(lab.technician), 1, lambda job: two_standard_run(lab, job))
    typed = {name: value for name, value in cycle().items() if not name.startswith("instrument")}
    lab.type_in(desk.run, [typed, typed])
    desk.drop({"SN-001.csv": log(-2)})
    give_times(desk, ("09:40 09:42", "09:50 09:53"))
    desk.confirm()
    times = desk.jobs[0].readings.order_by("point", "channel").values_list("observed_at", flat=True)
    assert [(one - morning()).seconds // 60 for one in times] == [100, 102, 110, 113]
    assert result_of_job(lab, Job.objects.get())["points"][0]["correction"] == pytest.approx(2.04)


def test_a_logger_that_is_still_climbing_is_named_and_earns_a_finding(desk):
    climbing = log()
    for minute in range(70, 121):
        stamp, air, _humidity = climbing[minute + 1].split(",")
        climbing[minute + 1] = f"{stamp},{air},{55 + (minute - 70) / 10:.1f}"
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": climbing, "SN-002.csv": log(1)})
    assert "Not settled: SN-001" in shown(desk.client.get(desk.url))
    desk.confirm()
    found = [[(one["code"], one["nominal"]) for one in result_of_job(desk.lab, job)["findings"]] for job in desk.jobs]
    assert [("not_settled", "60") in its for its in found] == [True, False]


def test_the_window_waits_for_a_slow_logger(desk):
    """It reaches 61 %rh at minute 110, where the usual window has already begun."""
    slow = log(1)
    for minute in range(70, 110):
        stamp, air, _humidity = slow[minute + 1].split(",")
        slow[minute + 1] = f"{stamp},{air},{61 - (110 - minute) / 5:.1f}"
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": slow})
    assert "Not settled" not in shown(desk.client.get(desk.url))
    desk.confirm()
    assert desk.corrections() == pytest.approx([-1, -1], abs=0.021)
