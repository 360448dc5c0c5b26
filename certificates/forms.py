from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.actions.series import save_series
from certificates.models import Series
from lab.forms.base import ActionForm, RecordForm
from lab.forms.uploads import content_of
from lab.models import User


class SeriesForm(RecordForm):
    class Meta:
        model = Series
        fields = ["prefix", "digits", "first_number"]

    def commit(self, user: User) -> Series:
        return save_series(user, self.instance)


class KeyForm(ActionForm):
    file = forms.FileField(
        label=_("PKCS#12 file (.p12 or .pfx)"), widget=forms.FileInput(attrs={"accept": ".p12,.pfx"})
    )
    password = forms.CharField(
        label=_("Its password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "off"}),
    )

    def clean_file(self) -> bytes:
        return content_of(self.cleaned_data["file"], 1)
