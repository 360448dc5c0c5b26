"""A chamber's characterization, from uploaded series to a budget."""

from decimal import Decimal
from math import ceil, sqrt
from statistics import fmean

import pytest
from django.urls import reverse

from calibration.actions.runs import Plan
from instruments.actions.studies import approve_study, remove_level, save_sensors, save_study, trim_level
from instruments.models import Study
from instruments.studies import StudyReview
from lab.audit.recording import history
from lab.errors import NotPermitted, Refusal
from tests.support import hardy
from tests.support.benches import result_of_job, true_standard
from tests.support.forms import fields_of
from tests.support.laboratory import TEMPERATURE, change, days_ago
from tests.support.logs import upload
from tests.support.pdfs import needs_pdf, text_of
from tests.support.worksheets import case, terms_of


def published(quantity):
    """As a Spanish spreadsheet, with a column that counts the rows."""
    sheet = case(f"dkd-r-5-7-{quantity}")
    columns = {f"Sensor {name}{' (ref.)' * (name == '5')} °C": series for name, series in sheet["sensors"].items()}
    columns = {"N°": range(1, 11), **columns}
    if "dew_point" in sheet:
        columns["Punto de rocío °C"] = sheet["dew_point"]
    lines = [";".join(map(str, row)).replace(".", ",") for row in zip(*columns.values(), strict=True)]
    return [";".join(columns), *lines]


def steady(count=30):
    return ["Top (°C),Ref (°C)", *["20.2,20.0"] * count]


@pytest.fixture
def study_of(lab, as_):
    def made(quantity, lines, user=None, **typed):
        user = user or lab.technician
        dates = {"measured_on": days_ago(20), "valid_until": days_ago(-300)}
        study = save_study(user, Study(chamber=lab.chamber, quantity=quantity, volume=150, **dates))
        data = {"file": upload("level.csv", lines, "cp1252"), "interval_seconds": 60, **typed}
        response = as_(user).post(reverse("study-level-add", args=[study.pk]), data)
        assert response.status_code == 302, response.context["form"].errors
        return study

    return made


def review(study):
    return StudyReview(Study.objects.get(pk=study.pk))


def codes(study):
    """Those about its levels."""
    return [finding.code for finding in review(study).findings if finding.nominal is not None]


@pytest.mark.parametrize(
    ("sensors", "volume", "load", "is_calibrated", "found"),
    [
        (9, 1000, 0, True, []),
        (2, 1000, 0, False, ["too_few_sensors", "uncalibrated_sensors"]),
        (8, 150, 0, True, ["too_few_sensors"]),
        (9, 2001, 0, True, ["too_few_sensors"]),
        (9, 150, 20, True, ["loaded"]),
    ],
)
def test_findings_on_how_it_was_arranged(lab, study_of, sensors, volume, load, is_calibrated, found):
    headings = [*(f"Corner {number} (°C)" for number in range(1, sensors)), "Ref (°C)"]
    study = study_of("temperature", [",".join(headings), *[",".join(["20.0"] * sensors)] * 30])
    change(study, volume=volume, load=load)
    study.sensors.update(standard=lab.standard if is_calibrated else None)
    assert [finding.code for finding in review(study).findings] == found


@needs_pdf
def test_pc026_takes_its_ranges_and_the_other_procedures_its_half_widths(lab, study_of):
    study = study_of("temperature", published("temperature"))
    approve_study(lab.manager, study, review(study).state, "The published example")
    own, other = lab.receive(quantities=["temperature"]), lab.receive(quantities=["temperature"])
    shown = {"standard_1": "23 " * 10, "instrument": "23 " * 10}
    lab.type_in(lab.set_up(own, plan=lab.plan((), [23])), [shown])
    terms = terms_of(result_of_job(lab, own, "temperature")["points"][0])
    assert (terms["chamber.stability"], terms["chamber.uniformity"]) == pytest.approx(
        (0.021 / sqrt(3), 0.42 / sqrt(3)), rel=3e-3
    )

    pair = [true_standard(lab, code) for code in ("PAT-A", "PAT-B")]
    plan = Plan({"temperature": pair}, {TEMPERATURE: [Decimal(23)]})
    lab.type_in(lab.set_up(other, plan=plan, procedure="in-drd-008"), [{**shown, "standard_2": "23 " * 10}])
    terms = terms_of(result_of_job(lab, other, "temperature")["points"][0])
    assert (terms["chamber.stability"], terms["chamber.uniformity"]) == pytest.approx(
        (0.0124 / sqrt(3), 0.227 / sqrt(3)), rel=5e-3
    )


