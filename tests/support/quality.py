"""Standards and jobs with round figures, so that a test can work out by hand what should come of them."""

from decimal import Decimal

from calibration.actions.runs import Plan
from certificates.actions.issue import approve_job
from instruments.actions.equipment import save_standard_certificate
from instruments.actions.upkeep import record_check
from instruments.models import IntermediateCheck, Standard, StandardCertificate
from tests.support.laboratory import HUMIDITY, change, days_ago, rows

LEVELS = (10, 50, 90)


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


def measured_with(lab, standard, age=50, *, instrument=None, low_by="1.0", tolerance="2.5", levels=(60,), **fields):
    """The standard shows each set point, and the instrument `low_by` less."""
    instrument = instrument or lab.add_instrument()
    change(instrument.channels.get(quantity="humidity"), tolerance=Decimal(tolerance))
    job = lab.receive(instrument)
    change(job.order, decision_rule="th-007", received_on=days_ago(age + 1))
    points = [*levels, levels[0]]
    plan = Plan({HUMIDITY: [standard], "temperature": [lab.standard]}, {HUMIDITY: list(map(Decimal, points))})
    run = lab.set_up(job, plan=plan, started_on=days_ago(age), round_means=False, rows=2, **fields)
    readings = [
        {"standard_1": level, "instrument": level - Decimal(low_by), "air_temperature": 22.6} for level in points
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
