from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.forms.base import ActionForm
from lab.numbers import NumberFormField
from lab.wording import as_validation_error
from metrology.humidity import HIGHEST_PRESSURE, ICE, WATER, MoistAir, TwoPressure
from metrology.quantities import Quantity


def _in_pascals(pressure: Decimal) -> None:
    with as_validation_error():
        Quantity.PRESSURE.check_value(pressure)


class CalculatorForm(ActionForm):
    temperature = NumberFormField(label=_("Air temperature (°C)"), initial="20")
    pressure = NumberFormField(label=_("Absolute pressure (Pa)"), initial="101325", validators=[_in_pascals])
    known = forms.ChoiceField(
        label=_("What is known"),
        choices=[
            ("humidity", _("Relative humidity (%rh)")),
            ("dew", _("Dew point (°C)")),
            ("frost", _("Frost point (°C)")),
        ],
    )
    value = NumberFormField(label=_("Its value"))
    saturator_temperature = NumberFormField(
        label=_("Saturator temperature (°C)"),
        required=False,
        help_text=_("Enter it to calculate the saturator pressure that gives this humidity."),
    )

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        if self.errors:
            return typed
        state = float(typed["temperature"]), float(typed["pressure"])
        with as_validation_error():
            if typed["known"] == "humidity":
                air = MoistAir.at_humidity(*state, float(typed["value"]))
            else:
                air = MoistAir.saturating_at(*state, float(typed["value"]), ICE if typed["known"] == "frost" else WATER)
            answer = {
                name: getattr(air, name)
                for name in ("relative_humidity", "dew_point", "frost_point", "partial_pressure")
            }
            if (saturator := typed["saturator_temperature"]) is not None:
                generator = TwoPressure(
                    HIGHEST_PRESSURE, air.pressure, float(saturator), air.temperature, ice_below_zero=True
                )
                answer["saturator_pressure"] = generator.saturator_pressure_for(air.relative_humidity)
        return {**typed, "answer": answer}
