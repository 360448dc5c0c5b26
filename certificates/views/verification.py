"""The public pages. They show what the holder of a certificate or its label already has, and its standing."""

import re

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from certificates.forms import VerifyForm
from certificates.models import Certificate
from certificates.verification import verify as verify_pdf
from lab.security.limits import limit_rate
from lab.views.forms import posted

_MISREAD = str.maketrans("OIL", "011")


def _by_code(typed: str) -> Certificate | None:
    letters = re.sub("[^0-9A-Z]", "", typed.upper()).translate(_MISREAD)
    code = "-".join(letters[start : start + 4] for start in range(0, len(letters), 4))
    return Certificate.objects.signed().filter(verification_code=code).first()


@login_not_required
@limit_rate(60)
def verify(request: HttpRequest, code: str = "") -> HttpResponse:
    form = VerifyForm(*posted(request))
    certificate = _by_code(code) if code else None
    status = 404 if code and certificate is None and not form.is_bound else 200
    context: dict[str, object] = {"title": _("Verify a certificate"), "form": form}
    if form.is_valid():
        if not (pdf := form.cleaned_data["file"]):
            if found := _by_code(form.cleaned_data["code"]):
                return redirect("verification", found.verification_code)
            unknown = _("No certificate of this laboratory has this code.")
            form.add_error("code", unknown if form.cleaned_data["code"] else _("Choose a file, or type a code."))
        elif (verdict := verify_pdf(pdf, explain=False)).certificate:
            context |= {"is_original": True, "is_another": certificate not in (None, verdict.certificate)}
            certificate = verdict.certificate
        else:
            # "Valid" beside a file that failed would read as a verdict on that file.
            context["fault"] = verdict.fault
            certificate = None
    elif code and certificate is None:
        context["fault"] = _("No certificate of this laboratory has this code.")
    response = render(request, "certificates/verification.html", {**context, "certificate": certificate}, status=status)
    response["X-Robots-Tag"] = "noindex"
    return response
