"""From a standard's untidy certificates to the worksheet."""

from decimal import Decimal
from math import sqrt

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.inputs import Inputs
from calibration.models import Job
from calibration.review import Review
from instruments.actions.equipment import save_standard_certificate
from instruments.drift import drift_on
from instruments.models import CertificateTable, StandardCertificate
from tests.support.benches import generator_run, record_findings, result_of_job
from tests.support.certificates import shown
from tests.support.forms import fields_of
from tests.support.laboratory import change, days_ago, rows
from tests.support.logs import upload
from tests.support.quality import expanded, flat, fresh, in_air, measured_with, steady_standard
from tests.support.worksheets import terms_of


def first_point(lab, job):
    return result_of_job(lab, job)["points"][0]


def drift(standard, age=0, air=None):
    found = drift_on(fresh(standard).channel("humidity"), days_ago(age), air)
    return found and found.value


def codes(point):
    return [finding["code"] for finding in point["findings"]]


@pytest.fixture
def standard(lab):
    return lab.add_standard("PAT-Q", maker_accuracy=Decimal("0.3"))


def test_a_level_visited_twice_does_not_fail_a_good_instrument(lab, standard):
    lines = ["19.6 0.4 0.6", "79.4 0.6 1.0", "79.7 0.3 1.0", "20.0 0.0 0.6"]
    lab.add_certificate(standard, "TWICE", 100, humidity=lines)
    point = first_point(lab, measured_with(lab, standard, low_by="-0.3", levels=(50,)))
    assert (point["reported"]["correction"], point["conformity"]["outcome"]) == ("0.0", "pass")


def test_a_stored_degree_that_its_levels_cannot_bear_gives_way_and_is_pointed_out(lab, as_, standard):
    certificate = lab.add_certificate(
        standard, "TWICE", 100, humidity=["20 0.4 1", "80 0.6 1", "80.3 0.3 1", "20.4 0 1"]
    )
    table = certificate.tables.get()
    change(table, degree=2)
    assert first_point(lab, measured_with(lab, standard))["correction"] == pytest.approx(1.325)
    assert "too few levels for its stated degree" in as_(lab.manager).get(certificate.get_absolute_url()).text
    with pytest.raises(ValidationError, match="needs 3 different levels"):
        table.full_clean()


def test_an_error_typed_as_a_correction_is_refused_and_a_stored_one_blocks_the_job(lab, standard):
    columns = ("indication", "reference", "correction", "uncertainty")
    wrong = rows(["10.0 9.962 0.04 0.5", "50.0 49.97 0.03 0.5", "90.0 89.96 0.04 0.5"], columns)
    with pytest.raises(ValidationError, match="reverse their signs"):
        CertificateTable(quantity="humidity", points=wrong[:1], interpolation_error=0).clean()
    change(lab.add_certificate(standard, "A", 100, humidity=flat("0")).tables.get(), points=wrong)
    assert [one.code for one in Inputs(measured_with(lab, standard)).blockers] == ["reversed_sign"]


