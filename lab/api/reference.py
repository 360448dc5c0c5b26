"""The API's description. It holds no records, so it needs no token."""

from functools import cache

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from rest_framework.renderers import JSONRenderer

from lab.api import errors


@cache
def _schema() -> bytes:
    with translation.override("en"):
        return bytes(JSONRenderer().render(SchemaGenerator().get_schema(public=True)))


@login_not_required
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_schema(), content_type="application/json")


@login_not_required
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")


@login_not_required
@csrf_exempt
def unknown(request: HttpRequest) -> HttpResponse:
    """A program gets JSON here too, and no redirect that would turn its POST into a GET."""
    detail = _("There is no such route. Each ends in a slash, and /api/v1/docs/ lists them.")
    return JsonResponse(errors.body(404, detail), status=404)
