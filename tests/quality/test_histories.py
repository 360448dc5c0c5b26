"""Properties that hold for any history of records. Each history is drawn from a seed."""

from dataclasses import dataclass
from decimal import Decimal
from math import sqrt
from random import Random

import pytest

from calibration.actions.runs import Plan
from calibration.inputs import Inputs
from calibration.models import Job
from certificates.models import Certificate
from instruments.actions.equipment import set_status
from instruments.actions.maintenance import void_check
from instruments.models import Status
from metrology import loading
from metrology.evaluation import evaluate
from quality.models import Impact
from tests.support.laboratory import HUMIDITY, change, days_ago, do_waiting_work
from tests.support.pdfs import needs_pdf
from tests.support.quality import check_against_salt, correct, flat, fresh, in_air, measured_with

pytestmark = pytest.mark.slow

POINTS = (25, 55, 80)
MAKERS_ACCURACY = 0.8


@dataclass
class Hygrometer:
    """A standard whose true correction is known: it slopes with the level, drifts, and depends on the air."""

    offset: float
    slope: float
    yearly: float
    per_kelvin: float

    @classmethod
    def drawn(cls, random):
        return cls(
            random.uniform(-1, 1), random.uniform(-0.004, 0.004), random.uniform(-0.8, 0.8), random.uniform(-0.08, 0.08)
        )

    def correction(self, level, age, air=23):
        return self.offset + self.slope * (level - 50) - self.yearly * age / 365 + self.per_kelvin * (air - 23)

    def certified(self, random, age, air):
        """With U = 0.4, most of which is shared by all its points. Some certificates visit each level twice."""
        levels = random.choice([(10, 50, 90), (10, 30, 50, 70, 90), (10, 90, 90.4, 10.3), (10, 50, 90, 50.2, 9.8)])
        shared, lines = random.gauss(0, 0.19), []
        for level in levels:
            found = self.correction(level, age, air) + shared + random.gauss(0, 0.06)
            lines.append(f"{level - found:.2f} {found:.2f} 0.4")
        return lines


def certificates_of(random, hygrometer, job_age):
    """The last before the job may be old, soon repeated or followed by one in hot air. One may come after the job."""
    current = job_age + random.randint(5, 520)
    dated = [(current, 23)]
    for _ in range(random.randint(0, 3)):
        dated.append((dated[-1][0] + random.choice([14, 180, 365, 365, 1400]), 23))
    dated += [(current - 2, 40)] * (random.random() < 0.4)
    dated += [(random.randint(0, job_age - 1), 23)] * (random.random() < 0.4)
    return [(age, {air: hygrometer.certified(random, age, air)}) for age, air in dated]


def new_standard(lab, code):
    standard = lab.add_standard(code, maker_accuracy=Decimal(str(MAKERS_ACCURACY)))
    change(standard, interval_months=24)
    return standard


def worksheet_of(job):
    inputs = Inputs(Job.objects.get(pk=job.pk))
    assert inputs.blockers == []
    return inputs.frozen()["worksheets"]["humidity"]


def test_the_printed_interval_holds_the_true_correction_about_as_often_as_it_claims(lab):
    random, job_age, errors = Random(17025), 60, []
    change(lab.characterization, points=[{"level": "50", "stability": "0.05", "uniformity": "0.3"}])
    for number in range(80):
        hygrometer, standard = Hygrometer.drawn(random), new_standard(lab, f"PAT-{number}")
        for age, tables in certificates_of(random, hygrometer, job_age):
            in_air(lab, standard, f"C-{age}", age, tables)
        true_correction, job = random.uniform(-2, 2), lab.receive()
        change(job.order, received_on=days_ago(job_age))
        plan = Plan({HUMIDITY: [standard], "temperature": [lab.standard]}, {HUMIDITY: list(map(Decimal, POINTS))})
        run = lab.set_up(job, plan=plan, started_on=days_ago(job_age), round_means=False, rows=4)
        readings = []
        for level in POINTS:
            at_instrument = level + random.uniform(-0.3, 0.3)
            means = {"standard_1": (level - hygrometer.correction(level, job_age), 0.02, 2)}
            means |= {"instrument": (at_instrument - true_correction, 0.2, 1), "air_temperature": (23, 0, 1)}
            readings.append(
                {
                    name: " ".join(f"{random.gauss(mean, noise):.{places}f}" for _row in range(4))
                    for name, (mean, noise, places) in means.items()
                }
            )
        lab.type_in(run, readings)
        for point in evaluate(loading.from_data(worksheet_of(job)))["points"]:
            printed = point["reported"]
            errors.append((float(printed["correction"]) - true_correction) / float(printed["expanded_uncertainty"]))
    held = sum(abs(error) <= 1 for error in errors) / len(errors)
    # In units of U. An exact budget gives 0.5. The drift rule errs on the safe side, but must not double U.
    spread = sqrt(sum(error**2 for error in errors) / len(errors))
    assert held >= 0.93
    assert 0.3 < spread < 0.55


