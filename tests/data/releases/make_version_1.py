"""Makes version-1.zip: the released demo, with jobs in every state and certificates that have its known faults.

It needs the release (commit 91e034e), and not today's code:

    rocio demo && rocio shell -c "exec(open('make_version_1.py').read(), {})"
"""

import json
from decimal import Decimal
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from calibration.actions import jobs
from calibration.actions.orders import cancel_job
from certificates.actions.amend import start_amendment
from certificates.actions.impact import assess, decide
from certificates.actions.issue import approve_job
from certificates.demo import bench as demo_bench
from certificates.demo.bench import HUMIDITY, TEMPERATURE, Bench
from certificates.demo.equipment import HUMIDITIES, TEMPERATURES, Equipment, table
from certificates.demo.laboratory import ACCOUNTS, Demo, days_ago
from certificates.models import Impact
from instruments.actions.upkeep import record_check
from instruments.models import Chamber, IntermediateCheck, Standard
from lab.backup.making import back_up
from lab.models import Customer, User

people = {role: User.objects.get(username=name) for name, role in ACCOUNTS.items()}
demo = Demo(people, list(Customer.objects.order_by("pk")))
equipment = Equipment.__new__(Equipment)
equipment.manager, equipment.technician = people["quality_manager"], people["technician"]
equipment.certificates = 500
equipment.chamber, equipment.monitor = Chamber.objects.get(code="CAM-01"), Standard.objects.get(code="AMB-01")
bench, tidy = Bench(demo, equipment), Standard.objects.get(code="PAT-02")
for code in ("outlying_point", "standard_error", "missing_repeat"):
    demo_bench.REASONS[code] = "Accepted for this archive."
THERMOMETER = table(TEMPERATURES, "0 0 0 0 0", "0.06 0.06 0.06 0.06 0.06")


def flat(correction):
    return table(HUMIDITIES, " ".join([correction] * 5), "0.6 0.6 0.6 0.6 0.6")


def standard(code, *certificates):
    record = equipment.thermohygrometer(code)
    for age, humidity in certificates:
        equipment.add_certificate(record, age, humidity=humidity, temperature=THERMOMETER)
    return record


def measured(serial, reference=tidy, age=8, humidities=(30, 60, 85, 30), temperatures=()):
    """The standard and the instrument both show each set point."""
    instrument = bench.instrument(demo.customers[0], serial, humidity={"tolerance": "3"})
    [job] = bench.receive([instrument], age + 1, [TEMPERATURE if temperatures else HUMIDITY])
    run = bench.set_up([job], age, [reference], humidities, temperatures)
    shown = [
        {"standard_1": f"{level} " * 10, "instrument": f"{level} " * 10, "air_temperature": "22.7 " * 10}
        for level in temperatures or humidities
    ]
    bench.type_in(run, shown)
    job.refresh_from_db()
    return job


def check(record, age, value, shown):
    facts = {"reference_name": "Salt", "reference_value": Decimal(value), "reference_uncertainty": Decimal("0.4")}
    made = IntermediateCheck(
        standard=record, quantity="humidity", checked_on=days_ago(age), indication=Decimal(shown), **facts
    )
    record_check(bench.technician, made)


# The demo already has jobs that are received, unread, partly read, computed and in review.
bench.submit(measured("IN-REVIEW"))
jobs.return_job(people["signatory"], bench.submit(measured("RETURNED")), "Confirm the serial number.")
cancel_job(bench.technician, measured("CANCELLED"), "The customer took it back.")
jobs.compute_job(bench.technician, measured("NOT-YET-COMPUTED"))
start_amendment(equipment.manager, bench.certify(measured("BEING-AMENDED")), "The address was wrong.")

twice = standard("TWICE", (60, ["19.6 0.4 0.6", "79.4 0.6 1.0", "79.7 0.3 1.0", "20.0 0.0 0.6"]))
bench.certify(measured("LEVELS-ISSUED", twice, humidities=(50, 50)))
bench.submit(measured("LEVELS-IN-REVIEW", twice, humidities=(50, 50)))
bench.certify(measured("DRIFT-ISSUED", standard("SOON", (74, flat("0")), (60, flat("0.01")))))
bench.certify(measured("STUDY-ISSUED", humidities=(), temperatures=(15, 25, 35)))

hidden = standard("HIDDEN", (100, flat("0")))
bench.certify(measured("CHECK-HIDDEN", hidden, 50))
check(hidden, 21, "11", "11")
check(hidden, 20, "85", "87.5")

shifted = standard("SHIFTED", (100, flat("0")))
amended = bench.certify(measured("CHECK-AMENDED", shifted, 20))
check(shifted, 20, "33", "33")
check(shifted, 20, "85", "87.5")
for pk in shifted.certificates.get().assessments.values_list("pk", flat=True):
    assess(pk)
decide(equipment.manager, Impact.objects.get(certificate=amended), "amend", "The standard failed a check.")
bench.certify(amended.job)

unsigned = bench.submit(measured("NOT-YET-SIGNED"))
approve_job(people["signatory"], unsigned, unsigned.calculation.pk)

back_up(whole := Path("whole.zip"))
with ZipFile(whole) as source, ZipFile("version-1.zip", "w", ZIP_DEFLATED, compresslevel=9) as archive:
    manifest = json.loads(source.read("manifest.json"))
    secret = ("home/keys/", "home/secret", "home/demo-password")
    manifest["members"] = {name: one for name, one in manifest["members"].items() if not name.startswith(secret)}
    for name in manifest["members"]:
        archive.writestr(name, source.read(name))
    archive.writestr("manifest.json", json.dumps(manifest, indent=1))
whole.unlink()
