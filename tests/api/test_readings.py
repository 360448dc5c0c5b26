"""Readings from a bench computer, and requests that are sent twice."""

from datetime import timedelta
from functools import partial

import pytest
from django.db import DatabaseError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from calibration.models import Authorization, Reading
from lab.models import Customer, Event, KeptAnswer
from tests.support.api import Api
from tests.support.laboratory import Lab
from tests.support.threads import at_once


class Bench:
    def __init__(self, lab):
        self.job = lab.receive()
        self.run = lab.set_up(self.job)
        self.point, self.url = self.run.points.first(), f"runs/{self.run.pk}/readings/"

    def reading(self, value="40.10", **fields):
        return {"point": self.point.pk, "channel": "instrument", "job": self.job.pk, "value": value, **fields}

    def body(self, value="40.10", **fields):
        return {"readings": [self.reading(value, **fields)]}


@pytest.fixture
def bench(lab):
    return Bench(lab)


def stored():
    return [(one.row, str(one.value)) for one in Reading.objects.order_by("row")]


def test_a_reading_keeps_its_digits_however_it_is_written(bench, api):
    for row, written in enumerate(['"40.10"', "40.10", '"+4.010E+01"', "4.010e1"], 1):
        cell = f'"point": {bench.point.pk}, "channel": "standard_1", "row": {row}'
        [saved] = api.post(bench.url, f'{{"readings": [{{{cell}, "value": {written}}}]}}')["readings"]
        assert saved["value"] == "40.10"
    assert stored() == [(row, "40.10") for row in range(1, 5)]


def test_a_retry_adds_nothing_and_gets_the_same_answer(lab, bench, api):
    first = api.send("post", bench.url, bench.body(), key="a")
    events = Event.objects.count()
    again = Api(lab.technician).send("post", bench.url, bench.body(), key="a")
    assert (again.status_code, again.content, again["Idempotent-Replayed"]) == (200, first.content, "true")
    assert Event.objects.count() == events + 1  # the second token
    api.post(bench.url, bench.body(), key="b")
    api.post(bench.url, bench.body(row=2))
    assert stored() == [(1, "40.10"), (2, "40.10")]


def test_a_key_belongs_to_one_request_of_one_person(lab, bench, api):
    assert api.faults("post", bench.url, bench.body()) == {"Idempotency-Key"}
    assert api.faults("post", bench.url, bench.body(), key="a b") == {"Idempotency-Key"}
    api.error(400, "post", bench.url, bench.body("400"), key="a")
    api.post(bench.url, bench.body(), key="a")
    assert api.error(422, "post", bench.url, bench.body("40.1"), key="a")["code"] == "key_reused"
    Api(lab.person("second", "technician")).post(bench.url, bench.body(), key="a")
    assert stored() == [(1, "40.10"), (2, "40.10")]


def test_a_key_is_forgotten_after_thirty_days(api):
    for age, customers in ((0, 2), (29, 2), (31, 3)):
        KeptAnswer.objects.update(kept_at=timezone.now() - timedelta(days=age))
        api.post("customers/", {"name": "Once", "address": "Here"}, key="a")
        assert Customer.objects.count() == customers
        Customer.objects.filter(name="Once").update(name="Earlier")  # or a twin would be refused


def test_a_reading_is_not_kept_without_its_key(bench, api):
    def failing(execute, sql, *rest):
        if sql.startswith('INSERT INTO "lab_keptanswer"'):
            raise DatabaseError("The disk is full.")
        return execute(sql, *rest)

    with connection.execute_wrapper(failing), pytest.raises(DatabaseError):
        api.send("post", bench.url, bench.body(), key="a")
    assert stored() == []


def test_requests_that_race_each_take_effect_once(transactional_db):
    lab = Lab()
    bench = Bench(lab)
    sends = [partial(Api(lab.technician).post, bench.url, bench.body(), key=key) for key in "aaaabbbc"]
    rows = [answer["readings"][0]["row"] for answer in at_once(sends)]
    assert sorted(rows.count(row) for row in (1, 2, 3)) == [1, 3, 4]
    assert stored() == [(1, "40.10"), (2, "40.10"), (3, "40.10")]


def test_one_bad_reading_is_named_and_none_is_saved(lab, bench, api):
    elsewhere = lab.measured()
    before = stored()
    for fields, name in [
        ({"value": "140"}, "value"),
        ({"value": "NaN"}, "value"),
        ({"value": "1e99"}, "value"),
        ({"value": True}, "value"),
        ({"value": None}, "row"),
        ({"row": 11}, "row"),
        ({"row": 1}, "row"),
        ({"point": elsewhere.run.points.first().pk}, "point"),
        ({"channel": "standard_2"}, "channel"),
        ({"job": elsewhere.pk}, "job"),
        ({"job": None}, "job"),
    ]:
        body = {"readings": [bench.reading(), bench.reading(**fields)]}
        assert api.faults("post", bench.url, body, key="a") == {f"readings[1].{name}"}
    assert stored() == before


def test_replacing_a_reading_takes_its_version_and_a_reason(bench, api):
    api.post(bench.url, bench.body(row=1))
    assert "40.10" in api.error(409, "post", bench.url, bench.body("40.2", row=1))["fields"]["readings[0].value"][0]
    assert api.faults("post", bench.url, bench.body("40.2", row=1, version=1)) == {"reason"}
    api.post(bench.url, {**bench.body("40.2", row=1, version=1), "reason": "Misread"})
    api.post(bench.url, {**bench.body(None, row=1, version=2), "reason": "Not settled"})
    changes = api.get(f"runs/{bench.run.pk}/reading-changes/")["results"]
    assert [(one["old_value"], one["new_value"], one["reason"]) for one in changes] == [
        ("40.2", None, "Not settled"),
        ("40.10", "40.2", "Misread"),
    ]


def test_readings_need_an_authorization_and_an_open_job(lab, bench, api):
    api.post(f"jobs/{bench.job.pk}/cancel/", {"reason": "It is broken"})
    assert "closed" in api.error(400, "post", bench.url, bench.body(row=1))["fields"]["readings[0].value"][0]
    Authorization.objects.all().delete()
    assert "not authorized" in api.error(409, "post", bench.url, bench.body(row=1))["detail"]


def test_further_readings_take_no_more_queries(bench, api):
    def queries(count):
        with CaptureQueriesContext(connection) as made:
            api.post(bench.url, {"readings": [bench.reading()] * count}, key=str(count))
        return len(made)

    api.get("me/")
    assert (queries(1), queries(2), queries(7)) == (44, 46, 46)  # the first finds no earlier readings to load


def test_a_cancelled_job_is_restored_to_its_run(lab, api):
    job = lab.measured()
    assert api.post(f"jobs/{job.pk}/cancel/", {"reason": "Dead"})["state"] == "cancelled"
    restored = api.post(f"jobs/{job.pk}/restore/", {"reason": "The wrong job"})
    assert (restored["state"], restored["run"]) == ("measuring", job.run_id)