@pytest.mark.parametrize("quantity", ["temperature", "humidity"])
def test_the_published_tables_through_an_upload(study_of, quantity):
    study, wanted = study_of(quantity, published(quantity)), case(f"dkd-r-5-7-{quantity}.expected")[quantity]
    [level] = review(study).levels
    assert {key: level.figures[key] for key in wanted} == pytest.approx(wanted, abs=1e-7)
    assert codes(study) == ["too_short", "too_few_readings"]


@needs_pdf
def test_once_approved_it_feeds_budgets_and_has_a_report(lab, study_of):
    study, job = study_of("humidity", published("humidity")), lab.measured()

    def uniformity():
        return terms_of(result_of_job(lab, job)["points"][0])["chamber.uniformity"] * sqrt(3)

    assert uniformity() == pytest.approx(0.28 + 0.32 * (41.15 - 30.01) / 30.03, abs=1e-4)
    characterization = approve_study(lab.manager, study, review(study).state, "The published example")
    # PC-026 3.21: the largest difference between two sensors' means, rounded up.
    sheet = case("dkd-r-5-7-humidity")
    means = [
        fmean(100 * hardy.e(dew) / hardy.e(air) for dew, air in zip(sheet["dew_point"], series, strict=True))
        for series in sheet["sensors"].values()
    ]
    assert uniformity() == pytest.approx(ceil(100 * (max(means) - min(means))) / 100)
    printed = text_of(characterization.document.read())
    for words in (
        "23.00 0.228 0.131 0.687 0.396",
        "1.28 10",
        "150 L",
        "The published example",
        "at least 30 are needed",
    ):
        assert words in printed
    with pytest.raises(Refusal, match="can no longer change"):
        remove_level(lab.technician, study.levels_measured.get())


def test_who_may_approve_and_when(lab, study_of):
    study = study_of("temperature", steady(29))
    seen = review(study).state
    with pytest.raises(NotPermitted):
        approve_study(lab.technician, study, seen, "Enough")
    with pytest.raises(Refusal, match="reason"):
        approve_study(lab.manager, study, seen)
    change(study.sensors.first(), position="Top left")
    with pytest.raises(Refusal, match="changed after you opened it"):
        approve_study(lab.manager, study, seen, "Enough")
    own = study_of("temperature", steady(), lab.manager)
    with pytest.raises(Refusal, match="You took part"):
        approve_study(lab.manager, own, review(own).state)


@needs_pdf
def test_a_signatory_approves_what_the_only_quality_manager_prepared(lab, as_, study_of):
    study = study_of("temperature", steady(), lab.manager)
    url = study.get_absolute_url()
    assert f"Who can approve it: {lab.signatory.name}." in as_(lab.manager).get(url).text
    change(lab.signatory, is_active=False)
    assert "There is no such person yet" in as_(lab.manager).get(url).text
    change(lab.signatory, is_active=True)
    client = as_(lab.signatory)
    client.post(url, {**fields_of(client.get(url)), "note": "Short, but steady"})
    assert review(study).study.approved_by == lab.signatory


def test_the_trail_tells_which_readings_a_trim_kept(lab, study_of):
    level = study_of("temperature", steady(40)).levels_measured.get()
    trim_level(lab.technician, level, (5, 35))
    assert history(level.study).get(action="Level trimmed").after == {"rows": 31, "seconds": "300 – 2100"}
    change(level, seconds=None)
    with pytest.raises(Refusal, match="has no times"):
        trim_level(lab.technician, level, (5, 35))


