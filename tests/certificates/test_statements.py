"""What a certificate says about its uncertainty, its accreditation, its people and its decision rule."""

from decimal import Decimal
from statistics import NormalDist

import pytest
from django.urls import reverse

from calibration.actions import jobs
from calibration.actions.capability import save_capability
from calibration.inputs import Inputs
from calibration.models import AddedTerm, Job, ScopeRange
from calibration.review import Review
from certificates.actions.in_house import adopt_certificate
from certificates.actions.issue import draft_pdf
from certificates.bundles import result_rows
from instruments.actions.equipment import save_generator
from instruments.dcc import read_dcc
from instruments.models import Generator
from lab.models import Laboratory
from tests.support.benches import generator_run, result_of_job
from tests.support.certificates import reopened
from tests.support.dcc import validate
from tests.support.forms import fields_of
from tests.support.laboratory import change, days_ago, do_waiting_work
from tests.support.pdfs import needs_pdf, text_of
from tests.support.quality import approve, expanded, flat, fresh, impacts, measured_with, steady_standard
from tests.support.worksheets import terms_of

pytestmark = [pytest.mark.slow, needs_pdf]


@pytest.fixture
def standard(lab):
    return steady_standard(lab)[0]


def texts(certificate):
    """Of the PDF and of the DCC."""
    pdf = text_of(certificate.file.read()).replace("\xa0", " ")
    return pdf, " ".join(validate(certificate.dcc.read()).itertext())


def accredit(lab, high=95, **fields):
    change(Laboratory.get(), accreditation_body="The Body", accreditation_number="LC-1")
    return save_capability(lab.manager, ScopeRange(quantity="humidity", low=10, high=high, uncertainty="0.5", **fields))


def for_an_address(lab, certificate):
    job = reopened(lab, certificate, "The address")
    change(job.order.customer, address=f"{certificate.pk} Other Street")
    return job


def in_scope(certificate):
    return [row["in_scope"] for row in certificate.content["results"][0]["rows"]]


class TestCoverage:
    @pytest.fixture
    def scattered(self, lab, standard):
        """At 60 %rh two readings differ by 1.4, so u is 0.7 with one degree of freedom, beside 0.49 from the rest."""
        job = measured_with(lab, standard, levels=(30, 60), tolerance="9", instrument=lab.add_instrument(serial="WORK"))
        lab.retype(job, "instrument", "60.4", point=1)
        return lab.issued(job)

    def test_k_and_the_degrees_of_freedom_are_printed_where_k_is_not_2(self, scattered):
        low, high = scattered.content["results"][0]["rows"]
        assert ("coverage_factor" in low, high["coverage_factor"], high["degrees_of_freedom"]) == (False, "4.53", "2")
        assert high["expanded_uncertainty"] == "3.9"
        assert not high["covers_more"]
        pdf, xml = texts(scattered)
        assert "k = 4.53" in pdf and "t distribution" in pdf and "which for a normal distribution" not in pdf + xml
        assert "60 %rh: k = 4.53, with 2 effective degrees of freedom" in xml
        assert validate(scattered.dcc.read()).findtext(".//{*}coverageFactorXMLList") == "2 4.53"
        heading, *rows = result_rows([scattered])
        assert (heading[-3:], [str(row[-1]) for row in rows]) == (["U", "Conformity", "k"], ["2", "4.53"])

    def test_a_working_standard_takes_its_own_k_and_air_temperature(self, lab, scattered):
        change(working := lab.add_standard("WORK"), serial="WORK")
        adopted = adopt_certificate(lab.technician, scattered)
        [table], read = fresh(working).tables_on("humidity", days_ago(0)), read_dcc(scattered.dcc.read())
        air = Decimal(scattered.content["results"][0]["rows"][0]["air_temperature"])
        assert (adopted.k, table.points[1]["uncertainty"], table.air_temperature) == (2, "1.73", air)  # 3.9 × 2 / 4.53
        assert (read.k, read.tables["humidity"][1]["uncertainty"], read.all_tables[0].air_temperature) == (
            2,
            "1.73",
            air,
        )

    def test_impact_recomputes_k(self, lab, standard, scattered):
        lab.add_certificate(standard, "NEW", 0, humidity=flat("4"))
        old, new = (impacts()[0].rows[1][side] for side in ("old", "new"))
        assert (old["coverage_factor"], "coverage_factor" in new) == ("4.53", True)
        assert float(new["coverage_factor"]) < 2.2

    def test_a_dominant_rectangular_term_covers_at_least_95_percent(self, lab, standard):
        job = measured_with(lab, standard)
        change(job.instrument.channels.get(quantity="humidity"), resolution=Decimal(5))
        for text in texts(lab.issued(job)):
            assert "the coverage probability is at least 95 %" in text and "about 95" not in text

    def test_an_ordinary_budget_covers_about_95_percent(self, lab, standard):
        for text in texts(lab.issued(measured_with(lab, standard))):
            assert "k = 2, which for a normal distribution" in text and "at least 95" not in text

    def test_only_the_points_that_it_dominates_are_named(self, lab):
        standard = lab.add_standard("PAT-Q", maker_accuracy=Decimal("0.2"))
        lab.add_certificate(standard, "A", 100, humidity=flat("0", "0.3"))
        pdf, _xml = texts(lab.issued(measured_with(lab, standard, levels=(20, 90))))
        assert "about 95 %. At 90 %rh rectangular contributions dominate" in pdf


