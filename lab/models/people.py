import unicodedata

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lab.models.base import RecordQuerySet, SearchableRecord
from lab.permissions import ROLES, Can, Role
from lab.ui.badges import Badge


class Accounts(BaseUserManager["User"]):
    """The manager that signing in uses. It finds a user name whatever its case."""

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username=User.normalize_username(username or ""))


class User(AbstractBaseUser, SearchableRecord):
    """The account of a member of staff or of a customer's contact."""

    username = models.CharField(_("user name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField(_("full name"), max_length=150, help_text=_("As it should appear on certificates."))
    title = models.CharField(pgettext_lazy("job title", "position"), max_length=100, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    roles = models.JSONField(_("roles"), default=list)
    customer = models.ForeignKey(
        "lab.Customer",
        models.PROTECT,
        verbose_name=_("customer"),
        null=True,
        blank=True,
        related_name="accounts",
        help_text=_("For the customer role: whose certificates this person sees."),
    )
    language = models.CharField(_("language"), max_length=2, choices=settings.LANGUAGES, blank=True, editable=False)
    is_active = models.BooleanField(_("may sign in"), default=True)

    accounts = Accounts()
    objects = RecordQuerySet["User"].as_manager()
    USERNAME_FIELD = "username"
    route = "person"
    found_by = ("name", "username", "email")

    class Meta:
        verbose_name = _("person")
        ordering = ["search_text", "pk"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def normalize_username(cls, username: str) -> str:
        # A tablet's keyboard capitalizes the first letter.
        return unicodedata.normalize("NFKC", username).lower()

    def clean(self) -> None:
        super().clean()
        if not isinstance(self.roles, list) or not all(role in Role.values for role in self.roles):
            raise ValidationError({"roles": _("Choose from the roles listed.")})
        if self.roles and (Role.CUSTOMER in self.roles) != (self.customer_id is not None):
            raise ValidationError({"customer": _("Choose a customer for the customer role, and only for it.")})

    def password_path(self) -> str:
        """Returns the path of a password link.

        It ends when a password is set, when the person signs in, or after three days.
        """
        return reverse("set-password", args=[self.pk, default_token_generator.make_token(self)])

    def role_for(self, permission: Can) -> Role | None:
        return next((role for role in ROLES[permission] if self.is_active and role in self.roles), None)

    def can(self, permission: Can) -> bool:
        return self.role_for(permission) is not None

    @property
    def role_names(self) -> str:
        return ", ".join(str(role.label) for role in Role if role in self.roles)

    @property
    def standing(self) -> Badge:
        if not self.is_active:
            return Badge(_("No access"))
        return Badge(_("Active"), "good") if self.has_usable_password() else Badge(_("No password yet"), "warn")
