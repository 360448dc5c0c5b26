"""A laboratory with the equipment of PC-026's annex, built through the real actions."""

from datetime import timedelta
from decimal import Decimal

from calibration.actions import jobs
from calibration.actions.orders import save_job, save_order
from calibration.actions.readings import Entry, enter_readings
from calibration.actions.runs import Plan, save_run
from calibration.grid import Grid
from calibration.models import Authorization, Job, Order, Run
from calibration.review import Review
from certificates.actions.issue import approve_job
from certificates.actions.series import save_series
from certificates.models import Series
from instruments.actions import equipment
from instruments.actions.instruments import save_instrument
from instruments.models import (
    CertificateTable,
    Chamber,
    Characterization,
    Instrument,
    InstrumentChannel,
    Standard,
    StandardCertificate,
    StandardChannel,
)
from lab.actions.customers import save_customer
from lab.actions.laboratory import save_laboratory
from lab.actions.people import create_first_account, save_person
from lab.celery import app
from lab.models import Customer, Laboratory, User
from lab.operations import queue
from metrology.procedures import PROCEDURES
from metrology.quantities import Quantity
from rocio.demo import annex

HUMIDITY, TEMPERATURE = Quantity.HUMIDITY, Quantity.TEMPERATURE
PASSWORD = "a long test password"


def days_ago(days):
    return Laboratory.get().today() - timedelta(days=days)


def rows(lines, columns=("indication", "correction", "uncertainty")):
    return [dict(zip(columns, line.split(), strict=False)) for line in lines]


def do_waiting_work():
    """Runs the real Celery tasks, in this process."""
    app.loader.import_default_modules()
    for model in queue.kinds_of_work():
        for pk in model.objects.filter(progress="waiting").order_by("pk").values_list("pk", flat=True):
            app.tasks[model.task](pk)


def change(record, **values):
    """Stands in for someone's edit of a record."""
    for name, value in values.items():
        setattr(record, name, value)
    type(record).objects.filter(pk=record.pk).update(**values)


