from typing import Any

from django.utils.translation import gettext_lazy as _

from instruments.actions import equipment
from instruments.forms.equipment import DOCUMENT, IDENTITY, DocumentForm
from instruments.models import (
    Chamber,
    Characterization,
)
from instruments.models.tables import CHAMBER_COLUMNS
from lab.forms.base import RecordForm, Section
from lab.forms.sheets import SheetField
from lab.models import User
from metrology.quantities import Quantity


class ChamberForm(RecordForm):
    class Meta:
        model = Chamber
        fields = IDENTITY

    def commit(self, user: User) -> Chamber:
        return equipment.save_chamber(user, self.instance)


class CharacterizationForm(DocumentForm):
    points = SheetField(
        CHAMBER_COLUMNS,
        label=_("Points"),
        help_text=_("Type or paste. Stability is the variation over time, and uniformity that from place to place."),
    )
    in_unit = ("points", "stability_interpolation", "uniformity_interpolation")
    sections = [
        Section(_("Report"), DOCUMENT),
        Section(_("Conditions"), ["air_temperature", "air_tolerance", "load_limit"]),
        Section(_("Figures"), ["width", "points"]),
        Section(
            _("Errors of interpolating between its levels"),
            Characterization.differences,
            _("Only if the report states them."),
            is_folded=True,
        ),
    ]

    class Meta:
        model = Characterization
        fields = [
            *DOCUMENT,
            "air_temperature",
            "air_tolerance",
            "load_limit",
            "width",
            "points",
            "stability_interpolation",
            "uniformity_interpolation",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("air_temperature", "air_tolerance"):
            if self.instance.quantity == Quantity.HUMIDITY:
                self.fields[name].required = True
            else:
                del self.fields[name]
        if hasattr(self.instance, "study"):  # approved, so it can only be marked as entered in error
            self.fields = {name: self.fields[name] for name in ("is_void", "reason", "seen")}

    def commit(self, user: User) -> Characterization:
        return equipment.save_characterization(user, self.instance, self.reason)
