from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.api.jobs import JobSerializer
from certificates.actions.amend import start_amendment, withdraw_certificate
from certificates.api.serializers import CertificateSerializer, CertificateSummarySerializer, Status
from certificates.models import Certificate
from certificates.models.certificates import CertificateQuerySet
from lab.api.lists import DayFilter, IdFilter, Searched
from lab.api.serializers import ReasonSerializer
from lab.api.views import ReadOnlyViewSet, download, step
from lab.errors import Refusal
from lab.models.work import Progress
from lab.operations import queue
from lab.permissions import Can
from lab.views.downloads import file_response


class CertificateFilters(Searched):
    number = filters.CharFilter()
    status = filters.ChoiceFilter(choices=Status.choices, method="with_status")
    customer = IdFilter()
    order = IdFilter("job__order")
    instrument = IdFilter("job__instrument")
    job = IdFilter()
    issued_on_from = DayFilter("issued_on", "gte")
    issued_on_to = DayFilter("issued_on", "lte")
    due_on_from = DayFilter("due_on", "gte")
    due_on_to = DayFilter("due_on", "lte")

    def with_status(self, records: CertificateQuerySet, name: str, status: str) -> CertificateQuerySet:
        return {
            Status.UNSIGNED: records.exclude(progress=Progress.DONE),
            Status.VALID: records.in_force(),
            Status.REPLACED: records.filter(withdrawal=None, replaced_by__progress=Progress.DONE),
            Status.WITHDRAWN: records.filter(withdrawal__isnull=False),
        }[Status(status)]


class Certificates(ReadOnlyViewSet):
    reads = Can.SIGN_IN
    queryset = Certificate.objects.select_related("job", "withdrawal", "replaced_by", "file", "dcc")
    filterset_class = CertificateFilters

    def get_queryset(self) -> Any:
        records = super().get_queryset()
        return records.defer("content", "replaced_by__content") if self.action == "list" else records

    def get_serializer_class(self) -> Any:
        return CertificateSummarySerializer if self.action == "list" else CertificateSerializer

    @download("application/pdf")
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """Download the signed PDF."""
        return self._file("file", "pdf")

    @download("application/xml")
    def dcc(self, request: Request, pk: str) -> HttpResponse:
        """Download the Digital Calibration Certificate."""
        return self._file("dcc", "xml")

    def _file(self, field: str, ending: str) -> HttpResponse:
        certificate = self.get_object()
        if (stored := getattr(certificate, field)) is None:
            raise Refusal(_("This certificate has not been signed yet."))
        return file_response(stored.read(), certificate.download_name(ending), stored.content_type)

    @step(Can.AMEND, ReasonSerializer, JobSerializer)
    def amend(self, request: Request, pk: str) -> Response:
        """Reopen its job, to be corrected and reviewed again.

        The answer is the job. This certificate stands until its replacement is signed.
        """
        return self.answer(JobSerializer, start_amendment(self.user, self.get_object(), **self.given(ReasonSerializer)))

    @step(Can.AMEND, ReasonSerializer, CertificateSerializer)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw it for good. The customer is told, with the reason."""
        withdrawal = withdraw_certificate(self.user, self.get_object(), **self.given(ReasonSerializer))
        return self.answer_with(withdrawal.certificate)

    @step(Can.RETRY_WORK, None, CertificateSerializer, 202)
    def retry(self, request: Request, pk: str) -> Response:
        """Queue a failed signing again."""
        queue.retry_work(self.user, certificate := self.get_object())
        return self.answer_with(certificate, 202)
