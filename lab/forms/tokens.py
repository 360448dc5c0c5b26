from lab.forms.base import StyledModelForm
from lab.forms.people import OwnPasswordForm
from lab.models import ApiToken


class TokenForm(OwnPasswordForm, StyledModelForm):
    """A token outlasts the session, so a browser left open must not be enough to make one."""

    field_order = ["name", "valid_until", "current"]

    class Meta:
        model = ApiToken
        fields = ["name", "valid_until", "is_read_only"]
