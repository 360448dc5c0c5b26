from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from calibration.models import JobState
from certificates.actions.series import save_series
from certificates.models import Certificate, Series
from certificates.pdf.keys import Key
from certificates.verification import LARGEST_PDF
from lab.forms.base import ActionForm, ReasonForm, RecordForm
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
        label=_("The file's password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "off"}),
    )

    def clean_file(self) -> bytes:
        return content_of(self.cleaned_data["file"], 1)


class TokenKeyForm(ActionForm):
    fingerprint = forms.ChoiceField(label=_("Certificate on the token"), widget=forms.RadioSelect)
    pin = forms.CharField(
        label=_("The token's PIN"),
        strip=False,
        max_length=200,
        widget=forms.PasswordInput(attrs={"autocomplete": "off"}),
        help_text=_("A few wrong attempts will lock the token."),
    )

    def __init__(self, *args: Any, found: Sequence[Key], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [
            (
                key.fingerprint,
                f"{key.certificate.subject.rfc4514_string()} · {key.certificate.not_valid_after_utc.date()}",
            )
            for key in found
        ]
        self.fields["fingerprint"].choices = choices  # type: ignore[attr-defined]
        self.fields["fingerprint"].initial = choices[0][0] if len(choices) == 1 else None


class VerifyForm(ActionForm):
    file = forms.FileField(label=_("PDF"), required=False, widget=forms.FileInput(attrs={"accept": "application/pdf"}))
    code = forms.CharField(label=_("Verification code"), required=False, max_length=60)

    def clean_file(self) -> bytes | None:
        upload = self.cleaned_data["file"]
        return content_of(upload, LARGEST_PDF // MEGABYTE) if upload else None


class AmendForm(ReasonForm):
    """Asks why a certificate is amended, and offers to amend the others of its order or run.

    One mistake often reaches a whole order, such as an address, or a whole run, such as a standard's reading.
    """

    def __init__(self, *args: Any, certificate: Certificate, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.certificate = certificate
        job = certificate.job
        others = Certificate.objects.in_force().filter(job__state=JobState.APPROVED, replaced_by=None).exclude(job=job)
        self.others = {
            "whole_order": others.filter(job__order=job.order_id),
            "whole_run": others.filter(job__run=job.run_id),
        }
        wording = {
            "whole_order": (job.order, _("For a mistake in the customer's name or address, or in the order.")),
            "whole_run": (job.run, _("A standard's reading can change only while all of its run's jobs are open.")),
        }
        for name, (order_or_run, help_text) in wording.items():
            if count := self.others[name].count():
                label = ngettext(
                    "Also amend the %(count)s other valid certificate of %(whole)s",
                    "Also amend the %(count)s other valid certificates of %(whole)s",
                    count,
                )
                self.fields[name] = forms.BooleanField(
                    label=label % {"count": count, "whole": order_or_run}, required=False, help_text=help_text
                )

    @property
    def chosen(self) -> list[Certificate]:
        ticked: list[Certificate] = []
        for name, others in self.others.items():
            if self.cleaned_data.get(name):
                ticked.extend(others)
        return [self.certificate, *dict.fromkeys(ticked)]
