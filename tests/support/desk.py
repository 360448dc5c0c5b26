"""A technician with a run's loggers' files, working through the pages."""

from decimal import Decimal

from django.urls import reverse
from lxml import html

from calibration.actions.runs import Plan
from calibration.inputs import Inputs
from calibration.models import RunLog
from tests.support.benches import result_of_job, true_standard
from tests.support.laboratory import HUMIDITY, TEMPERATURE, do_waiting_work
from tests.support.logs import upload


class Desk:
    def __init__(self, lab, client, count=2, run=None):
        self.lab, self.client = lab, client
        self.jobs = [lab.receive() for _ in range(count)]
        self.run = run(*self.jobs) if run else self.usual_run()
        self.url = reverse("logs", args=[self.run.pk])

    def usual_run(self):
        standards = [true_standard(self.lab, "PAT-A")]
        plan = Plan({HUMIDITY: standards, TEMPERATURE: standards}, {HUMIDITY: [Decimal(n) for n in (30, 60, 30)]})
        return self.lab.set_up(*self.jobs, plan=plan, round_means=False)

    def post(self, route, record, data=None):
        response = self.client.post(reverse(route, args=[record.pk]), data or {})
        assert response.status_code == 302, response.text
        do_waiting_work()

    def drop(self, files):
        self.post("log-add", self.run, {"files": [upload(name, lines) for name, lines in files.items()]})

    def file(self, name):
        return next(file for file in self.client.get(self.url).context["files"] if file["name"] == name)

    def record(self, name):
        return RunLog.objects.get(file__name=name)

    def confirm(self, reason="", **moved):
        """Such as start_0=20, for the first point."""
        [form] = html.fromstring(self.client.get(self.url).text).xpath("//form[@id='windows']")
        points = self.run.points_for("humidity")
        typed = {f"{key[:-2]}-{points[int(key[-1])].pk}": value for key, value in moved.items()}
        response = self.client.post(self.url, {**dict(form.form_values()), **typed, "reason": reason})
        do_waiting_work()
        return response

    def corrections(self, position=0):
        return [round(point["correction"], 6) for point in result_of_job(self.lab, self.jobs[position])["points"]]

    def is_held_up(self, position):
        return bool(Inputs(self.jobs[position]).blockers)
