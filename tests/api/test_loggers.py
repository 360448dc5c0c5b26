"""From loggers' files to readings."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from calibration.actions.runs import Plan
from calibration.models import LogAnalysis, RunLog
from tests.support.benches import result_of_job, true_standard
from tests.support.laboratory import HUMIDITY, TEMPERATURE, do_waiting_work
from tests.support.logs import log, morning, upload


class Desk:
    def __init__(self, lab, api):
        self.lab, self.api, self.job = lab, api, lab.receive()
        standards = [true_standard(lab, "PAT-A")]
        plan = Plan({HUMIDITY: standards, TEMPERATURE: standards}, {HUMIDITY: [Decimal(n) for n in (30, 60, 30)]})
        self.run = lab.set_up(self.job, plan=plan, round_means=False)

    def form(self, files):
        return {"run": self.run.pk, "files": [upload(name, lines) for name, lines in files.items()]}

    def analysed(self, path, body=None, **options):
        """Returns the last file's analysis."""
        self.url = f"logger-analyses/{self.api.post(path, body, **options)['id']}/"
        do_waiting_work()
        self.analysis = self.api.get(self.url)
        return self.analysis["files"][-1]

    def drop(self, name, lines, **standard):
        return self.analysed("logger-files/", form=self.form({"PAT-A.csv": log(**standard), name: lines}))

    def corrections(self):
        self.api.post(f"{self.url}confirm/")
        return [round(point["correction"], 6) for point in result_of_job(self.lab, self.job)["points"]]


@pytest.fixture
def desk(lab, api):
    return Desk(lab, api)


def test_files_become_readings_that_link_to_their_rows(desk, api):
    file = desk.drop("SN-001.csv", lines := log(1))
    assert {channel["job"] for channel in file["channels"]} == {desk.job.pk}
    assert datetime.fromisoformat(desk.analysis["starts_at"]) == morning()
    assert desk.corrections() == [-1, -1]
    readings = api.get(f"runs/{desk.run.pk}/readings/?job={desk.job.pk}")["results"]
    assert [one["value"] for one in readings] == [lines[one["logger_file_row"] - 1].split(",")[2] for one in readings]
    assert [one["logger_file"] for one in readings] == [file["id"]] * 30
    assert api.get(f"logger-files/{file['id']}/content/") == "\r\n".join(lines).encode()


def test_a_window_is_moved_with_a_reason(desk, api):
    desk.drop("SN-001.csv", log(1))
    url, first = f"{desk.url}confirm/", desk.analysis["windows"][0]
    assert api.post(url)["readings"] == 90
    moved = {"point": first["point"], "start_minutes": "2", "length_minutes": "20"}
    assert api.faults("post", url, {"windows": [moved]}) == {"reason"}
    assert api.faults("post", url, {"windows": [moved, moved]}) == {"windows[1].point"}
    assert api.faults("post", url, {"windows": [{**moved, "length_minutes": "0"}]}) == {"windows[0].length_minutes"}
    assert api.post(url, {"windows": [moved], "reason": "Earlier"})["points"] == [first["point"]]
    desk.analysed("logger-analyses/", {"run": desk.run.pk})
    assert "no windows" in api.error(409, "post", url)["detail"]


def test_a_question_is_answered(desk, api):
    start = datetime(2025, 3, 4, 13, tzinfo=UTC)
    file = desk.drop("SN-001.csv", log(1, stamp="%d/%m/%Y %H:%M", start=start), start=start)
    assert [one["answer"] for one in file["question"]["answers"]] == ["dmy", "mdy"]
    url, key = f"logger-files/{file['id']}/answer/", file["question"]["key"]
    assert api.faults("post", url, {"question": key, "answer": "yes"}) == {"answer"}
    desk.analysed(url, {"question": key, "answer": "dmy"})
    assert desk.corrections() == [-1, -1]


def test_columns_are_mapped_and_a_channel_and_its_clock_assigned(desk, api):
    url = f"logger-files/{desk.drop('unknown.csv', ['When,Alpha,Beta', *log(2, ahead=60)[1:]])['id']}/"
    assert api.faults("post", f"{url}map-columns/", {"first_row": 2, "columns": [""] * 4}) == {"columns"}
    [channel] = desk.analysed(f"{url}map-columns/", {"first_row": 2, "columns": ["time", "", "humidity %rh"]})[
        "channels"
    ]
    owner = {"position": channel["position"], "job": desk.job.pk}
    assert api.faults("post", f"{url}assign/", {"channels": [{**owner, "job": 10**9}]}) == {"channels[0]"}
    api.post(f"{url}assign/", {"channels": [owner]})
    assert desk.analysed(f"{url}assign/", {"offset_minutes": "-60"})["offset_seconds"] == -3600
    assert desk.corrections() == [-2, -2]
    assert desk.analysed(f"{url}remove/")["name"] == "PAT-A.csv"


def test_an_upload_is_all_or_nothing_and_happens_once(desk, api):
    assert api.faults("post", "logger-files/", form=desk.form({"a.csv": log(), "b.csv": b""})) == {"files[1]"}
    for _ in range(2):
        api.post("logger-files/", form=desk.form({"a.csv": log()}), key="a")
    api.error(422, "post", "logger-files/", form=desk.form({"a.csv": log(1)}), key="a")
    assert (RunLog.objects.count(), LogAnalysis.objects.count()) == (1, 1)
    assert RunLog.objects.get().file.read() == "\r\n".join(log()).encode()


def test_a_log_is_paired_with_the_times_that_a_program_gave_its_readings(desk, api):
    def readings(**options):
        return [
            {"point": point.pk, "channel": channel, "row": row, "value": value}
            | {
                name: (morning() + timedelta(minutes=start + 60 * position + row)).isoformat()
                for name, start in options.items()
            }
            for position, point in enumerate(desk.run.points_for("humidity"))
            for channel, value in (("standard_1", str(point.nominal)), ("air_temperature", "22.5"))
            for row in range(1, 11)
        ]

    url = f"runs/{desk.run.pk}/readings/"
    api.post(url, {"readings": readings()})
    desk.analysed("logger-files/", form=desk.form({"SN-001.csv": log(1)}))
    assert (desk.analysis["windows"], [one["has_times"] for one in desk.analysis["typed"]]) == ([], [False] * 3)
    saved = api.post(url, {"readings": readings(observed_at=40)})["readings"]
    assert datetime.fromisoformat(saved[0]["observed_at"]) == morning() + timedelta(minutes=41)
    desk.analysed("logger-analyses/", {"run": desk.run.pk})
    assert desk.corrections() == [-1, -1]
