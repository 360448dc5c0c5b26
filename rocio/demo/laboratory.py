"""The demo's people and customers."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from io import BytesIO

from calibration.actions.authorizations import authorize
from certificates.actions.series import save_series
from certificates.models import Series
from lab.actions.customers import give_access, save_contact, save_customer
from lab.actions.laboratory import save_laboratory
from lab.actions.people import create_first_account, save_person, set_password
from lab.models import Contact, Customer, Laboratory, StoredFile, User
from lab.models.laboratory import DEMO_DAY
from lab.permissions import Role
from metrology.procedures import PROCEDURES

ACCOUNTS = {
    "technician": Role.TECHNICIAN,
    "signatory": Role.SIGNATORY,
    "quality-manager": Role.QUALITY_MANAGER,
    "administrator": Role.ADMINISTRATOR,
    "customer": Role.CUSTOMER,
}
MAKER = "Demo"
# Days ago, which is before its oldest job.
OPENED = 800


@dataclass(frozen=True)
class Demo:
    people: Mapping[Role, User]
    customers: Sequence[Customer]


def days_ago(days: int) -> date:
    return Laboratory.get().today() - timedelta(days=days)


@contextmanager
def as_of(age: int) -> Iterator[None]:
    token = DEMO_DAY.set(days_ago(age))
    try:
        yield
    finally:
        DEMO_DAY.reset(token)


def set_up(password: str) -> Demo:
    people = _add_staff(password)
    administrator = people[Role.ADMINISTRATOR]
    laboratory = Laboratory.get()
    laboratory.name = "Demo Temperature and Humidity Laboratory"
    laboratory.address = "1 Example Avenue\nLima, Peru"
    laboratory.contact = "calibration@lab.example"
    laboratory.time_zone = "America/Lima"
    laboratory.is_demo = True
    laboratory.accreditation_body = "Demo Accreditation Body"
    laboratory.accreditation_number = "DEMO-LC-001"
    laboratory.country = "PE"
    laboratory.email = "calibration@lab.example"
    laboratory.logo = StoredFile.keep(_logo(), "logo.png", "image/png")
    save_laboratory(administrator, laboratory)
    save_series(administrator, Series.get())
    for role, activity in ((Role.TECHNICIAN, "perform"), (Role.SIGNATORY, "sign")):
        authorize(people[Role.QUALITY_MANAGER], people[role], {(key, activity): days_ago(-3650) for key in PROCEDURES})

    customers = [
        save_customer(administrator, Customer(name=name, address=address, country="PE", language=language))
        for name, address, language in (
            ("Demo Pharmaceutical Warehouse", "20 Example Street\nLima, Peru", "en"),
            ("Demo Weather Service", "300 Example Road\nCusco, Peru", "es"),
        )
    ]
    contact = save_contact(
        administrator, Contact(customer=customers[0], name="Demo customer", email="quality@customer.example")
    )
    account = give_access(administrator, contact)
    account.username = "customer"
    set_password(save_person(administrator, account), password)
    return Demo(people, customers)


def _logo() -> bytes:
    """A drop of dew on a transparent ground."""
    from PIL import Image, ImageDraw

    picture, blue = Image.new("RGBA", (1600, 2000)), "#0f4c63"
    draw = ImageDraw.Draw(picture)
    draw.polygon([(800, 40), (1408, 912), (192, 912)], fill=blue)
    draw.ellipse((100, 560, 1500, 1960), fill=blue)
    draw.arc((340, 800, 1260, 1720), 100, 170, fill="white", width=110)
    content = BytesIO()
    picture.resize((400, 500), Image.Resampling.LANCZOS).save(content, "PNG")
    return content.getvalue()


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
