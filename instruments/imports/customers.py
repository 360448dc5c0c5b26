from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from instruments.imports.outcome import Kind, Outcome, column, texts
from lab.actions.customers import save_contact, save_customer
from lab.errors import Refusal
from lab.models import Contact, Customer, User
from lab.models.base import folded
from lab.permissions import Can
from lab.tabular import Record, Table


def plain(name: str) -> str:
    """So that "ACME S.A." and "Acme SA" are one customer."""
    return "".join(letter for letter in folded(name) if letter.isalnum())


class Customers:
    def __init__(self) -> None:
        self.known: dict[str, list[Customer]] = {}
        for customer in Customer.objects.all():
            self.add(customer)

    def add(self, customer: Customer) -> None:
        for key in {plain(customer.name), plain(customer.tax_number)} - {""}:
            self.known.setdefault(key, []).append(customer)

    def find(self, name_or_tax_number: str) -> Customer | None:
        found = self.known.get(plain(name_or_tax_number), [])
        if len(found) > 1:
            raise Refusal(
                _("Several customers are called “%(name)s”. Use the tax number.") % {"name": name_or_tax_number}
            )
        return found[0] if found else None


def take(user: User, records: Sequence[Record], table: Table, outcome: Outcome) -> None:
    customers = Customers()
    for record in records:
        with outcome.of_row(record.row, table):
            given = texts(record, "name", "tax_number", "address")
            customer = customers.find(given["tax_number"])
            if (
                customer is None
                and (namesake := customers.find(given["name"]))
                and not (namesake.tax_number and given["tax_number"])
            ):
                customer = namesake
            is_new = customer is None
            customer = customer or save_customer(user, Customer(**given))
            person = texts(record, "email", "telephone")
            name = record.values["contact"] or person["email"]
            adds_contact = bool(name) and all(plain(one.name) != plain(name) for one in customer.contacts.all())
            if adds_contact:
                save_contact(user, Contact(customer=customer, name=name, **person))
            if is_new:
                customers.add(customer)
            (outcome.added if is_new or adds_contact else outcome.known).append(
                (record.row, " · ".join(filter(None, (customer.name, name))))
            )


KIND = Kind(
    title=_("Import customers"),
    advice=_(
        "One row for each customer, or for each of its contacts. A customer is known by its tax number, or else by "
        "its name."
    ),
    permission=Can.KEEP_CUSTOMERS,
    fields=(
        column("name", "Customer, Cliente, Name, Nombre, Company, Empresa, Razón social, Solicitante", required=True),
        column("tax_number", "Tax number, Número fiscal, RUC, NIF, CIF, NIT, RUT, RFC, VAT, VAT number"),
        column("address", "Address, Dirección, Domicilio", required=True),
        column("contact", "Contact, Contacto, Contact name, Persona de contacto"),
        column("email", "E-mail, Correo electrónico, Email, Correo"),
        column("telephone", "Telephone, Teléfono, Phone, Tel, Celular"),
    ),
    take=take,
)
