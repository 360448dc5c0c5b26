from calibration.actions.capability import save_capability
from calibration.models import AddedTerm, ScopeRange
from calibration.models.capability import Capability
from lab.forms.base import RecordForm
from lab.models import User


class CapabilityForm(RecordForm):
    asks_reason = True

    def commit(self, user: User) -> Capability:
        return save_capability(user, self.instance, self.reason)


class ScopeRangeForm(CapabilityForm):
    class Meta:
        model = ScopeRange
        fields = ["quantity", "procedure", "low", "high", "uncertainty", "uncertainty_at_high"]


class AddedTermForm(CapabilityForm):
    class Meta:
        model = AddedTerm
        fields = ["name", "quantity", "procedure", "size", "distribution"]
