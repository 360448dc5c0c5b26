"""From loggers' files to readings, through the pages."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from calibration.actions.logs import analyse_logs, request_analysis
from calibration.actions.runs import Plan
from calibration.inputs import Inputs, load_grid
from calibration.models import Job, Reading, RunLog
from calibration.run_review import RunReview
from certificates.models import Certificate
from lab.models import Laboratory
from rocio.demo import loggers
from tests.support.benches import generator_run, record_findings, result_of_job, two_standard_run
from tests.support.desk import Desk
from tests.support.forms import fields_of, picture
from tests.support.laboratory import HUMIDITY, TEMPERATURE, change, days_ago, do_waiting_work
from tests.support.logs import generator_log, log, morning, upload


@pytest.fixture
def desk(lab, as_):
    return Desk(lab, as_(lab.technician))


def test_files_are_matched_by_serial_and_each_reading_links_to_its_row(desk):
    files = {"PAT-A.csv": log(every=10), "a.csv": log(1, head=["Serial number,SN-001"]), "sn002.csv": log(-2, every=30)}
    desk.drop(files)
    assert not Reading.objects.exists()
    desk.confirm()
    assert (desk.corrections(0), desk.corrections(1)) == ([-1, -1], [2, 2])
    assert record_findings(desk.jobs[0]) == set()
    readings = list(Reading.objects.select_related("log__file"))
    assert len({(one.log_id, one.log_row, one.channel) for one in readings}) == len(readings) == 3 * 4 * 10
    for one in readings:
        cells = files[one.log.file.name][one.log_row - 1].split(",")
        assert Decimal(cells[1 if one.channel == "air_temperature" else 2]) == one.value


@pytest.mark.parametrize(
    ("files", "problem"),
    [
        (lambda: {"SN-002.csv": picture("RGB", "PNG")}, "picture"),
        (lambda: {"SN-0021.csv": log()}, "No serial number"),
        (lambda: {"SN-002.csv": log(), "SN-002 again.csv": log(3)}, "their readings differ at"),
        (lambda: {"SN-002.csv": log(start=morning() - timedelta(days=365))}, "if it is the wrong file"),
        (lambda: {"SN-002.csv": log(head=["Serial number,SN-001"])}, "more than one instrument"),
        (lambda: {"SN-002.csv": log(head=["Serial number,SN-777"])}, "SN-777, which is not in this run"),
    ],
    ids=["picture", "unknown", "rivals", "last year's", "two owners", "foreign serial"],
)
def test_a_bad_file_holds_up_only_its_own_job(desk, files, problem):
    files = files()
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": log(1), **files})
    assert all(problem in desk.file(name)["problem"] for name in files)
    desk.confirm()
    assert Job.objects.get(pk=desk.jobs[0].pk).calculation.is_done
    assert (desk.corrections(0), desk.is_held_up(1)) == ([-1, -1], True)


def test_the_technician_says_whose_a_file_is(desk):
    desk.drop({"PAT-A.csv": log(), "SN-002.csv": log(1, head=["Serial number,SN-777"])})
    owner = f"job:{desk.jobs[0].pk}"
    desk.post("log-edit", desk.record("SN-002.csv"), {"owner-0": owner, "owner-1": owner})
    desk.confirm()
    assert (desk.corrections(0), desk.is_held_up(1)) == ([-1, -1], True)


def test_an_ambiguous_date_is_asked_about_once_for_a_model(desk):
    day = {"start": datetime(2025, 3, 4, 13, tzinfo=UTC)}
    files = {f"SN-00{n}.csv": log(n, stamp="%d/%m/%Y %H:%M", **day) for n in (1, 2)}
    desk.drop({"PAT-A.csv": log(**day), **files})
    asked = desk.file("SN-001.csv")
    assert [one["answer"] for one in asked["question"]["answers"]] == ["dmy", "mdy"]
    answer = {"key": asked["question"]["key"], "value": "dmy", "for_its_model": "on"}
    desk.post("log-answer", desk.record("SN-001.csv"), answer)
    desk.confirm()
    assert (desk.corrections(0), desk.corrections(1)) == ([-1, -1], [-2, -2])


def test_columns_mapped_by_hand_serve_the_next_file_of_that_model(desk):
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": ["When,Alpha,Beta", *log(1)[1:]]})
    assert "Map its columns" in desk.file("SN-001.csv")["problem"]
    mapping = {"first_row": 2, "column-0": "time", "column-2": "humidity %rh", "for_its_model": "on"}
    desk.post("log-map", desk.record("SN-001.csv"), mapping)
    desk.drop({"SN-002.csv": ["When,Alpha,Beta", *log(2)[1:]]})
    desk.confirm()
    assert (desk.corrections(0), desk.corrections(1)) == ([-1, -1], [-2, -2])


def test_a_clock_that_is_off_is_proposed_and_recorded(desk):
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": log(1, ahead=60), "SN-002.csv": log(2, ahead=-300)})
    assert "Moved by" in desk.client.get(desk.url).text
    assert desk.record("SN-001.csv").offset_seconds is None
    desk.confirm()
    assert [desk.record(f"SN-00{n}.csv").offset_seconds for n in (1, 2)] == [-3600, 18000]
    assert (desk.corrections(0), desk.corrections(1)) == ([-1, -1], [-2, -2])


def test_an_offset_that_was_worked_out_follows_the_standards_clock(desk):
    """It was the standard that was an hour ahead. Left at +60, the instrument would be read on the wrong plateau."""
    desk.drop({"PAT-A.csv": log(ahead=60), "SN-001.csv": log(1)})
    desk.confirm()
    assert desk.record("SN-001.csv").offset_seconds == 3600
    owner = f"standard:{desk.run.standards_for('humidity')[0].pk}"
    desk.post("log-edit", desk.record("PAT-A.csv"), {"owner-0": owner, "owner-1": owner, "offset_minutes": "-60"})
    assert desk.is_held_up(0)
    desk.confirm("The standard was ahead")
    assert (desk.record("SN-001.csv").offset_seconds, desk.corrections()) == (0, [-1, -1])


def test_standards_whose_clocks_disagree_are_noticed(lab, as_):
    """The hygrometer's file and the thermometer's are an hour apart, so no one offset suits the instrument."""
    job, standards = lab.receive(quantities=["humidity", "temperature"]), [lab.standard]
    points = {HUMIDITY: map(Decimal, loggers.HUMIDITIES), TEMPERATURE: map(Decimal, loggers.TEMPERATURES)}
    plan = Plan(dict.fromkeys(points, standards), {key: list(values) for key, values in points.items()})
    desk = Desk(lab, as_(lab.technician), 0, lambda: lab.set_up(job, plan=plan))
    fleet = [loggers.Logger("PAT-01", 0, 0, 60, 3), loggers.Logger("PAT-01", 0, 0, 60, 3, 60)]
    _, _, humidity, temperature, _ = loggers.files(days_ago(5), "", fleet)
    _, instrument = loggers.files(days_ago(5), "", [loggers.Logger("SN-001", 0, 0, 60, 1)])
    desk.drop(dict([humidity, temperature, instrument]))
    assert "different clock offsets" in desk.file(instrument[0])["problem"]


@pytest.mark.parametrize(("day", "fixed"), [((3, 30), "Etc/GMT-1"), ((10, 26), "Etc/GMT-2")], ids=["spring", "autumn"])
def test_a_daylight_saving_change_neither_shifts_nor_doubles_readings(desk, day, fixed):
    """The clocks change in the second window. One logger follows them, and the other does not."""
    change(Laboratory.get(), time_zone="Europe/Madrid")
    start = datetime(2025, *day, 1, tzinfo=UTC).timestamp() - 110 * 60
    civil = {"start": datetime.fromtimestamp(start, UTC), "zone": "Europe/Madrid"}
    desk.drop(
        {"PAT-A.csv": log(**civil), "SN-001.csv": log(1, **civil), "SN-002.csv": log(2, **civil | {"zone": fixed})}
    )
    desk.confirm(start_1=105, length_1=11)
    assert (desk.corrections(0), desk.corrections(1)) == ([-1, -1], [-2, -2])
    readings = Reading.objects.filter(point__nominal=60, channel__in=["standard_1", "instrument"])
    assert sorted(readings.values_list("log_row", flat=True)) == sorted(list(range(108, 118)) * 3)


def test_a_moved_window_needs_a_reason_and_leaves_no_reading_of_the_old_one(desk):
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": log(1)})
    desk.confirm()
    assert "Say why" in desk.confirm(start_0=20, length_0=4).text
    assert "overlap" in desk.confirm("Moved", start_0=100, length_0=20).text
    desk.confirm("Moved", start_0=20, length_0=4)
    first = Reading.objects.filter(point__position=0, channel="instrument").exclude(value=None)
    assert sorted(first.values_list("log_row", flat=True)) == [22, 23, 24, 25, 26]
    assert record_findings(desk.jobs[0]) == {("settling", "PC-026 6.1.8")}
    assert "too_few_readings" in {one["code"] for one in result_of_job(desk.lab, desk.jobs[0])["findings"]}


def test_a_gap_gives_fewer_readings_and_none_is_invented(desk):
    lines = log(1)
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": lines[:46] + lines[58:]})
    desk.confirm(start_0=40, length_0=11)
    first = result_of_job(desk.lab, desk.jobs[0])["points"][0]
    assert (first["readings"], first["correction"]) == (4, pytest.approx(-1))
    assert "too_few_readings" in {finding["code"] for finding in first["findings"]}


def test_a_fault_code_is_no_reading_and_keeps_no_old_one_in_its_place(desk):
    lines = log()
    lines[44] = lines[44].replace("22.50", "255.00")
    desk.drop({"PAT-A.csv": lines, "SN-001.csv": log(1)})
    assert "left out: 1, from row 45" in " ".join(desk.file("PAT-A.csv")["notes"])
    desk.confirm(start_0=48, length_0=11)
    desk.confirm("Moved", start_0=40, length_0=11)
    first = Reading.objects.filter(point__position=0, channel="air_temperature").exclude(value=None)
    assert sorted(first.values_list("log_row", flat=True)) == [43, 44, *range(46, 53)]


def test_a_cycle_takes_two_moments(lab, as_):
    def run(job):
        return two_standard_run(lab, job, procedure="in-drd-008", humidity=(30, 60, 30), rows=10)

    desk = Desk(lab, as_(lab.technician), 1, run)
    desk.drop({"PAT-A.csv": log(every=10), "PAT-B.csv": log(0.2, every=30), "SN-001.csv": log(1, every=30)})
    desk.confirm()
    assert desk.corrections() == [-0.9, -0.9]
    rows = Reading.objects.filter(point__position=0, job=desk.jobs[0]).order_by("row", "channel")
    taken = list(rows.values_list("log_row", flat=True))
    assert taken == list(range(taken[0], taken[0] + 20))


def test_a_file_added_late_is_paired_with_the_same_readings_of_the_standard(desk):
    desk.drop({"PAT-A.csv": log(every=10), "SN-001.csv": log(1)})
    desk.confirm()
    desk.lab.approved(desk.jobs[0])
    before = list(Reading.objects.values_list("pk", "value", "log_row"))
    desk.drop({"SN-002.csv": log(2, every=30)})
    assert "certificate rests" in desk.confirm("Moved", start_0=20, length_0=11).text
    desk.confirm()
    assert desk.corrections(1) == [-2, -2]
    desk.post("log-remove", desk.record("PAT-A.csv"))
    assert not desk.record("PAT-A.csv").is_removed
    assert set(before) < set(Reading.objects.values_list("pk", "value", "log_row"))


def split(name, lines, *cuts):
    """Each cut is the first and last minute of a part."""
    return {f"{name} part {n}.csv": [lines[0], *lines[1 + first : 2 + last]] for n, (first, last) in enumerate(cuts)}


def test_a_log_in_several_files_gives_the_readings_of_the_whole(desk):
    """The cuts fall inside windows. The second part overlaps the first, and has no ramp to set its clock by."""
    whole = log(1, ahead=60)
    parts = split("SN-001", whole, (0, 108), (100, 112), (113, 189)) | split("PAT-A", log(), (48, 189), (0, 47))
    desk.drop({**parts, "SN-002.csv": whole})
    assert {desk.file(name)["offset_seconds"] for name in parts if "SN" in name} == {-3600}
    desk.confirm()

    def lines_read(job, files):
        return [files[one.log.file.name][one.log_row - 1] for one in job.readings.order_by("point", "row")]

    taken = lines_read(desk.jobs[0], parts)
    assert taken == lines_read(desk.jobs[1], {"SN-002.csv": whole})
    assert (len(set(taken)), len({one.log for one in desk.jobs[0].readings.all()})) == (30, 3)
    assert (desk.corrections(), record_findings(desk.jobs[0])) == ([-1, -1], set())


def test_the_standards_log_of_another_day_is_not_taken_unremarked(desk):
    earlier = morning() - timedelta(days=30)
    desk.drop({"PAT-A old.csv": log(start=earlier), "SN-001.csv": log(1, start=earlier)})
    desk.confirm()
    assert record_findings(desk.jobs[0]) == {("log_date", "ISO/IEC 17025 7.5.1")}
    desk.drop({"PAT-A.csv": log(), "SN-001 new.csv": log(2)})
    assert "outside the run's days" in desk.file("PAT-A old.csv")["problem"]
    desk.confirm("Last month's files")
    assert (desk.corrections(), record_findings(desk.jobs[0])) == ([-2, -2], set())


@pytest.mark.parametrize("mistake", ["removed", "given to another", "serials swapped"])
def test_readings_do_not_outlive_the_match_of_their_file(desk, mistake):
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": log(1)})
    desk.confirm()
    if mistake == "removed":
        desk.post("log-remove", desk.record("SN-001.csv"))
    elif mistake == "given to another":
        desk.post("log-edit", desk.record("SN-001.csv"), {"owner-1": f"job:{desk.jobs[1].pk}"})
    else:
        change(desk.jobs[0].instrument, serial="SN-002")
        change(desk.jobs[1].instrument, serial="SN-001")
    assert {finding.code for finding in Inputs(desk.jobs[0]).blockers} == {"file_changed"}
    desk.drop({"right.csv": log(2, head=[f"Serial number,{desk.jobs[0].instrument.serial}"])})
    desk.confirm("The wrong file")
    assert desk.corrections() == [-2, -2]


def test_a_clock_that_cannot_be_checked_is_a_finding_until_it_is_vouched_for(desk):
    on_the_plateaus = [line for minute, line in enumerate(log(1), -1) if minute < 0 or 40 <= minute < 58]
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": on_the_plateaus})
    desk.confirm()
    assert ("clock_unchecked", "PC-026 6.1.10") in record_findings(desk.jobs[0])
    desk.post("log-edit", desk.record("SN-001.csv"), {"owner-1": f"job:{desk.jobs[0].pk}", "offset_minutes": "0"})
    desk.confirm()
    assert {code for code, _clause in record_findings(desk.jobs[0])} == {"missing_readings"}


def test_a_generators_log_gives_its_four_channels_in_pascals(lab, as_):
    desk = Desk(lab, as_(lab.technician), 1, lambda job: generator_run(lab, job, (30, 60, 30)))
    desk.drop({"generator.csv": generator_log(), "SN-001.csv": log(1, ahead=60)})
    desk.confirm()
    first = Reading.objects.filter(point__position=0)
    assert {(one.channel, str(one.value)) for one in first} == {
        ("saturator_pressure", "336307"),
        ("chamber_pressure", "100892"),
        ("saturator_temperature", "19.995"),
        ("chamber_temperature", "20.030"),
        ("instrument", "31.00"),
    }
    assert (first.count(), desk.is_held_up(0)) == (50, False)


def test_a_gauge_pressure_is_not_taken_for_an_absolute_one(lab, as_):
    desk = Desk(lab, as_(lab.technician), 1, lambda job: generator_run(lab, job, (30, 60, 30)))
    desk.drop({"generator.csv": generator_log("Ps (psi),Pc (kPa),Ts (°C),Tc (°C)")})
    assert "Pressures must be in one of" in " ".join(desk.file("generator.csv")["notes"])
    page = desk.client.get(desk.url)
    assert ("GEN-1" in page.text, "form" in page.context) == (True, False)


def test_windows_of_an_outdated_analysis_are_refused(desk):
    desk.drop({"PAT-A.csv": log(), "SN-001.csv": log(1)})
    change(desk.run, rows=12)
    assert "Analyse them again" in desk.confirm().text
    assert not Reading.objects.exists()


def test_a_whole_run_is_submitted_and_approved_with_its_outlier_first(lab, as_):
    desk = Desk(lab, as_(lab.technician), 6)
    change(lab.monitor, status="suspended")
    errors = (0.1, 0.2, 4, 0, -0.1)
    desk.drop({"PAT-A.csv": log(), **{f"SN-00{n}.csv": log(error) for n, error in enumerate(errors, 1)}})
    desk.confirm()
    rows = RunReview(load_grid(desk.run.pk)).rows
    assert [(row.job, row.remarks) for row in rows[:2]] == [(desk.jobs[5], []), (desk.jobs[2], ["Unlike the others"])]

    assert [[one["correction"] for one in row.corrections] for row in rows[:2]] == [[], ["-4.00", "-4.00"]]

    def states():
        return list(desk.run.jobs.order_by("pk").values_list("state", flat=True))

    desk.post("run", desk.run, {"unreasoned": ""})
    assert set(states()) == {"measuring"}
    assert desk.client.get(desk.run.get_absolute_url()).text.count("a finding below has no reason: 5") == 1
    [key] = desk.client.get(desk.run.get_absolute_url()).context["form"].fields
    desk.post("run", desk.run, {key: "Checked against the standard"})
    assert states() == ["submitted"] * 5 + ["measuring"]

    ticked = fields_of(as_(lab.signatory).get(desk.run.get_absolute_url()))["calculation"]
    desk.client.post(reverse("run-approve", args=[desk.run.pk]), {"calculation": ticked})
    assert states() == ["approved", "approved", "submitted", "approved", "approved", "measuring"]
    assert Certificate.objects.count() == 4


def test_only_the_newest_of_several_waiting_analyses_reads_the_files(lab, as_):
    run, client = lab.set_up(lab.receive(), plan=lab.plan([30, 60, 30])), as_(lab.technician)
    client.post(reverse("log-add", args=[run.pk]), {"files": [upload("PAT-01.csv", log())]})
    do_waiting_work()
    _first, second, _third = [request_analysis(lab.technician, run) for _ in range(3)]
    analyse_logs(second.pk)
    second.refresh_from_db()
    assert (second.is_done, second.data) == (True, {})
    assert "Humidity (%RH)" in client.get(reverse("log-edit", args=[RunLog.objects.get().pk])).text
    do_waiting_work()
    assert [bool(one.data) for one in run.analyses.order_by("pk")] == [False, False, False, True]
