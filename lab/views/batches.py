from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect

from lab.models import Batch
from lab.permissions import Can
from lab.ui.middleware import is_background
from lab.views.base import Request, allowed, find


@allowed(Can.SEE_RECORDS)
def batch(request: Request, pk: int) -> HttpResponse:
    """Shows its progress. If it ends with nothing left out, the user goes on to the page that it concerns."""
    record = find(request, Batch, pk)
    if record.is_done and not record.refusals:
        if record.summary:
            messages.success(request, record.summary)
        return HttpResponseClientRedirect(record.page) if is_background(request) else redirect(record.page)
    retry_url = reverse("queue-retry", args=["lab.batch", pk]) + f"?next={request.path}"
    return render(request, "lab/batch.html", {"title": str(record), "batch": record, "retry_url": retry_url})
