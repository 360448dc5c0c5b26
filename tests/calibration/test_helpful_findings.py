"""Findings that are known before the day's work, and reasons that need not be typed again."""

from decimal import Decimal

import pytest
from django.urls import reverse
from lxml import html

from calibration.actions import jobs
from calibration.actions.capability import save_capability
from calibration.actions.standing_reasons import save_standing_reason
from calibration.models import Deviation, Job, ScopeRange, StandingReason
from calibration.review import Review
from lab.errors import NotPermitted
from tests.support.benches import cycle, generator_run, record_findings, two_standard_run
from tests.support.certificates import shown
from tests.support.forms import fields_of
from tests.support.laboratory import change, days_ago
from tests.support.quality import approve, measured_with, steady_standard

RATED = ("rated_temperature", "TH-007 5.3")


def outlook(client, run):
    rows = html.fromstring(client.get(run.get_absolute_url()).text).xpath("//section[@id='outlook']//li")
    return " | ".join(" ".join(row.text_content().split()) for row in rows)


@pytest.mark.parametrize("has_job", [True, False])
def test_what_the_records_already_show_is_on_the_runs_page(lab, as_, has_job):
    change(lab.characterization, valid_until=days_ago(30))
    change(lab.monitor_certificate, valid_until=days_ago(30))
    save_capability(lab.manager, ScopeRange(quantity="humidity", low=30, high=90, uncertainty=1))
    job = lab.receive()
    change(job.instrument.channels.get(quantity="humidity"), high=90)
    run = lab.set_up(*[job] * has_job, plan=lab.plan([40, 97, 60]), air_temperature=Decimal(26))
    listed = outlook(as_(lab.technician), run)
    for words in (
        "characterization in humidity expired",
        "AMB-01 had no valid calibration in humidity",
        "At 97 %rh: The point is outside the procedure's range",
        "At 97 %rh: The point is outside the laboratory's scope",
        "outside the chamber's characterized range",
        "so its correction is extrapolated",
        "the chamber's humidity was characterized at 22.0 to 23.0 °C",
        "The points do not ascend",
        "was not measured again at the end",
        "is calibrated from 10 to 90 %rh",
    ):
        assert words in listed
    assert listed.count("the chamber's humidity was characterized at") == 1
    assert (f"outside the instrument's range of 0 to 90 %rh. {job}" in listed) is has_job


def test_a_sound_plan_shows_nothing_and_a_measured_run_shows_its_own_findings(lab, as_):
    client = as_(lab.technician)
    assert outlook(client, two_standard_run(lab, lab.receive(), air_temperature=Decimal("22.5"))) == ""
    assert outlook(client, generator_run(lab, lab.receive(), [30, 60, 30])) == ""
    assert outlook(client, lab.measured().run) == ""


@pytest.mark.parametrize(
    ("air", "highest", "is_found"),
    [(60.5, None, False), (61, None, True), (-21, None, True), (41, 40, True), (61, 70, False)],
)
def test_air_beyond_the_instruments_rating_is_a_finding(lab, air, highest, is_found):
    job = measured_with(
        lab, steady_standard(lab)[0], air_shown=air, instrument=lab.add_instrument(highest_temperature=highest)
    )
    assert (RATED in record_findings(job)) is is_found


def test_it_is_known_from_the_set_temperature_and_found_in_a_generator(lab, as_):
    planned, generated = (lab.receive(lab.add_instrument(highest_temperature=25)) for _ in range(2))
    assert "above the 25 °C for which" in outlook(as_(lab.technician), lab.set_up(planned, air_temperature=Decimal(40)))
    lab.type_in(generator_run(lab, generated, [50], rows=1), [{"chamber_temperature": "29"}])
    assert RATED in record_findings(generated)


class TestStandingReasons:
    def give(self, lab, equipment=None, code="standard_range", clause="PC-026 4.1", age=0, user=None):
        about = {"equipment": (equipment or lab.standard).key, "code": code, "clause": clause}
        reason = StandingReason(**about, reason="Known, and harmless", valid_until=days_ago(age))
        return save_standing_reason(user or lab.manager, reason)

    def covered(self, job):
        return [
            (one.finding.code, one.finding.clause)
            for one in Review(Job.objects.get(pk=job.pk)).findings
            if one.deviation
        ]

    def test_the_runs_page_leads_to_one_that_serves_every_job(self, lab, as_):
        client, run = as_(lab.manager), lab.set_up(lab.receive())
        page = html.fromstring(client.get(run.get_absolute_url()).text)
        [url] = page.xpath("//li[contains(., 'hygrometer is calibrated from')]//a/@href")
        form = client.get(url)
        assert "The customer will read this" in form.text
        client.post(url, {**fields_of(form), "reason": "Known, and harmless", "valid_until": days_ago(-30)})
        assert "Standing reason: Known, and harmless" in outlook(client, run)
        assert "PAT-01 A standard's calibrated range PC-026 4.1" in shown(client.get(reverse("standing-reasons")))
        assert self.covered(lab.computed()) == [("standard_range", "PC-026 4.1")]

    @pytest.mark.parametrize(
        ("differs", "is_covered"),
        [
            ({"age": 5}, True),
            ({"age": 6}, False),
            ({"code": "standard_error"}, False),
            ({"clause": "IN-DRD-008 3.6 step 03"}, False),
        ],
    )
    def test_it_covers_its_own_finding_up_to_its_last_day(self, lab, differs, is_covered):
        self.give(lab, **differs)
        self.give(lab, lab.monitor)
        assert bool(self.covered(lab.computed())) is is_covered

    def test_it_tells_two_standards_apart(self, lab):
        job = lab.receive()
        run = two_standard_run(lab, job)
        lab.type_in(run, [cycle(), cycle()])
        for used in run.standards.filter(quantity="humidity"):
            table = used.standard.certificates.get().tables.get(quantity="humidity")
            change(table, points=[{**row, "uncertainty": "1.5"} for row in table.points])
        self.give(lab, used.standard, "standard_uncertainty", "TH-007 5.1")
        [covered] = [one.finding for one in Review(lab.computed(job)).findings if one.deviation]
        assert "second standard" in str(covered)

    def test_it_is_frozen_at_submission_and_makes_its_giver_no_author(self, lab):
        manager = lab.person("both", "quality_manager", "signatory")
        reason, job = self.give(lab, user=manager), lab.computed()
        jobs.give_reasons(lab.technician, job, {one.key: "Typed" for one in Review(job).findings if not one.deviation})
        job = jobs.submit_job(lab.technician, job)
        change(reason, reason="Reworded", valid_until=days_ago(90))
        assert Deviation.objects.get(is_standing=True).given_by == manager
        lab.signatory = manager
        assert sorted(one["reason"] for one in approve(lab, job).content["deviations"]) == [
            "Known, and harmless",
            "Typed",
            "Typed",
        ]

    def test_only_the_quality_manager_gives_one(self, lab):
        with pytest.raises(NotPermitted):
            self.give(lab, user=lab.technician)


def test_both_pages_that_ask_for_reasons_say_who_reads_them(lab, as_):
    job, client = lab.computed(), as_(lab.technician)
    for record in (job, job.run):
        assert "The customer will read each reason" in client.get(record.get_absolute_url()).text
