from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.actions.keys import install_key, install_token_key
from certificates.forms import KeyForm, SeriesForm, TokenKeyForm
from certificates.models import Series, SigningKey
from certificates.pdf import keys
from lab.errors import Refusal
from lab.permissions import Can
from lab.views.base import Link, Request, allowed
from lab.views.forms import form_page, posted, record_page


@allowed(Can.ADMINISTER)
def series(request: Request) -> HttpResponse:
    stored, year = Series.get(), request.laboratory.today().year
    return record_page(
        request,
        SeriesForm,
        Series.get(),
        title=_("Certificate series"),
        back=reverse("laboratory"),
        template="certificates/series.html",
        stored=stored,
        next_number=stored.number(stored.next_in(year), year),
    )


@allowed(Can.ADMINISTER)
def signing_keys(request: Request) -> HttpResponse:
    form = KeyForm(*posted(request))
    return form_page(
        request,
        form,
        lambda: install_key(request.user, form.cleaned_data["file"], form.cleaned_data["password"]),
        title=_("Signing key"),
        back=reverse("signing-keys"),
        done=_("The new key signs from now on."),
        template="certificates/signing_keys.html",
        submit=_("Install key"),
        keys=SigningKey.objects.all(),
        aside=Link(_("Use a key on a token"), reverse("signing-key-token")),
    )


@allowed(Can.ADMINISTER)
def token_key(request: Request) -> HttpResponse:
    back = reverse("signing-keys")
    try:
        if not (found := keys.on_tokens()):
            raise Refusal(_("No token with a certificate is connected to the computer on which Rocío runs."))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(back)
    form = TokenKeyForm(*posted(request), found=found)
    return form_page(
        request,
        form,
        lambda: install_token_key(request.user, form.cleaned_data["fingerprint"], form.cleaned_data["pin"]),
        title=_("Use a key on a token"),
        back=back,
        done=_("The new key signs from now on."),
        intro=_("The key stays on the token. Rocío keeps the PIN in its data folder, so that it can sign unattended."),
        submit=_("Install key"),
    )
