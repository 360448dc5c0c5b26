from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from lab.countries import countries
from lab.models.base import Record, RecordQuerySet, SearchableRecord


class Customer(SearchableRecord):
    """A company or person whose instruments the laboratory calibrates."""

    name = models.CharField(_("name"), max_length=200, help_text=_("As it should appear on certificates."))
    tax_number = models.CharField(_("tax number"), max_length=40, blank=True)
    address = models.TextField(_("address"), max_length=400)
    country = models.CharField(_("country"), max_length=2, choices=countries, blank=True)
    language = models.CharField(
        _("language of certificates and e-mails"),
        max_length=2,
        choices=settings.LANGUAGES,
        blank=True,
        help_text=_("Leave unset for the laboratory's usual one."),
    )
    notes = models.TextField(_("notes"), max_length=2000, blank=True, help_text=_("Only staff see these."))

    objects = RecordQuerySet["Customer"].as_manager()
    route = "customer"
    found_by = ("name", "tax_number")

    class Meta:
        verbose_name = _("customer")
        ordering = ["search_text", "pk"]
        indexes = [models.Index(fields=["search_text"], name="customers_in_order")]  # lists sorted by customer

    def __str__(self) -> str:
        return self.name


class Contact(Record):
    """A person at a customer, who may receive e-mail and have an account."""

    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="contacts")
    name = models.CharField(_("name"), max_length=150)
    email = models.EmailField(_("e-mail"), max_length=150, blank=True)
    telephone = models.CharField(_("telephone"), max_length=40, blank=True)
    receives_mail = models.BooleanField(_("is told by e-mail of certificates and due dates"), default=True)
    account = models.OneToOneField(
        "lab.User", models.PROTECT, verbose_name=_("account"), null=True, blank=True, editable=False
    )

    objects = RecordQuerySet["Contact"].as_manager()

    class Meta:
        verbose_name = _("contact")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def shown_on(self) -> Customer:
        return self.customer
