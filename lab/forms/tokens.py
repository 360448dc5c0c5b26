from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from lab.forms.base import StyledModelForm
from lab.models import ApiToken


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
        user = self.request.user
        if authenticate(self.request, username=user.get_username(), password=self.cleaned_data["password"]) != user:
            raise ValidationError(_("This is not your password."))
