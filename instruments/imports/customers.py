import re
from collections.abc import Sequence
from difflib import get_close_matches

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from instruments.imports.importer import Importer, texts
from instruments.imports.outcome import Outcome
from instruments.models.customer_instruments import plain
from lab.actions.customers import save_contact, save_customer
from lab.countries import countries
from lab.errors import Refusal
from lab.models import Contact, Customer, User
from lab.permissions import Can
from lab.tabular import Field, Record, Table

TAX_NUMBER = "Tax number, Número fiscal, RUC, NIF, CIF, NIT, RUT, RFC, CUIT, VAT, VAT number, Tax ID, N° RUC"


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

    def likely_meant(self, name: str) -> Customer | None:
        return next((self.known[key][0] for key in get_close_matches(plain(name), self.known, 1, 0.7)), None)


def take(user: User, records: Sequence[Record], table: Table, outcome: Outcome) -> None:
    customers, country_codes = Customers(), _country_codes()
    for record in records:
        with outcome.of_row(record.row, table):
            given = texts(record, "name", "tax_number", "country")
            given["address"] = ", ".join(
                filter(None, map(record.values.get, ("address", "district", "city", "region")))
            )
            if given["country"] and plain(given["country"]) not in country_codes:
                raise Refusal(_("“%(name)s” is not the name or the code of a country.") % {"name": given["country"]})
            given["country"] = country_codes.get(plain(given["country"]), "")
            known = _known(customers, given["name"], given["tax_number"])
            customer = known or save_customer(user, Customer(**given))
            added = [save_contact(user, contact).name for contact in _new_contacts(record, customer)]
            if not known:
                customers.add(customer)
            (outcome.added if added or not known else outcome.known).append(
                (record.row, " · ".join([customer.name, *added]))
            )


def _known(customers: Customers, name: str, tax_number: str) -> Customer | None:
    if customer := customers.find(tax_number):
        return customer
    namesake = customers.find(name)
    return None if namesake and namesake.tax_number and tax_number else namesake


def _new_contacts(record: Record, customer: Customer) -> list[Contact]:
    """Where a cell holds several e-mail addresses, the first is the named contact's."""
    given = texts(record, "contact", "email", "telephone")
    first, *others = re.split(r"[\s;,/]+", given["email"].strip(" ;,"))
    name = given["contact"] or first or given["telephone"]
    contacts = [
        Contact(customer=customer, name=name, email=first, telephone=given["telephone"]),
        *(Contact(customer=customer, name=email, email=email) for email in others),
    ]
    known = {plain(one.name) for one in customer.contacts.all()}
    return [one for one in contacts if one.name and plain(one.name) not in known]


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
    take=take,
)
