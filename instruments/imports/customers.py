import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from instruments.imports.importer import Addition, Importer, Planner, texts
from instruments.imports.report import ImportReport
from instruments.models.customer_instruments import plain
from lab.actions.customers import refuse_second_record
from lab.actions.records import add_records
from lab.audit.recording import Actor
from lab.countries import countries
from lab.errors import Refusal
from lab.models import Contact, Customer, User
from lab.permissions import Can
from tabular import Field, Record, Table

TAX_NUMBER = "Tax number, Número fiscal, RUC, NIF, CIF, NIT, RUT, RFC, CUIT, VAT, VAT number, Tax ID, N° RUC"
# Each guess compares a name with every customer's.
_MOST_GUESSES = 100


class Customers:
    def __init__(self) -> None:
        self.known: dict[str, list[Customer]] = {}
        self._guesses: dict[str, Customer | None] = {}
        for customer in Customer.objects.defer("notes"):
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

    def likely_meant(self, name: str) -> Customer | None:
        if name not in self._guesses and len(self._guesses) < _MOST_GUESSES:
            matches = get_close_matches(plain(name), self.known, 1, 0.7)
            self._guesses[name] = self.known[matches[0]][0] if matches else None
        return self._guesses.get(name)


class CustomerPlanner(Planner):
    models = (Customer, Contact)

    def __init__(self, table: Table, outcome: ImportReport) -> None:
        super().__init__(table, outcome)
        self.customers, self.country_codes = Customers(), _country_codes()
        self.contacts: set[object] = set()
        for contact in Contact.objects.select_related("customer").iterator():
            self.contacts |= self.keys_of(contact)

    def additions(self, records: Iterable[Record]) -> Iterator[Addition]:
        yield from self.row_by_row(records, self._addition)

    def _addition(self, record: Record) -> Addition | None:
        given = texts(record, "name", "tax_number", "country")
        given["address"] = ", ".join(filter(None, map(record.values.get, ("address", "district", "city", "region"))))
        if given["country"] and plain(given["country"]) not in self.country_codes:
            raise Refusal(_("“%(name)s” is not the name or the code of a country.") % {"name": given["country"]})
        given["country"] = self.country_codes.get(plain(given["country"]), "")
        known = _find_customer(self.customers, given["name"], given["tax_number"])
        customer = known or Customer(**given)
        if not known:
            refuse_second_record(customer, self.customers.known.get(plain(customer.name), ()))
            customer.clean_fields()
        contacts = [
            contact for contact in _contacts(record, customer) if self.contacts.isdisjoint(self.keys_of(contact))
        ]
        for contact in contacts:
            contact.clean_fields(exclude=["customer"])
        if known and not contacts:
            self.outcome.enter("known", record.row, customer.name)
            return None
        if not known:
            self.customers.add(customer)
        self.contacts.update(*map(self.keys_of, contacts))
        words = " · ".join([customer.name, *(contact.name for contact in contacts)])
        return Addition(record.row, words, [customer, *contacts])

    def save(self, user: User, additions: Sequence[Addition]) -> None:
        # A customer stands in the addition of each of its rows, and is saved with the first.
        owners = [addition.records[0] for addition in additions]
        customers = {id(customer): customer for customer in owners if customer.pk is None}
        contacts = [contact for addition in additions for contact in addition.records[1:]]
        add_records(Actor.permitted(user, Can.KEEP_CUSTOMERS), list(customers.values()), contacts)

    def keys_of(self, record: Any) -> set[object]:
        if isinstance(record, Contact):
            customer = record.customer
            return {(customer.name, customer.tax_number, customer.address, plain(record.name))}
        return {key for key in (plain(record.name), plain(record.tax_number)) if key}


def _find_customer(customers: Customers, name: str, tax_number: str) -> Customer | None:
    if customer := customers.find(tax_number):
        return customer
    namesake = customers.find(name)
    return None if namesake and namesake.tax_number and tax_number else namesake


def _contacts(record: Record, customer: Customer) -> list[Contact]:
    """Where a cell holds several e-mail addresses, the first is the named contact's."""
    given = texts(record, "contact", "email", "telephone")
    first, *others = re.split(r"[\s;,/]+", given["email"].strip(" ;,"))
    name = given["contact"] or first or given["telephone"]
    contacts = [
        Contact(customer=customer, name=name, email=first, telephone=given["telephone"]),
        *(Contact(customer=customer, name=email, email=email) for email in others),
    ]
    return [contact for contact in contacts if contact.name]


def _country_codes() -> dict[str, str]:
    codes: dict[str, str] = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            codes |= {plain(spelling): code for code, name in countries() for spelling in (code, name)}
    return codes


_CUSTOMER = ("name", "tax_number", "address")

IMPORTER = Importer(
    title=_("Import customers"),
    advice=_(
        "One row for each customer, or for each of its contacts. A customer is known by its tax number, or else by "
        "its name."
    ),
    permission=Can.KEEP_CUSTOMERS,
    route="customers",
    template=(
        Field.of(
            "name",
            "Customer, Cliente, Company, Empresa, Razón social, Solicitante, Customer name, Company name, "
            "Nombre del cliente, Nombre o razón social",
            loose="Name, Nombre",
            required=True,
            repeats_unless=_CUSTOMER,
        ),
        Field.of("tax_number", TAX_NUMBER, repeats_unless=_CUSTOMER),
        Field.of(
            "address",
            "Address, Dirección, Domicilio, Dirección fiscal, Street",
            required=True,
            repeats_unless=_CUSTOMER,
        ),
        Field.of("contact", "Contact, Contacto, Contact name, Contact person, Persona de contacto, Atención"),
        Field.of("email", "E-mail, Correo electrónico, Email, Correo, Correos"),
        Field.of("telephone", "Telephone, Teléfono, Phone, Tel, Telf", loose="Mobile, Celular, Móvil"),
        Field.of("country", "Country, País"),
    ),
    others=(
        Field.of("district", "District, Distrito, Comuna"),
        Field.of("city", "City, Ciudad, Town, Localidad"),
        Field.of("region", "Region, Provincia, Province"),
    ),
    take=CustomerPlanner.take,
    planner=CustomerPlanner,
)
