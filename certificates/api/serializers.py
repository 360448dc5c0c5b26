from django.db import models
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from certificates.models import Certificate, Withdrawal
from lab.api.serializers import Figure, FileSerializer, RecordSerializer, Strict
from lab.wording import CALIBRATABLE_CHOICES
from metrology.conformity import Outcome, Rule


class Status(models.TextChoices):
    UNSIGNED = "unsigned"
    VALID = "valid"
    REPLACED = "replaced"
    WITHDRAWN = "withdrawn"


_OUTCOMES = [outcome.value for outcome in Outcome]


class WithdrawalSerializer(RecordSerializer):
    class Meta:
        model = Withdrawal
        fields = ["withdrawn_on", "reason"]


class CertificateSummarySerializer(RecordSerializer):
    status = serializers.SerializerMethodField()
    order = serializers.IntegerField(source="job.order_id")
    instrument = serializers.IntegerField(source="job.instrument_id")
    # Not the field of that name, which would tell a customer of a replacement that is still unsigned.
    replaced_by = serializers.IntegerField(source="replacement.pk", allow_null=True)
    withdrawal = WithdrawalSerializer(allow_null=True)
    pdf = FileSerializer(source="file", allow_null=True)
    dcc = FileSerializer(allow_null=True)

    staff_only = ("job", "calculation", "progress", "error")

    class Meta:
        model = Certificate
        fields = [
            "id",
            "number",
            "status",
            "verification_code",
            "customer",
            "order",
            "instrument",
            "issued_on",
            "due_on",
            "replaces",
            "replaced_by",
            "withdrawal",
            "pdf",
            "dcc",
            "job",
            "calculation",
            "progress",
            "error",
        ]

    @extend_schema_field(serializers.ChoiceField(Status.choices))
    def get_status(self, certificate: Certificate) -> str:
        if certificate.is_withdrawn:
            return Status.WITHDRAWN
        if certificate.replacement:
            return Status.REPLACED
        return Status.VALID if certificate.is_done else Status.UNSIGNED


class PrintedRowSerializer(Strict):
    indication = Figure()
    reference = Figure()
    correction = Figure()
    expanded_uncertainty = Figure()
    coverage_factor = Figure(default="2")
    degrees_of_freedom = serializers.IntegerField(allow_null=True, help_text="Given where k is not 2.")
    air_temperature = Figure(allow_null=True)
    in_scope = serializers.BooleanField(allow_null=True, help_text="Null where the laboratory states no scope.")
    outcome = serializers.ChoiceField(_OUTCOMES, source="conformity.outcome", allow_null=True)


class ConformitySerializer(Strict):
    rule = serializers.ChoiceField([rule.value for rule in Rule])
    tolerance = Figure()
    outcome = serializers.ChoiceField(_OUTCOMES)


class PrintedTableSerializer(Strict):
    quantity = serializers.ChoiceField(CALIBRATABLE_CHOICES)
    after_adjustment = serializers.BooleanField()
    conformity = ConformitySerializer(allow_null=True)
    rows = PrintedRowSerializer(many=True)


class CertificateSerializer(CertificateSummarySerializer):
    signatory = serializers.CharField(source="content.signatory.name")
    is_report = serializers.BooleanField(
        source="content.is_report", help_text="Issued as a calibration report, since U exceeds the required accuracy."
    )
    results = PrintedTableSerializer(source="content.results", many=True, help_text="As they are printed.")

    class Meta(CertificateSummarySerializer.Meta):
        fields = [*CertificateSummarySerializer.Meta.fields, "signatory", "is_report", "results"]