class TestAnAmendment:
    def test_it_names_the_technician_who_calibrated(self, lab, standard):
        job, other = for_an_address(lab, lab.issued(measured_with(lab, standard))), lab.person("other", "technician")
        jobs.compute_job(other, job)
        do_waiting_work()
        amendment = approve(lab, jobs.submit_job(other, job))
        assert amendment.content["technician"]["name"] == "The technician"

    @pytest.mark.parametrize("widen", ["edit", "add", "add from today", "form"])
    def test_a_wider_scope_does_not_make_an_old_result_accredited(self, lab, as_, standard, widen):
        scope = accredit(lab, high=70)
        first = lab.issued(measured_with(lab, standard, levels=(60, 85)))
        if widen == "edit":
            change(scope, high=95)
        elif widen == "form":
            client, url = as_(lab.manager), reverse("scope-edit", args=[scope.pk])
            client.post(url, {**fields_of(client.get(url)), "high": "95", "reason": "Extended"})
            dates = [(one.high, one.valid_from, one.valid_until) for one in ScopeRange.objects.all()]
            assert dates == [(70, None, days_ago(1)), (95, days_ago(0), None)]
        else:
            accredit(lab, valid_from=days_ago(0) if "today" in widen else None)
        assert in_scope(lab.issued(for_an_address(lab, first))) == in_scope(first) == [True, False]

    def test_nor_does_a_laboratory_that_is_accredited_later(self, lab, standard):
        first = lab.issued(measured_with(lab, standard))
        accredit(lab)
        amendment = lab.issued(for_an_address(lab, first))
        assert "ccredit" not in text_of(amendment.file.read())
        assert len(amendment.content["replaces"]["changes"]) == 1

    def test_dated_ranges_can_correct_what_held_on_its_day(self, lab, standard):
        first = lab.issued(measured_with(lab, standard, 50, levels=(60, 85)))
        accredit(lab, high=70, valid_from=days_ago(50), procedure="pc-026")
        amendment = lab.issued(for_an_address(lab, first))
        assert (in_scope(amendment), amendment.content["claims_accreditation"]) == ([True, False], True)

    def test_it_keeps_its_added_terms_unless_they_are_dated(self, lab, standard):
        job = for_an_address(lab, lab.issued(measured_with(lab, standard, 50)))
        term = save_capability(lab.manager, AddedTerm(quantity="humidity", name="Radiation", size=1))
        found = []
        for since in (None, days_ago(49), days_ago(50)):
            change(term, valid_from=since)
            found.append("added.1" in terms_of(result_of_job(lab, job)["points"][0]))
        assert found == [False, False, True]

    def test_it_keeps_a_term_that_has_been_edited_since(self, lab, standard):
        term = save_capability(
            lab.manager, AddedTerm(quantity="humidity", procedure="pc-026", name="Radiation", size=1)
        )
        job = for_an_address(lab, lab.issued(measured_with(lab, standard)))
        change(term, size=2)
        assert [one["size"] for one in Inputs(job).frozen()["worksheets"]["humidity"]["added_terms"]] == [1]

    def test_a_job_takes_the_generators_components_of_its_day(self, lab):
        def stated(job):
            return terms_of(result_of_job(lab, job)["points"][0])["humidity.generator to chamber"]

        def state(size, since=None):
            generator = Generator.objects.get()
            generator.components = [{**generator.components[0], "standard_uncertainty": size}]
            save_generator(lab.manager, generator, "Studied again", since)

        job = lab.receive()
        shown = {"saturator_pressure": 200000, "chamber_pressure": 100020, "saturator_temperature": 20}
        shown |= {"chamber_temperature": 20.25, "instrument": 50}
        lab.type_in(
            generator_run(lab, job, [50, 50], rows=1), [{name: str(value) for name, value in shown.items()}] * 2
        )
        state("0.2")
        assert stated(job) == 0.2
        for_an_address(lab, lab.issued(job))
        state("0.3")
        assert stated(job) == 0.2
        state("0.4", days_ago(4))
        assert stated(job) == 0.2
        state("0.5", days_ago(5))
        assert (stated(job), len(Generator.objects.get().earlier_components)) == (0.5, 1)