def test_a_sensor_is_corrected_by_its_certificate(lab, study_of):
    study, standard = study_of("temperature", steady()), lab.add_standard("T-1")
    certificate = lab.add_certificate(standard, "C-9", 100, temperature=[f"{at} -0.15 0.02" for at in (10, 20, 30)])
    top = study.sensors.first()
    top.standard = standard
    save_sensors(lab.technician, study, [top])
    assert review(study).levels[0].figures["uniformity"] == pytest.approx(0.05)
    change(certificate, valid_until=days_ago(21))
    assert "no valid certificate" in review(study).obstacle


def test_a_ramp_can_be_left_out(study_of):
    study = study_of("temperature", [steady()[0], "15.0,16.0", "18.0,19.0", *steady()[1:]], first_minute=2)
    assert (review(study).levels[0].figures["uniformity"], codes(study)) == (pytest.approx(0.2), [])


def test_rows_that_a_sensor_missed_are_a_finding(study_of):
    assert codes(study_of("temperature", [*steady(), "21.5,NAN", "20.2,20.0"])) == ["incomplete_rows"]


def test_blank_lines_do_not_lengthen_a_study(study_of):
    spaced = [line for row in steady() for line in (row, "")]
    assert codes(study_of("temperature", spaced, interval_seconds=30)) == ["too_short"]


@pytest.mark.parametrize(
    ("quantity", "heading", "obstacle"),
    [
        ("temperature", "Top (°C),Refrigerator wall (°C)", "Mark one sensor as the reference."),
        ("humidity", "Top (°C),Referencia (°C)", "Mark one column as the dew point."),
    ],
)
def test_roles_are_not_guessed(study_of, quantity, heading, obstacle):
    assert review(study_of(quantity, [heading, *steady()[1:]])).obstacle == obstacle


def test_a_humidity_study_holds_at_its_own_air_temperature(study_of):
    assert review(study_of("humidity", published("humidity"))).air_temperature == Decimal("23.0")


def test_a_sensor_read_beyond_its_certificate_is_a_finding(lab, study_of):
    for level, found in (("20.0", []), ("80.0", ["extrapolated"])):
        study = study_of("temperature", ["Top (°C),Ref (°C)", *[f"{level},{level}"] * 30])
        study.sensors.filter(role="reference").update(standard=lab.standard)
        assert codes(study) == found


def test_a_level_is_not_added_twice_and_a_draft_can_be_removed(lab, as_, study_of):
    study, client = study_of("temperature", steady()), as_(lab.technician)
    again = {"file": upload("level.csv", steady()), "interval_seconds": 60}
    assert "already has a level" in client.post(reverse("study-level-add", args=[study.pk]), again).text
    client.post(reverse("study-remove", args=[study.pk]), {"reason": "Wrong chamber"})
    assert not Study.objects.exists()


def test_a_ramp_is_a_finding_until_it_is_trimmed(lab, as_, study_of):
    study = study_of("temperature", [*steady(0), "15.2,15.0", "18.2,18.0", *steady()[1:]])
    assert codes(study) == ["unsteady"]
    as_(lab.technician).post(reverse("study-level-trim", args=[study.levels_measured.get().pk]), {"first_minute": 2})
    [level] = review(study).levels
    assert (codes(study), level.figures["level"], level.worksheet["seconds"][-1]) == ([], 20, 29 * 60)


@needs_pdf
def test_its_report_and_its_characterization_agree_and_can_only_be_voided(lab, as_, study_of):
    study = study_of("temperature", ["Top (°C),Ref (°C)", *["20.12341,20.0"] * 30])
    made, client = approve_study(lab.manager, study, review(study).state, "Two are enough"), as_(lab.manager)
    assert made.points[0]["uniformity"] == "0.124"
    assert "0.124" in text_of(made.document.read())
    url = reverse("characterization-edit", args=[made.pk])
    assert "points" not in client.get(url).context["form"].fields
    assert client.post(url, {"is_void": "on", "reason": "Wrong chamber"}).status_code == 302
    made.refresh_from_db()
    assert (made.is_void, made.points[0]["uniformity"]) == (True, "0.124")
