from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.actions.keys import install_key
from certificates.forms import KeyForm, SeriesForm
from certificates.models import Series, SigningKey
from lab.permissions import Can
from lab.views.base import Request, allowed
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
    )