@pytest.mark.parametrize(("since", "until", "expected"), [(50, 50, True), (49, None, False), (None, 51, False)])
def test_a_job_takes_the_scope_of_its_day_of_measurement(lab, standard, since, until, expected):
    accredit(lab, valid_from=since and days_ago(since), valid_until=until and days_ago(until))
    assert result_of_job(lab, measured_with(lab, standard, 50))["points"][0]["in_scope"] is expected


def test_a_scope_holds_at_its_air_temperature(lab, standard):
    accredit(lab, air_temperature=20, air_tolerance=2)
    job = lab.computed(measured_with(lab, standard))
    assert job.calculation.results.get().data["points"][0]["in_scope"] is False
    assert "scope_temperature" in [one.finding.code for one in Review(Job.objects.get(pk=job.pk)).findings]


@pytest.mark.parametrize(("high", "is_marked"), [(70, True), (95, False)])
def test_an_overall_pass_is_marked_where_it_takes_in_a_point_outside_the_scope(lab, standard, high, is_marked):
    accredit(lab, high)
    pdf, xml = texts(lab.issued(measured_with(lab, standard, levels=(60, 85))))
    assert ("T = 2.5 %rh: Pass * (this statement takes in results that are not accredited)" in pdf) is is_marked
    assert ("This statement takes in results that are not accredited" in xml) is is_marked


def test_a_draft_names_no_approver(lab, standard):
    assert lab.signatory.name not in text_of(draft_pdf(lab.signatory, lab.submitted(measured_with(lab, standard))))


@pytest.mark.parametrize("is_agreed", [True, False])
def test_a_rule_is_called_agreed_only_where_the_order_says_so(lab, standard, is_agreed):
    job = measured_with(lab, standard)
    assert job.order.is_rule_agreed is False
    change(job.order, is_rule_agreed=is_agreed)
    for text in texts(lab.issued(job)):
        assert ("rule agreed with the customer" in text, "The decision rule applied" in text) == (
            is_agreed,
            not is_agreed,
        )


def test_the_probability_of_conformity_has_its_own_column(lab, standard):
    pdf, _xml = texts(lab.issued(measured_with(lab, standard, low_by="1.6")))
    probability = 100 * NormalDist(1.6, expanded() / 2).cdf(2.5)
    assert "Probability of" in pdf and f"Fail {probability:.1f}" in pdf


def test_a_due_date_counts_from_the_runs_last_day(lab, standard):
    job = measured_with(lab, standard, 50, finished_on=days_ago(47))
    change(job, interval_months=12, interval_agreement="By letter")
    assert (lab.issued(job).due_on - days_ago(47)).days in (365, 366)


def test_the_instruments_influence_reaches_the_budget(lab, standard):
    job = measured_with(lab, standard)
    change(job.instrument.channels.get(quantity="humidity"), influence=Decimal("0.9"))
    assert terms_of(result_of_job(lab, job)["points"][0])["instrument.influence"] == pytest.approx(0.9 / 3**0.5)
