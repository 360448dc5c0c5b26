"""From readings to the certificate, and what may follow it."""

import hashlib
import json

import pytest
from axes.models import AccessAttempt

from certificates.models import Certificate
from lab.models import KeptAnswer
from metrology import loading
from metrology.evaluation import evaluate
from tests.support.api import Api
from tests.support.benches import cycle, two_standard_run
from tests.support.laboratory import PASSWORD, do_waiting_work
from tests.support.pdfs import needs_pdf
from tests.support.product import CASES

ANNEX = CASES / "pc-026-annex-as-printed.json"


@pytest.fixture
def signatory(lab):
    lab.signatory.set_password(PASSWORD)
    lab.signatory.save()
    return Api(lab.signatory)


def submit(api, job):
    calculation = api.post(f"jobs/{job.pk}/compute/")["id"]
    do_waiting_work()
    findings = api.get(f"jobs/{job.pk}/review/")["findings"]
    api.post(
        f"jobs/{job.pk}/deviations/", {"deviations": [{"finding": one["key"], "reason": "Ok"} for one in findings]}
    )
    assert api.post(f"jobs/{job.pk}/submit/")["state"] == "submitted"
    return {"calculation": calculation, "password": PASSWORD}


def test_each_refusal_says_why(lab, api, signatory):
    job = lab.receive()
    url = f"jobs/{job.pk}/"
    assert api.error(409, "post", f"{url}compute/") == {
        "code": "refused",
        "detail": "Put the job in a run first.",
        "fields": {},
    }
    lab.set_up(job)
    assert {one["code"] for one in api.get(f"{url}review/")["blockers"]} == {"missing_readings"}
    assert api.post(f"{url}take-out/", {"reason": "No room"})["state"] == "received"
    lab.computed(lab.measured(job))
    assert "no reason" in api.error(409, "post", f"{url}submit/")["detail"]
    unknown = {"deviations": [{"finding": "x", "reason": "Ok"}]}
    assert api.faults("post", f"{url}deviations/", unknown) == {"deviations[0].finding"}

    seen = submit(api, job)
    assert signatory.post(f"{url}return/", {"reason": "Look at row 1"})["comment"] == "Look at row 1"
    lab.retype(job, "instrument", "40.3")
    assert api.get(f"{url}review/")["changes"]
    submit(api, job)
    assert "computed again" in signatory.error(409, "post", f"{url}approve/", seen)["detail"]
    assert not Certificate.objects.exists()


def test_wrong_passwords_lock_the_signatory_out_as_at_the_door(lab, signatory, settings, client):
    job = lab.submitted()
    url, approval = f"jobs/{job.pk}/approve/", {"calculation": job.calculation.pk, "password": "not it"}
    for _ in range(settings.AXES_FAILURE_LIMIT - 1):  # the key's transaction must not undo the count
        assert signatory.faults("post", url, approval, key="a") == {"password"}
    signatory.error(429, "post", url, approval, key="a")
    assert "wrong passwords" in signatory.error(429, "post", url, {**approval, "password": PASSWORD})["detail"]
    assert client.post("/sign-in/", {"username": "signatory", "password": PASSWORD}).status_code == 429
    assert not Certificate.objects.exists()
    assert "not it" not in str(list(AccessAttempt.objects.values()))


def test_approving_takes_the_password_and_happens_once(lab, api, signatory):
    job = lab.measured()
    url, approval = f"jobs/{job.pk}/approve/", submit(api, job)
    assert signatory.faults("post", url, {"calculation": approval["calculation"]}) == {"password"}
    numbered = signatory.post(url, approval, key="a")
    assert (numbered["status"], numbered["pdf"]) == ("unsigned", None)
    assert signatory.post(url, approval, key="a") == numbered
    assert signatory.faults("post", url, {**approval, "password": "not it"}, key="a") == {"password"}
    assert "not in review" in signatory.error(409, "post", url, approval)["detail"]
    assert "not been signed" in signatory.error(409, "get", f"certificates/{numbered['id']}/pdf/")["detail"]
    assert Certificate.objects.count() == 1
    assert PASSWORD not in str(list(KeptAnswer.objects.values()))


def test_nobody_approves_readings_that_their_own_token_posted(lab, signatory):
    lab.signatory.roles += ["technician"]
    lab.signatory.save()
    job = lab.measured()
    reading = {"point": job.run.points.first().pk, "channel": "standard_1", "row": 1, "value": "39.99", "version": 1}
    signatory.post(f"runs/{job.run_id}/readings/", {"readings": [reading], "reason": "Misread"})
    approval = submit(Api(lab.technician), job)
    assert "took part" in signatory.error(409, "post", f"jobs/{job.pk}/approve/", approval)["detail"]