def checks_of(random, hygrometer, certificates):
    """By age, level and reading. A third of them are well out."""
    first = max(age for age, tables in certificates)
    found = {}
    for _ in range(random.randint(1, 5)):
        age, level = random.randint(0, min(first, 120)), random.choice([11, 33, 54, 75, 85])
        found[age, level] = level - hygrometer.correction(level, age) + random.choice([0, 0, random.uniform(3, 4)])
    return [(age, level, shown) for (age, level), shown in found.items()]


def enter_history(lab, code, certificates, checks):
    standard = new_standard(lab, code)
    for age, tables in certificates:
        in_air(lab, standard, f"C-{age}", age, tables)
    for age, level, shown in checks:
        check_against_salt(lab, standard, age, f"{shown:.2f}", value=str(level))
    if fresh(standard).status == Status.SUSPENDED:
        set_status(lab.manager, standard, Status.IN_SERVICE, "Cleaned")
    return fresh(standard)


@pytest.mark.parametrize("seed", range(12))
def test_the_order_in_which_records_are_entered_changes_nothing(lab, seed):
    random = Random(seed)
    hygrometer = Hygrometer.drawn(random)
    certificates = certificates_of(random, hygrometer, 60)
    checks, sheets = checks_of(random, hygrometer, certificates), []
    for code in ("PAT-A", "PAT-B", "PAT-C"):
        standard = enter_history(lab, code, certificates, checks)
        sheets.append(worksheet_of(measured_with(lab, standard, 60, levels=POINTS)))
        random.shuffle(certificates)
        random.shuffle(checks)
    assert sheets[0] == sheets[1] == sheets[2]


@needs_pdf
@pytest.mark.parametrize("seed", range(6))
def test_a_certificate_starts_in_no_doubt_and_no_later_record_alters_it(lab, seed):
    random = Random(100 + seed)
    hygrometer = Hygrometer.drawn(random)
    certificates = certificates_of(random, hygrometer, 60)
    standard = enter_history(lab, "PAT-A", certificates, checks_of(random, hygrometer, certificates))
    issued = lab.issued(measured_with(lab, standard, 60, levels=POINTS))
    do_waiting_work()
    assert not Impact.objects.exists()

    def stored():
        certificate = Certificate.objects.get(pk=issued.pk)
        result = certificate.calculation.results.get()
        return certificate.content, certificate.file.read(), certificate.dcc.read(), result.data, result.worksheet

    before, relied_on = stored(), standard.table_on("humidity", days_ago(60)).certificate
    later = [
        lambda: lab.add_certificate(standard, "LATE", random.randint(0, 59), humidity=flat("4.4")),
        lambda: lab.add_certificate(standard, "OLD", 3000, humidity=flat("-4")),
        lambda: correct(lab, relied_on, flat("2.2")),
        lambda: check_against_salt(lab, standard, 30, "66", value="55"),
        lambda: void_check(lab.manager, standard.checks.filter(voiding=None).last(), "Mistyped"),
        lambda: change(standard.channels.get(quantity="humidity"), influence=Decimal(1)),
    ]
    random.shuffle(later)
    for enter in later:
        enter()
        do_waiting_work()
        assert stored() == before
    assert any(impact.changes_figures for impact in issued.impacts.all())
