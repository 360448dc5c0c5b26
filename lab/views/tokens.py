from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from lab.actions.tokens import make_token, revoke_token
from lab.forms.tokens import TokenForm
from lab.models import ApiToken
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from lab.views.forms import posted, run_button_action, run_form_action


@allowed(Can.SIGN_IN)
@sensitive_post_parameters("current")
def tokens(request: Request) -> HttpResponse:
    form = TokenForm(*posted(request), request=request)
    # No redirect, since the secret would have to wait in the session.
    if secret := run_form_action(form, lambda: make_token(request.user, form.instance)):
        return render(request, "api/new_token.html", {"title": form.instance.name, "secret": secret})
    listed = ApiToken.objects.visible_to(request.user).select_related("user")
    context = {"form": form, "tokens": listed.order_by(F("revoked_at").desc(nulls_first=True), "-pk")}
    return render(request, "api/tokens.html", {"title": _("API tokens"), "submit": _("Make token"), **context})


@allowed(Can.SIGN_IN)
@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    token = find(request, ApiToken, pk)
    done = _("%(name)s no longer works.") % {"name": token}
    return run_button_action(request, lambda: revoke_token(request.user, token), back=reverse("tokens"), done=done)
