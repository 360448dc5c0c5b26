"""The demo's people and equipment. PAT-01 and CAM-01 carry the annex's figures; the rest is constructed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from certificates.actions.series import save_series
from certificates.demo import annex
from certificates.models import Series
from instruments.actions import equipment
from instruments.models import (
    CertificateTable,
    Chamber,
    Characterization,
    Standard,
    StandardCertificate,
    StandardChannel,
)
from lab.actions.customers import give_access, save_contact, save_customer
from lab.actions.laboratory import save_laboratory
from lab.actions.people import create_first_account, save_person, set_password
from lab.models import Contact, Customer, Laboratory, User
from lab.permissions import Role

ACCOUNTS = {
    "technician": Role.TECHNICIAN,
    "signatory": Role.SIGNATORY,
    "quality-manager": Role.QUALITY_MANAGER,
    "administrator": Role.ADMINISTRATOR,
    "customer": Role.CUSTOMER,
}
MAKER = "Demo"


@dataclass(frozen=True)
class Demo:
    people: Mapping[Role, User]
    customers: Sequence[Customer]
    annex_standard: Standard
    standard: Standard
    monitor: Standard
    chamber: Chamber


def days_ago(days: int) -> date:
    return Laboratory.get().today() - timedelta(days=days)


def set_up(password: str) -> Demo:
    people = _add_staff(password)
    administrator, manager = people[Role.ADMINISTRATOR], people[Role.QUALITY_MANAGER]
    laboratory = Laboratory.get()
    laboratory.name, laboratory.address = (
        "Demo Temperature and Humidity Laboratory",
        "1 Example Avenue\nLima, Peru",
    )
    laboratory.contact, laboratory.time_zone, laboratory.is_demo = (
        "calibration@lab.example",
        "America/Lima",
        True,
    )
    save_laboratory(administrator, laboratory)
    save_series(administrator, Series.get())

    customers = [
        save_customer(administrator, Customer(name=name, address=address))
        for name, address in (
            ("Demo Pharmaceutical Warehouse", "20 Example Street\nLima, Peru"),
            ("Demo Weather Service", "300 Example Road\nCusco, Peru"),
        )
    ]
    contact = save_contact(
        administrator, Contact(customer=customers[0], name="Demo customer", email="quality@customer.example")
    )
    account = give_access(administrator, contact)
    account.username = "customer"
    set_password(save_person(administrator, account), password)
    return Demo(people, customers, _annex_standard(manager), _standard(manager), _monitor(manager), _chamber(manager))


def _add_staff(password: str) -> dict[Role, User]:
    people: dict[Role, User] = {
        role: User(username=name, name=f"Demo {role.label.lower()}", title=str(role.label), roles=[role.value])
        for name, role in ACCOUNTS.items()
        if role != Role.CUSTOMER
    }
    administrator = create_first_account(people[Role.ADMINISTRATOR], password)
    for person in people.values():
        if person is not administrator:
            set_password(save_person(administrator, person), password)
    return people


def _annex_standard(user: User) -> Standard:
    standard = _add_standard(user, "PAT-01", "Digital thermohygrometer (PC-026 annex)", "0.01")
    # Constructed, so that the history gives the annex's drifts of 0.35 %rh and 0.12 °C.
    hygrometer = [
        "9.95 0.05 0.40",
        "29.45 0.55 0.45",
        "48.87 1.13 0.51",
        "68.75 1.27 0.78",
        "88.85 1.18 1.10",
    ]
    thermometer = ["14.98 0.02 0.15", "25.00 0.01 0.11", "30.05 -0.05 0.10"]
    _add_certificate(user, standard, "DEMO-0101", 505, hygrometer, thermometer)
    _add_certificate(user, standard, "DEMO-0102", 140, annex.HYGROMETER, annex.THERMOMETER)
    return standard


def _standard(user: User) -> Standard:
    standard = _add_standard(user, "PAT-02", "Digital thermohygrometer", "0.01")
    for number, age, hygrometer, thermometer in (
        (
            "DEMO-0201",
            820,
            ["9.71 0.29 0.50", "29.62 0.38 0.55", "49.60 0.40 0.60", "74.75 0.25 0.80", "95.08 -0.08 1.00"],
            ["4.98 0.02 0.05", "14.99 0.01 0.05", "25.01 -0.01 0.04", "35.02 -0.02 0.05", "45.05 -0.05 0.06"],
        ),
        (
            "DEMO-0202",
            455,
            ["9.62 0.38 0.50", "29.50 0.50 0.55", "49.42 0.58 0.60", "74.61 0.39 0.80", "94.86 0.14 1.00"],
            ["4.97 0.03 0.05", "14.97 0.03 0.05", "25.00 0.00 0.04", "35.01 -0.01 0.05", "45.03 -0.03 0.06"],
        ),
        (
            "DEMO-0203",
            90,
            ["9.55 0.45 0.50", "29.36 0.64 0.55", "49.31 0.69 0.60", "74.42 0.58 0.80", "94.73 0.27 1.00"],
            ["4.95 0.05 0.05", "14.96 0.04 0.05", "24.98 0.02 0.04", "35.00 0.00 0.05", "45.01 -0.01 0.06"],
        ),
    ):
        _add_certificate(user, standard, number, age, hygrometer, thermometer)
    return standard


def _monitor(user: User) -> Standard:
    monitor = _add_standard(user, "AMB-01", "Room thermohygrometer", "0.1", Standard.Use.AMBIENT)
    hygrometer, thermometer = (
        ["29.6 0.4 1.5", "54.3 0.7 1.6", "79.1 0.9 1.8"],
        ["15.1 -0.1 0.2", "23.1 -0.1 0.2", "30.2 -0.2 0.2"],
    )
    _add_certificate(user, monitor, "DEMO-0301", 325, hygrometer, thermometer)
    return monitor


def _chamber(user: User) -> Chamber:
    chamber = equipment.save_chamber(
        user,
        Chamber(code="CAM-01", description="Climatic chamber", maker=MAKER, model="C-150", serial="DEMO-CAM-01"),
    )
    columns = ("level", "stability", "uniformity")
    report = {
        "chamber": chamber,
        "issuer": "Demo Metrology Institute",
        "measured_on": days_ago(120),
        "valid_until": days_ago(-245),
        "load_limit": Decimal(20),
    }
    for characterization in (
        Characterization(
            **report,
            number="DEMO-0401",
            quantity="humidity",
            points=_rows(columns, annex.CHAMBER),
            air_temperature=Decimal("22.5"),
            air_tolerance=Decimal("0.5"),
        ),
        Characterization(
            **report,
            number="DEMO-0402",
            quantity="temperature",
            points=_rows(columns, ["9.0 0.03 0.11", "23.0 0.02 0.06", "41.0 0.04 0.13"]),
        ),
    ):
        equipment.save_characterization(user, characterization)
    return chamber


def _add_standard(
    user: User, code: str, description: str, resolution: str, use: str = Standard.Use.REFERENCE
) -> Standard:
    standard = Standard(code=code, description=description, maker=MAKER, model="TH-900", serial=f"DEMO-{code}", use=use)
    channels = [
        StandardChannel(quantity=quantity, resolution=Decimal(resolution)) for quantity in ("humidity", "temperature")
    ]
    return equipment.save_standard(user, standard, channels)


def _add_certificate(
    user: User,
    standard: Standard,
    number: str,
    age: int,
    hygrometer: Sequence[str],
    thermometer: Sequence[str],
) -> None:
    certificate = StandardCertificate(
        standard=standard, issuer="Demo Metrology Institute", number=number, measured_on=days_ago(age)
    )
    tables = [
        CertificateTable(quantity=quantity, points=_rows(("indication", "correction", "uncertainty"), lines))
        for quantity, lines in (("humidity", hygrometer), ("temperature", thermometer))
    ]
    equipment.save_standard_certificate(user, certificate, tables)


def _rows(columns: Sequence[str], lines: Sequence[str]) -> list[dict[str, str]]:
    return [dict(zip(columns, line.split(), strict=True)) for line in lines]