class Lab:
    def __init__(self):
        self.serials = iter(range(1, 1000))
        self.administrator = create_first_account(
            User(username="administrator", name="The administrator", roles=["administrator"]), PASSWORD
        )
        self.manager = self.person("manager", "quality_manager")
        self.technician = self.person("technician", "technician")
        self.signatory = self.person("signatory", "signatory")
        laboratory = Laboratory.get()
        laboratory.name, laboratory.address, laboratory.time_zone = "Test Laboratory", "1 Test Street", "America/Lima"
        laboratory.country = "PE"
        save_laboratory(self.administrator, laboratory)
        save_series(self.administrator, Series.get())
        self.customer = self.add_customer("Almacén Perú")
        self.standard = self.add_standard("PAT-01", yearly_drift=Decimal("0.35"))
        self.certificate = self.add_certificate(
            self.standard, "C-1", 100, humidity=annex.HYGROMETER, temperature=annex.THERMOMETER
        )
        self.monitor = self.add_standard("AMB-01", use="ambient")
        self.monitor_certificate = self.add_certificate(
            self.monitor, "C-2", 100, humidity=["20 0.4 1.5", "85 0.9 1.8"], temperature=["15 -0.1 0.2", "30 -0.2 0.2"]
        )
        self.chamber = equipment.save_chamber(self.manager, Chamber(code="CAM-01", description="Climatic chamber"))
        self.characterization = self.characterize(
            "humidity", annex.CHAMBER, air_temperature=Decimal("22.5"), air_tolerance=Decimal("0.5")
        )

    def person(self, username, *roles, **fields):
        """A technician or a signatory is authorized for every procedure."""
        person = save_person(
            self.administrator, User(username=username, name=f"The {username}", roles=list(roles), **fields)
        )
        if {"technician", "signatory"} & set(roles):
            Authorization.objects.bulk_create(
                Authorization(person=person, procedure=key, activity=activity, until=days_ago(-800))
                for key in PROCEDURES
                for activity in ("perform", "sign")
            )
        return person

    def add_customer(self, name):
        return save_customer(self.technician, Customer(name=name, address="2 Test Street"))

    def add_standard(self, code, use="reference", **channel):
        channels = [
            StandardChannel(quantity=quantity.value, resolution=Decimal("0.01"), **channel) for quantity in Quantity
        ]
        return equipment.save_standard(
            self.manager, Standard(code=code, description="Thermohygrometer", use=use), channels
        )

    def add_certificate(self, standard, number, age, **tables):
        certificate = StandardCertificate(
            standard=standard, issuer="Test Institute", number=number, measured_on=days_ago(age)
        )
        columns = ("indication", "correction", "uncertainty", "as_found")
        parts = [CertificateTable(quantity=quantity, points=rows(lines, columns)) for quantity, lines in tables.items()]
        return equipment.save_standard_certificate(self.manager, certificate, parts)

    def characterize(self, quantity, lines, **fields):
        fields = {
            "issuer": "Test Institute",
            "number": "CH-1",
            "measured_on": days_ago(100),
            "valid_until": days_ago(-100),
            **fields,
        }
        points = rows(lines, ("level", "stability", "uniformity"))
        return equipment.save_characterization(
            self.manager, Characterization(chamber=self.chamber, quantity=quantity, points=points, **fields)
        )

    def add_instrument(self, customer=None, **fields):
        fields = {
            "description": "Thermohygrometer",
            "maker": "Maker",
            "model": "TH-1",
            "serial": f"SN-{next(self.serials):03}",
            **fields,
        }
        channels = [
            InstrumentChannel(quantity="humidity", low=0, high=100, resolution=Decimal("0.1")),
            InstrumentChannel(quantity="temperature", low=-20, high=60, resolution=Decimal("0.1")),
        ]
        return save_instrument(self.technician, Instrument(customer=customer or self.customer, **fields), channels)

    def receive(self, instrument=None, **fields):
        instrument = instrument or self.add_instrument()
        order = save_order(self.technician, Order(customer=instrument.customer, received_on=days_ago(10)))
        fields = {"quantities": ["humidity"], "condition": "Good", "batteries": "charged", "vents": "clear", **fields}
        return save_job(self.technician, Job(order=order, instrument=instrument, **fields))

    def plan(self, humidity=annex.POINTS, temperature=()):
        points = {HUMIDITY: list(map(Decimal, humidity)), TEMPERATURE: list(map(Decimal, temperature))}
        return Plan({HUMIDITY: [self.standard], TEMPERATURE: [self.standard]}, points)

    def set_up(self, *loaded, plan=None, **fields):
        fields = {
            "chamber": self.chamber,
            "started_on": days_ago(5),
            "round_means": True,
            "ambient_monitor": self.monitor,
            "air_temperature": Decimal(23),
            "ambient_temperature_low": Decimal("21.5"),
            "ambient_temperature_high": Decimal("23.5"),
            "ambient_humidity_low": Decimal(50),
            "ambient_humidity_high": Decimal(60),
            **fields,
        }
        run = save_run(self.technician, Run(**fields), plan or self.plan(), loaded)
        for job in loaded:
            job.refresh_from_db()
        return run

    def type_in(self, run, readings):
        """For each point, each channel's readings as one string."""
        grid = Grid(run)
        entries = [
            Entry(str(column.cell(row)), typed)
            for point, by_channel in zip(grid.points, readings, strict=True)
            for column in grid.columns(point)
            for row, typed in enumerate(by_channel.get(column.channel, "").split(), 1)
        ]
        assert {outcome.verdict for outcome in enter_readings(self.technician, run, entries)} == {"saved"}

    def measured(self, *loaded, **fields):
        """Puts the jobs, or one new job, in a run with the annex's readings. Returns the first."""
        loaded = loaded or [self.receive()]
        self.type_in(self.set_up(*loaded, **fields), annex.READINGS)
        return loaded[0]

    def retype(self, job, channel, typed, *, point=0, row=1, user=None, reason="Misread"):
        grid = Grid(job.run)
        [column] = [one for one in grid.columns_of(job, grid.points[point]) if one.channel == channel]
        reading = grid.readings.get(column.cell(row))
        entry = Entry(str(column.cell(row)), typed, reading.version if reading else 0)
        return enter_readings(user or self.technician, job.run, [entry], reason)[0]

    def computed(self, job=None):
        job = job or self.measured()
        jobs.compute_job(self.technician, job)
        do_waiting_work()
        return Job.objects.get(pk=job.pk)

    def submitted(self, job=None):
        job = self.computed(job)
        jobs.give_reasons(self.technician, job, {one.key: "Accepted for the test" for one in Review(job).findings})
        return jobs.submit_job(self.technician, job)

    def approved(self, job=None):
        job = self.submitted(job)
        return approve_job(self.signatory, job, job.calculation.pk)

    def issued(self, job=None):
        certificate = self.approved(job)
        do_waiting_work()
        certificate.refresh_from_db()
        assert certificate.is_done, certificate.error
        return certificate
