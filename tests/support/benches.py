"""Runs of the procedures that need more than the `lab` fixture's equipment."""

from decimal import Decimal

from calibration.actions.runs import Plan
from calibration.inputs import Inputs
from instruments.actions import equipment
from instruments.models import Generator, Standard, StandardChannel
from tests.support.laboratory import HUMIDITY, TEMPERATURE

PREPARED = {"drying_hours": 3, "drying_humidity": 10, "conditioning_hours": 24, "chamber_inspected": True}
CYCLE = ("standard_1", "instrument", "standard_2", "instrument_again", "standard_1_again", "air_temperature")


def true_standard(lab, code, **channel):
    """Its corrections are zero, with U = 0.6 %rh and 0.06 °C."""
    standard = lab.add_standard(code, maker_accuracy=Decimal("0.3"), **channel)
    tables = {
        "humidity": [f"{level} 0 0.6" for level in (10, 50, 95)],
        "temperature": [f"{level} 0 0.06" for level in (-20, 10, 40)],
    }
    lab.add_certificate(standard, f"C-{code}", 100, **tables)
    return standard


def two_standard_run(lab, *jobs, procedure="th-007", humidity=(60, 60), channel=None, **fields):
    """At 60 %rh the chamber's stability is 0.05 and its uniformity 0.60."""
    pair = [true_standard(lab, code, **(channel or {})) for code in ("PAT-A", "PAT-B")]
    plan = Plan({HUMIDITY: pair, TEMPERATURE: pair}, {HUMIDITY: list(map(Decimal, humidity))})
    usual = {"procedure": procedure, "routine": "sequential", "rows": 1, "round_means": False, **PREPARED}
    return lab.set_up(*jobs, plan=plan, **(usual | fields))


def cycle(readings="60.04 59.5 60.04 59.5 60.04"):
    return dict(zip(CYCLE, [*readings.split(), "22.5"], strict=True))


# Resolution, maker's accuracy, and a certificate whose corrections lie on a line.
SENSORS = {
    "saturator_pressure": ("10", "90", ["100000 100 80", "250000 250 100", "400000 400 120"]),
    "chamber_pressure": ("1", "30", ["90000 -20 40", "100000 -20 40", "110000 -20 40"]),
    "saturator_temperature": ("0.001", "0.01", ["10 0.05 0.03", "20 0.05 0.03", "30 0.05 0.03"]),
    "chamber_temperature": ("0.01", "0.02", ["10 -0.1 0.02", "20 -0.2 0.02", "30 -0.3 0.02"]),
}


def generator_run(lab, job, humidity, **fields):
    sensors = {}
    for name, (resolution, accuracy, table) in SENSORS.items():
        quantity = name.partition("_")[2]
        channel = StandardChannel(quantity=quantity, resolution=Decimal(resolution), maker_accuracy=Decimal(accuracy))
        record = Standard(code=f"GEN-{len(sensors) + 1}", description="Sensor", use="sensor")
        sensors[name] = equipment.save_standard(lab.manager, record, [channel])
        lab.add_certificate(record, f"C-{record.code}", 100, **{quantity: table})
    stated = {"input": "humidity", "name": "generator to chamber", "distribution": "rectangular"}
    components = [{**stated, "standard_uncertainty": "0.1"}]
    generator = equipment.save_generator(
        lab.manager, Generator(code="GEN", description="Generator", components=components, **sensors)
    )
    usual = {"procedure": "two-pressure", "chamber": None, "generator": generator, "round_means": False}
    return lab.set_up(job, plan=Plan({}, {HUMIDITY: list(map(Decimal, humidity))}), **(usual | fields))


def record_findings(job):
    return {(finding.code, finding.clause) for finding in Inputs(job).findings}


def result_of_job(lab, job, name="humidity"):
    return lab.computed(job).calculation.results.get(name=name).data
