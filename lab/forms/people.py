from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lab.actions.people import create_first_account, save_person, set_password
from lab.forms.base import ActionForm, RecordForm, Styled
from lab.models import User
from lab.permissions import STAFF, Role
from lab.security.sessions import is_own_password


def _password_field(label: Any, autocomplete: str = "new-password", **kwargs: Any) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget, **kwargs)


class SignInForm(Styled, AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The user name or the password is wrong."),
    }


class NewPasswordForm(ActionForm):
    new_password = _password_field(
        _("New password"),
        help_text=_("At least 10 characters."),
        validators=[password_validation.validate_password],
    )
    repeated = _password_field(_("New password again"))

    def clean_repeated(self) -> str:
        if self.cleaned_data["repeated"] != self.data.get("new_password"):
            raise ValidationError(_("The two passwords do not match."))
        return str(self.cleaned_data["repeated"])


class ReplacedPasswordForm(NewPasswordForm):
    """Sets a new password. Revoking tokens is optional, since a bench computer may be posting readings with one."""

    revoke_tokens = forms.BooleanField(
        label=_("Also revoke my API tokens"),
        required=False,
        initial=True,
        help_text=_("Whoever knew the old password could have made one. Programs that use them will stop."),
    )

    def __init__(self, *args: Any, person: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.person = person
        if not person.api_tokens.filter(revoked_at=None).exists():
            del self.fields["revoke_tokens"]

    def commit(self) -> None:
        given = self.cleaned_data
        set_password(self.person, given["new_password"], revoke_tokens=given.get("revoke_tokens", False))


class OwnPasswordForm(ActionForm):
    current = _password_field(_("Current password"), "current-password")
    field_order = ["current"]

    def __init__(self, *args: Any, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.request = request

    def clean_current(self) -> str:
        if not is_own_password(self.request, self.cleaned_data["current"]):
            raise ValidationError(_("This is not your current password."))
        return ""


class ChangePasswordForm(OwnPasswordForm, ReplacedPasswordForm):
    pass


class CodeForm(ActionForm):
    code = forms.CharField(
        label=pgettext_lazy("second factor", "Code"),
        max_length=40,
        widget=forms.TextInput(attrs={"autocomplete": "one-time-code", "autofocus": True}),
    )


class EnableSecondFactorForm(OwnPasswordForm, CodeForm):
    field_order = ["code"]


class PersonForm(RecordForm):
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=Role.choices,
        widget=forms.CheckboxSelectMultiple,
        help_text=_(
            "A technician calibrates, and a signatory approves. The quality manager authorizes both and watches the "
            "standards. An administrator keeps people and settings."
        ),
    )

    class Meta:
        model = User
        fields = ["name", "title", "username", "email", "roles", "customer", "is_active"]

    def commit(self, user: User) -> User:
        return save_person(user, self.instance)


class FirstAccountForm(RecordForm, NewPasswordForm):
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=[(role.value, role.label) for role in STAFF],
        widget=forms.CheckboxSelectMultiple,
        help_text=_("You can change these later."),
    )

    class Meta:
        model = User
        fields = ["name", "title", "username", "roles"]

    def create(self) -> User:
        return create_first_account(self.instance, self.cleaned_data["new_password"])


class ResetForm(ActionForm):
    email = forms.EmailField(label=_("E-mail"))
