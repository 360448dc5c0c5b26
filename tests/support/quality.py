"""Standards and jobs with round figures, so that a test can work out by hand what should come of them."""

import math
from decimal import Decimal

from django.urls import reverse

from calibration.actions.runs import Plan
from calibration.models import Job
from certificates.actions.in_house import adopt_certificate
from certificates.actions.issue import approve_job
from instruments.actions.equipment import save_standard_certificate
from instruments.actions.maintenance import record_check
from instruments.actions.studies import approve_study, save_sensors, save_study
from instruments.models import CertificateTable, IntermediateCheck, Standard, StandardCertificate, Study
from instruments.studies import StudyReview
from quality.actions.impact import decide
from quality.models import Assessment
from tests.support.laboratory import HUMIDITY, change, days_ago, do_waiting_work, rows
from tests.support.logs import upload

LEVELS = (10, 50, 90)
STUDY_FILE = ["Top (°C),Ref (°C),Dew point (°C)", *["22.6,22.5,12"] * 30]


def flat(correction, uncertainty="0.6", as_found=""):
    """The same correction at 10, 50 and 90 %rh."""
    return [f"{level - Decimal(correction)} {correction} {uncertainty} {as_found}" for level in LEVELS]


def fresh(standard):
    return Standard.objects.get(pk=standard.pk)


def steady_standard(lab, code="PAT-Q", age=100, **channel):
    """No corrections, U = 0.6 %rh, and a drift of 0.3 %rh."""
    standard = lab.add_standard(code, maker_accuracy=Decimal("0.3"), **channel)
    thermometer = [f"{level} 0 0.06" for level in (10, 25, 40)]
    return standard, lab.add_certificate(standard, f"{code}-1", age, humidity=flat("0"), temperature=thermometer)


def measured_with(
    lab,
    standard,
    age=50,
    *,
    instrument=None,
    low_by="1.0",
    tolerance="2.5",
    levels=(60,),
    air=None,
    air_shown=22.6,
    **fields,
):
    """The standard shows each set point, and the instrument `low_by` less."""
    instrument = instrument or lab.add_instrument()
    change(instrument.channels.get(quantity="humidity"), tolerance=Decimal(tolerance))
    job = lab.receive(instrument)
    change(job.order, decision_rule="th-007", received_on=days_ago(age + 1))
    points = [*levels, levels[0]]
    plan = Plan({HUMIDITY: [standard], "temperature": [air or lab.standard]}, {HUMIDITY: list(map(Decimal, points))})
    run = lab.set_up(job, plan=plan, started_on=days_ago(age), round_means=False, rows=2, **fields)
    readings = [
        {"standard_1": level, "instrument": level - Decimal(low_by), "air_temperature": air_shown} for level in points
    ]
    lab.type_in(run, [{name: f"{value} {value}" for name, value in point.items()} for point in readings])
    return job


def approved_with(lab, standard, age=50, **options):
    """Numbered and frozen. The next `do_waiting_work` signs it."""
    return approve(lab, lab.submitted(measured_with(lab, standard, age, **options)))


def approve(lab, job):
    return approve_job(lab.signatory, job, job.calculation.pk)


def check_against_salt(lab, standard, age, shown, value="75.3", uncertainty="0.4"):
    salt = {"reference_name": "Salt", "reference_value": Decimal(value), "reference_uncertainty": Decimal(uncertainty)}
    facts = {"standard": fresh(standard), "quantity": "humidity", "checked_on": days_ago(age)}
    return record_check(lab.technician, IntermediateCheck(indication=Decimal(shown), **facts, **salt))


def correct(lab, certificate, humidity=None, **fields):
    certificate = StandardCertificate.objects.get(pk=certificate.pk)
    tables = list(certificate.tables.all())
    for name, value in fields.items():
        setattr(certificate, name, value)
    if humidity:
        tables[0].points = rows(humidity)
    return save_standard_certificate(lab.manager, certificate, tables, "Copied wrongly")


def calibrated_here(lab, code, against, age):
    """A working standard that reads 1.0 low, and the certificate that it took into its history."""
    standard = lab.add_standard(code, maker_accuracy=Decimal("0.3"))
    change(standard, serial=code)
    instrument = lab.add_instrument(serial=code)
    certificate = lab.issued(measured_with(lab, against, age, instrument=instrument, levels=(30, 60, 85)))
    adopt_certificate(lab.technician, certificate)
    return fresh(standard), certificate


def studied(lab, client, probe, age=20):
    """A humidity study in which `probe` reads 22.6 °C and the reference 22.5 °C, at a dew point of 12 °C."""
    dates = {"measured_on": days_ago(age), "valid_until": days_ago(-300)}
    study = save_study(lab.technician, Study(chamber=lab.chamber, quantity="humidity", volume=150, **dates))
    level = {"file": upload("level.csv", STUDY_FILE), "interval_seconds": 60}
    client.post(reverse("study-level-add", args=[study.pk]), level)
    top = study.sensors.first()
    top.standard = probe
    save_sensors(lab.technician, study, [top])
    approve_study(lab.manager, study, StudyReview(Study.objects.get(pk=study.pk)).state, "One level is enough")
    return study


def expanded(drift=0.3, calibration=0.6, reference=60.0):
    """PC-026's budget with no scatter. The chamber's figures lie between those at 30.01, 60.04 and 95.20 %rh."""
    below, above = max(0, 60.04 - reference) / 30.03, max(0, reference - 60.04) / 35.16
    stability, uniformity = 0.05 - 0.02 * below + 0.01 * above, 0.60 - 0.32 * below + 0.40 * above
    half_widths = (drift, 0.005, 0.05, stability, uniformity)
    return 2 * math.sqrt((calibration / 2) ** 2 + sum(one**2 for one in half_widths) / 3)


def printed(correction, uncertainty):
    places = 1 if uncertainty >= 0.995 else 2
    return f"{correction:.{places}f}", f"{uncertainty:.{places}f}"


def figures(side):
    return side["correction"], side["expanded_uncertainty"]


def impacts():
    """Those of the newest assessment."""
    do_waiting_work()
    assessment = Assessment.objects.first()
    assert assessment.is_done, assessment.error
    return list(assessment.impacts.all())


def amended_point(lab, impact):
    decide(lab.manager, impact, "amend", "The standard had changed")
    job = lab.submitted(Job.objects.get(pk=impact.certificate.job_id))
    return job.calculation.results.get().data["points"][0]


def check_at_60(lab, standard, age, shown):
    return check_against_salt(lab, standard, age, shown, value="60")


def amended(lab, impact):
    """The signed amendment, which must print what the impact's page gave."""
    amended_point(lab, impact)
    amendment = approve(lab, Job.objects.get(pk=impact.certificate.job_id))
    do_waiting_work()
    assert figures(amendment.content["results"][0]["rows"][0]) == figures(impact.rows[0]["new"])
    return amendment


def in_air(lab, standard, number, age, tables):
    """A certificate with a humidity table for each air temperature."""
    certificate = StandardCertificate(
        standard=standard, issuer="Test Institute", number=number, measured_on=days_ago(age)
    )
    columns = ("indication", "correction", "uncertainty", "as_found")
    parts = [
        CertificateTable(quantity="humidity", air_temperature=Decimal(air), points=rows(lines, columns))
        for air, lines in tables.items()
    ]
    return save_standard_certificate(lab.manager, certificate, parts)