class TestAirTemperature:
    @pytest.mark.parametrize("order", [1, -1])
    def test_a_certificate_at_40_degrees_neither_replaces_one_at_23_nor_counts_as_drift(self, lab, standard, order):
        for number, age, air, correction in [("ROOM", 100, 23, "-0.2"), ("HOT", 98, 40, "1.2")][::order]:
            in_air(lab, standard, number, age, {air: flat(correction)})
        point = first_point(lab, measured_with(lab, standard))
        assert (point["correction"], point["expanded_uncertainty"]) == pytest.approx((0.8, expanded(reference=59.8)))
        assert "standard_temperature" not in codes(point)

    def test_the_air_that_was_read_chooses_the_table(self, lab, standard):
        in_air(lab, standard, "BOTH", 100, {23: flat("-0.2"), 40: flat("1.2")})
        job = measured_with(lab, standard, air_shown=38)  # the run still says 23 °C
        assert first_point(lab, job)["correction"] == pytest.approx(2.2)

    def test_drift_compares_like_with_like(self, lab, standard):
        in_air(lab, standard, "A", 465, {23: flat("0"), 40: flat("1.0")})
        in_air(lab, standard, "B", 100, {40: flat("1.2")})
        in_air(lab, standard, "C", 99, {20: flat("0.1")})
        assert drift(standard) == Decimal("0.2")

    def test_a_table_with_no_temperature_is_of_a_room(self, lab, standard):
        lab.add_certificate(standard, "A", 465, humidity=flat("0"))
        in_air(lab, standard, "B", 100, {25: flat("0.15")})
        assert drift(standard) == Decimal("0.15")
        assert [table.certificate.number for table in fresh(standard).tables_on("humidity", days_ago(0))] == ["B"]

    def test_an_adjustment_ends_the_tables_at_other_temperatures_and_is_no_drift(self, lab, standard):
        in_air(lab, standard, "A", 300, {23: flat("2.0"), 40: flat("2.6")})
        in_air(lab, standard, "B", 200, {23: flat("0", as_found="2.1")})
        assert fresh(standard).table_on("humidity", days_ago(150), Decimal(40)).certificate.number == "B"
        in_air(lab, standard, "C", 100, {40: flat("0.6")})
        assert drift(standard, 100) == Decimal("0.1")

    def test_a_valid_table_comes_before_a_nearer_one_that_has_expired(self, lab, standard):
        in_air(lab, standard, "OLD", 500, {23: flat("0")})
        in_air(lab, standard, "NEW", 100, {30: flat("0.5")})
        point = first_point(lab, measured_with(lab, standard))
        assert (point["correction"], "standard_temperature" in codes(point)) == (pytest.approx(1.5), True)

    def test_a_stated_influence_takes_the_place_of_the_finding(self, lab, standard):
        in_air(lab, standard, "HOT", 100, {40: flat("0")})
        job = measured_with(lab, standard)
        assert "standard_temperature" in codes(first_point(lab, job))
        change(standard.channels.get(quantity="humidity"), influence_per_kelvin=Decimal("0.05"))
        point = first_point(lab, job)
        air = float(point["reported"]["air_temperature"])
        assert "standard_temperature" not in codes(point)
        assert terms_of(point)["standard_1.air_temperature"] == pytest.approx(0.05 * (40 - air) / sqrt(3))

    @pytest.mark.parametrize(("air", "is_found"), [(28, False), (29, True), (17, True)])
    def test_far_from_a_room_a_table_with_no_temperature_earns_a_finding(self, lab, air, is_found):
        job = measured_with(lab, steady_standard(lab)[0], air_shown=air)
        assert (("standard_temperature", "TH-007 6.1.1") in record_findings(job)) is is_found

    def test_two_tables_of_like_air_are_refused(self, lab, standard):
        with pytest.raises(ValidationError, match="more than 5 °C apart"):
            in_air(lab, standard, "A", 100, {20: flat("0"), 25: flat("0.1")})

    def test_the_form_takes_a_spreadsheet_with_two_temperatures_and_keeps_both_when_edited(self, lab, as_, standard):
        lines = [
            f"{air};{level};{correction};0,6"
            for air, correction in (("40,1", "1,2"), ("23", "0"))
            for level in (10, 50, 90)
        ]
        file = upload("points.csv", ["Temperatura del aire (°C);Indicación (%hr);Corrección (%hr);U (%hr)", *lines])
        client, facts = as_(lab.technician), {"issuer": "Institute", "number": "A", "measured_on": days_ago(9)}
        preview = client.post(reverse("standard-certificate-load", args=[standard.pk]), {"file": file})
        client.post(reverse("standard-certificate-add", args=[standard.pk]), {**fields_of(preview), **facts})
        url = reverse("standard-certificate-edit", args=[standard.certificates.get().pk])
        assert client.post(url, {**fields_of(client.get(url)), "k": "2.1", "reason": "Its k"}).status_code == 302
        tables = standard.certificates.get(k="2.1").tables.all()
        assert [(str(one.air_temperature), one.points[0]["correction"]) for one in tables] == [
            ("23", "0"),
            ("40.1", "1.2"),
        ]
        assert "In air at 40.1 °C" in shown(client.get(tables[0].get_absolute_url()))