@needs_pdf
def test_a_certificate_is_downloaded_amended_and_withdrawn(lab, api, signatory):
    first = lab.issued()
    url, job = f"certificates/{first.pk}/", first.job
    shown = api.get(url)
    expected = json.loads((CASES / "pc-026-annex-as-printed.expected.json").read_text())["points"]
    for name in ("correction", "expanded_uncertainty"):
        assert [row[name] for row in shown["results"][0]["rows"]] == [one["reported"][name] for one in expected]
    for kind in ("pdf", "dcc"):
        content = api.send("get", f"{url}{kind}/", Accept="application/pdf").content
        assert hashlib.sha256(content).hexdigest() == shown[kind]["sha256"]

    signatory.post(f"{url}amend/", {"reason": "By mistake"})
    assert signatory.post(f"jobs/{job.pk}/abandon-amendment/", {"reason": "By mistake"})["state"] == "approved"
    assert signatory.post(f"{url}amend/", {"reason": "A remark is missing"})["state"] == "measuring"
    api.patch(f"jobs/{job.pk}/", {"remarks": "Calibrated without its cap."})
    second = signatory.post(f"jobs/{job.pk}/approve/", submit(api, job))["id"]
    do_waiting_work()
    assert (api.get(url)["replaced_by"], api.ids("certificates/?status=replaced")) == (second, [first.pk])
    assert "REPLACED" in api.send("get", f"{url}pdf/")["Content-Disposition"]
    withdrawn = signatory.post(f"certificates/{second}/withdraw/", {"reason": "Wrong item"})
    assert (withdrawn["status"], withdrawn["withdrawal"]["reason"]) == ("withdrawn", "Wrong item")
    assert (api.ids("certificates/?status=withdrawn"), api.ids("certificates/?status=valid")) == ([second], [])


def test_points_are_chosen_measured_anew_and_doubled_by_an_adjustment(lab, api):
    job = lab.measured()
    url, points = f"jobs/{job.pk}/", list(job.run.points.values_list("pk", flat=True))
    assert api.faults("post", f"{url}choose-points/", {"points": [10**9]}) == {"points"}
    assert api.post(f"{url}choose-points/", {"points": points[:3]})["points_left_out"] == points[3:]
    anew = api.post(f"points/{points[3]}/measure-anew/", {"reason": "The door was opened"})
    assert (anew["set_point"], anew["is_repeat"], api.ids("points/?is_removed=true")) == ("40", True, points[3:])
    adjustment = {"adjustment": "Offset", "adjustment_consent": ""}
    assert api.faults("post", f"{url}adjustment/", adjustment) == {"adjustment_consent"}
    api.post(f"{url}adjustment/", {**adjustment, "adjustment_consent": "By e-mail"})
    assert sum(point["after_adjustment"] for point in api.get(f"runs/{job.run_id}/grid/")["points"]) == 4


def test_a_budget_is_widened(lab, api):
    run = two_standard_run(lab, lab.receive())
    lab.type_in(run, [cycle(), cycle()])
    assert api.post(f"points/{run.points.first().pk}/widen/", {"is_widened": True})["is_widened"]


def test_a_stored_worksheet_evaluates_to_its_stored_result(lab, api):
    [result] = api.get(f"results/?job={lab.computed().pk}")["results"]
    worksheet = api.send("get", f"results/{result['id']}/worksheet/").content
    assert api.post("evaluate/", worksheet) == result["evaluation"]


def test_evaluation_agrees_with_the_command_line_on_every_kind_of_worksheet(api):
    for case in sorted(set(CASES.glob("*.json")) - set(CASES.glob("*.expected.json"))):
        expected = json.loads(json.dumps(evaluate(loading.from_json(case.read_bytes()))))
        assert api.post("evaluate/", case.read_bytes()) == expected, case.name


def test_evaluation_names_faults_and_bounds_its_trials(api):
    sheet = json.loads(ANNEX.read_text())
    assert all(point["monte_carlo"] for point in api.post("evaluate/?monte_carlo=1000", sheet)["points"])
    assert api.faults("post", "evaluate/?monte_carlo=5", sheet) == {"monte_carlo"}
    many = {**sheet, "points": [{**sheet["points"][0], "nominal": 30 + step} for step in range(11)]}
    assert api.faults("post", "evaluate/?monte_carlo=1000000", many) == {"monte_carlo"}
    sheet["points"][1]["nominal"] = "sixty"
    assert api.faults("post", "evaluate/", sheet) == {"points[1].nominal"}
