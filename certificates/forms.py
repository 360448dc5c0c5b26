from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.actions.series import save_series
from certificates.models import Impact, Series
from certificates.verification import LARGEST_PDF
from lab.actions.records import LONGEST_REASON
from lab.forms.base import ActionForm, RecordForm
from lab.forms.uploads import MEGABYTE, content_of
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


class VerifyForm(ActionForm):
    file = forms.FileField(label=_("PDF"), required=False, widget=forms.FileInput(attrs={"accept": "application/pdf"}))
    code = forms.CharField(label=_("Verification code"), required=False, max_length=60)

    def clean_file(self) -> bytes | None:
        upload = self.cleaned_data["file"]
        return content_of(upload, LARGEST_PDF // MEGABYTE) if upload else None


class DecisionForm(ActionForm):
    decision = forms.ChoiceField(label=_("Decision"), choices=Impact.Decision.choices, widget=forms.RadioSelect)
    note = forms.CharField(
        label=_("Why"),
        max_length=LONGEST_REASON,
        widget=forms.Textarea,
        help_text=_("In a notice, an amendment or a withdrawal, the customer reads this."),
    )