class TestDriftOverTime:
    def test_a_second_certificate_after_14_days_does_not_cut_the_drift(self, lab, standard):
        lab.add_certificate(standard, "A", 114, humidity=flat("0"))
        lab.add_certificate(standard, "B", 100, humidity=flat("0.01"))
        assert drift(standard) == Decimal("0.3")
        change(standard.channels.get(quantity="humidity"), maker_accuracy=None)
        assert drift(standard) is None

    @pytest.mark.parametrize(
        ("apart", "change_found", "expected"), [(89, "0.5", "0.5"), (89, "0.2", "0.3"), (90, "0.09", "0.27")]
    )
    def test_only_a_pair_90_days_apart_is_scaled(self, lab, standard, apart, change_found, expected):
        lab.add_certificate(standard, "A", 270 + apart, humidity=flat("0"))
        lab.add_certificate(standard, "B", 270, humidity=flat(change_found))
        assert drift(standard) == Decimal(expected)

    def test_a_yearly_change_grows_after_a_year_and_never_shrinks(self, lab, standard):
        change(standard, interval_months=24)
        lab.add_certificate(standard, "A", 925, humidity=flat("0"))
        lab.add_certificate(standard, "B", 560, humidity=flat("0.6"))
        assert [drift(standard, 560 - days) for days in (1, 365, 438)] == [
            Decimal("0.6"),
            Decimal("0.6"),
            Decimal("0.72"),
        ]
        point = first_point(lab, measured_with(lab, standard, 50))
        assert terms_of(point)["standard_1.drift"] == pytest.approx(0.6 * 510 / 365 / sqrt(3))

    def test_each_pair_is_scaled_by_its_own_time(self, lab, standard):
        for number, age, correction in (("A", 1760, "0"), ("B", 300, "0.5"), ("C", 200, "0.8")):
            lab.add_certificate(standard, number, age, humidity=flat(correction))
        assert [drift(standard, age) for age in (100, 0)] == [Decimal("0.5"), Decimal("0.6")]


class TestGeneratorsSensors:
    SHOWN = {
        "saturator_pressure": 200000,
        "chamber_pressure": 100020,
        "saturator_temperature": 20,
        "chamber_temperature": 20.25,
    }

    @pytest.fixture
    def job(self, lab):
        job = lab.receive()
        run = generator_run(lab, job, [50, 50], rows=2)
        lab.type_in(run, [{name: f"{value} {value}" for name, value in {**self.SHOWN, "instrument": 50}.items()}] * 2)
        return job

    def table(self, job):
        return job.run.generator.chamber_temperature.certificates.get().tables.get()

    def test_a_stated_interpolation_error_enters_the_budget(self, lab, job):
        before = first_point(lab, job)
        change(self.table(job), interpolation_error=Decimal("0.4"))
        point = first_point(lab, job)
        [term] = [one for one in point["budget"] if one["term"] == "chamber_temperature.interpolation"]
        assert term["standard_uncertainty"] == pytest.approx(0.4 / sqrt(3))
        assert term["sensitivity"] == pytest.approx(-3.1, abs=0.05)  # 6.2 % of the humidity for each kelvin
        added = (term["sensitivity"] * 0.4) ** 2 / 3
        assert point["standard_uncertainty"] ** 2 == pytest.approx(before["standard_uncertainty"] ** 2 + added)

    def test_the_residuals_enter_it_and_a_curve_that_strays_is_a_finding(self, lab, job):
        columns = ("indication", "reference", "correction", "uncertainty")
        change(self.table(job), points=rows(["10 10 0 0.02", "20 20.09 0.09 0.02", "30 30 0 0.02"], columns))
        assert terms_of(first_point(lab, job))["chamber_temperature.interpolation"] == pytest.approx(0.06 / sqrt(3))
        assert "curve_strays" in [one.finding.code for one in Review(Job.objects.get(pk=job.pk)).findings]


def test_two_certificates_of_one_day_are_pointed_out(lab, as_, standard):
    lab.add_certificate(standard, "A", 100, humidity=flat("0"))
    again = StandardCertificate(standard=standard, issuer="Institute", number="A-R1", measured_on=days_ago(100))
    save_standard_certificate(lab.manager, again, [CertificateTable(quantity="humidity", points=rows(flat("0.1")))])
    assert "Certificate A has the same date" in as_(lab.manager).get(again.get_absolute_url()).text
