from typing import Any

from instruments.actions.upkeep import record_check, record_maintenance
from instruments.models import IntermediateCheck, Maintenance, Standard
from lab.forms.base import RecordForm
from lab.models import User


class CheckForm(RecordForm):
    class Meta:
        model = IntermediateCheck
        fields = [
            "checked_on",
            "quantity",
            "indication",
            "against",
            "reference_name",
            "reference_value",
            "reference_uncertainty",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        standard = self.instance.standard
        self.fields["quantity"].choices = [  # type: ignore[attr-defined]
            (one.quantity, one.get_quantity_display()) for one in standard.channels.all()
        ]
        self.offer("against", Standard.objects.exclude(pk=standard.pk))

    def commit(self, user: User) -> IntermediateCheck:
        return record_check(user, self.instance)


class MaintenanceForm(RecordForm):
    class Meta:
        model = Maintenance
        fields = ["done_on", "done_by", "work"]

    def commit(self, user: User) -> Maintenance:
        return record_maintenance(user, self.instance)
