from lab.forms.base import StyledModelForm
from lab.forms.people import OwnPasswordForm
from lab.models import ApiToken


class TokenForm(OwnPasswordForm, StyledModelForm):
    """Makes an API token. It asks for the password, so that a browser left open is not enough to make one."""

    field_order = ["name", "valid_until", "current"]

    class Meta:
        model = ApiToken
        fields = ["name", "valid_until", "is_read_only"]
