from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from lab.forms.base import StyledModelForm
from lab.models import ApiToken
from lab.security.sessions import is_own_password


class TokenForm(StyledModelForm):
    # A token outlasts the session, so a browser left open must not be enough to make one.
    password = forms.CharField(
        label=_("Your password"), strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "current-password"})
    )

    field_order = ["name", "valid_until", "password"]

    class Meta:
        model = ApiToken
        fields = ["name", "valid_until", "is_read_only"]

    def __init__(self, *args: Any, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.request = request

    def clean_password(self) -> None:
        if not is_own_password(self.request, self.cleaned_data["password"]):
            raise ValidationError(_("This is not your current password."))
