"""The steps of a job that need its certificate."""

from typing import Any

from django.contrib.auth import authenticate
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_variables
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.api.jobs import Jobs, JobSerializer
from certificates.actions.amend import abandon_amendment
from certificates.actions.issue import approve_job, draft_pdf
from certificates.api.serializers import CertificateSerializer
from certificates.models import Certificate
from lab.api.serializers import ReasonSerializer, Strict
from lab.api.views import ApiViewSet, download, step
from lab.permissions import Can
from lab.views.downloads import file_response


class ApprovalSerializer(Strict):
    calculation = serializers.IntegerField(help_text="The one that the signatory reviewed. A later one is refused.")
    password = serializers.CharField(
        write_only=True, trim_whitespace=False, style={"input_type": "password"}, help_text="The signatory's own."
    )


class Approval(ApiViewSet):
    queryset = Jobs.queryset
    serializer_class = JobSerializer

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # Before the transaction, whose rollback would wipe out the record of a wrong guess.
        if self.action == "approve":
            self.get_object()
            self._check_password()

    @sensitive_variables()
    def _check_password(self) -> None:
        password = self.given(ApprovalSerializer)["password"]
        if authenticate(self.request._request, username=self.user.username, password=password) != self.user:
            raise serializers.ValidationError({"password": _("This is not your current password.")})

    @step(Can.APPROVE, ApprovalSerializer, CertificateSerializer, 201)
    def approve(self, request: Request, pk: str) -> Response:
        """Approve it, which numbers its certificate.

        A worker then signs it: read the certificate until its `status` is `valid`.
        A wrong password counts as a failed sign-in.
        """
        numbered = approve_job(self.user, self.get_object(), self.given(ApprovalSerializer)["calculation"])
        return self.answer(CertificateSerializer, Certificate.objects.get(pk=numbered.pk), 201)

    @download("application/pdf", is_slow=True)
    def draft(self, request: Request, pk: str) -> HttpResponse:
        """Download its certificate as an unsigned draft."""
        job = self.get_object()
        return file_response(draft_pdf(self.user, job), f"draft-{job}.pdf", "application/pdf")

    @step(Can.AMEND, ReasonSerializer, JobSerializer)
    def abandon_amendment(self, request: Request, pk: str) -> Response:
        """Give up the amendment, and leave the certificate as it is."""
        return self.answer_with(abandon_amendment(self.user, self.get_object(), **self.given(ReasonSerializer)))
