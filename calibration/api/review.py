"""A job's review, as the API shows it."""

from django.utils.translation import gettext as _
from rest_framework import serializers

from calibration.api.results import CalculationSerializer
from calibration.models import Deviation, JobState
from calibration.review import ReasonedFinding, Review
from lab.api.serializers import Figure, PersonSerializer, ReasonSerializer, RecordSerializer, Strict, reason_field
from lab.wording import QUANTITY_CHOICES, say, say_finding
from metrology.findings import Finding


class BlockerSerializer(Strict):
    code = serializers.CharField()
    clause = serializers.CharField(allow_blank=True)
    message = serializers.SerializerMethodField()
    quantity = serializers.ChoiceField(QUANTITY_CHOICES, allow_null=True)
    set_point = Figure(source="nominal", allow_null=True)

    def get_message(self, finding: Finding) -> str:
        return say_finding(finding)


class DeviationSerializer(RecordSerializer):
    given_by = PersonSerializer()

    class Meta:
        model = Deviation
        fields = ["reason", "given_by", "is_standing"]


class FindingSerializer(Strict):
    key = serializers.CharField(help_text="Changes with the finding's figures, so that no reason excuses a worse one.")
    code = serializers.CharField(source="finding.code")
    clause = serializers.CharField(source="finding.clause", allow_blank=True)
    message = serializers.SerializerMethodField()
    quantity = serializers.ChoiceField(QUANTITY_CHOICES, source="finding.quantity", allow_null=True)
    set_point = Figure(source="finding.nominal", allow_null=True)
    deviation = DeviationSerializer(allow_null=True)

    def get_message(self, reasoned: ReasonedFinding) -> str:
        return say_finding(reasoned.finding)


class ReviewSerializer(Strict):
    job = serializers.IntegerField(source="job.pk")
    state = serializers.ChoiceField(JobState.choices, source="job.state")
    calculation = CalculationSerializer(allow_null=True)
    changes = serializers.ListField(
        child=serializers.CharField(), help_text="What has changed since the calculation. Any makes it stale."
    )
    blockers = BlockerSerializer(many=True, help_text="These must be corrected before the job can be computed.")
    findings = FindingSerializer(many=True, help_text="Each needs a deviation before the job is submitted.")
    warnings = serializers.SerializerMethodField(
        help_text="About the standards' drift and later records. They hold nothing up."
    )
    obstacle = serializers.SerializerMethodField(help_text="Why it cannot be submitted or approved; empty if it can.")

    def get_warnings(self, review: Review) -> list[str]:
        return [say(warning) for warning in review.drift_warnings]

    def get_obstacle(self, review: Review) -> str:
        return _("This job is closed.") if review.job.is_closed else review.obstacle


class AcceptedFindingSerializer(ReasonSerializer):
    finding = serializers.CharField(help_text="Its `key` in the job's review.")
    reason = reason_field(help_text="The customer will read this: it is printed on the certificate.")


class DeviationsSerializer(Strict):
    deviations = AcceptedFindingSerializer(many=True)
