from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator
from django.db.models import QuerySet
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from instruments.actions.equipment import replace_sensor, save_generator
from instruments.forms.equipment import IDENTITY
from instruments.models import Generator, SensorReplacement, Standard
from lab.forms.base import ReasonForm, RecordForm, Section
from lab.models import Laboratory, User
from lab.numbers import NumberFormField, marked, not_negative
from lab.wording import unit_of
from metrology.budget import Distribution
from metrology.procedures.two_pressure import STATED_COMPONENTS
from metrology.rounding import text
from metrology.terms import OWNERS
from metrology.worksheet.generator import CHANNELS, LARGEST_RELATIVE, Input

SENSORS = [channel.value for channel in CHANNELS]


def input_unit(name: Input) -> str:
    return unit_of(name.quantity) if name.quantity else gettext("relative")


class ComponentInput(forms.MultiWidget):
    def __init__(self, label: str) -> None:
        shapes = [(shape.value, gettext(shape.value)) for shape in Distribution]
        size = forms.TextInput(attrs={"inputmode": "decimal", "aria-label": label})
        super().__init__([size, forms.Select({"aria-label": f"{label}: {gettext('Distribution')}"}, shapes)])

    def decompress(self, value: Any) -> Any:
        return value


class ComponentField(forms.MultiValueField):
    """A standard uncertainty and its distribution."""

    def __init__(self, label: str, largest: Decimal) -> None:
        checks: list[Callable[[Any], None]] = [not_negative, MaxValueValidator(largest)]
        parts = (
            NumberFormField(required=False, validators=checks),
            forms.ChoiceField(choices=[(shape, shape) for shape in Distribution]),
        )
        super().__init__(parts, label=label, required=False, require_all_fields=False, widget=ComponentInput(label))

    def compress(self, values: Any) -> dict[str, str] | None:
        return (
            {"standard_uncertainty": text(values[0]), "distribution": values[1]}
            if values and values[0] is not None
            else None
        )


def _possible_sensors(*quantities: object) -> QuerySet[Standard]:
    return Standard.objects.filter(channels__quantity__in=quantities).exclude(use=Standard.Use.AMBIENT).distinct()


class PlainGeneratorForm(RecordForm):
    """Takes the components as the record holds them, which is how the API gives them."""

    since = forms.DateField(
        label=_("Changed components apply from"),
        required=False,
        help_text=_("Earlier runs keep the previous components. Leave empty to correct a mistake in all open jobs."),
    )

    asks_reason = True

    class Meta:
        model = Generator
        fields = [*IDENTITY, *SENSORS, "ice_below_zero", "components"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        has_history = self.instance.has_history
        if has_history:
            self.initial["since"] = Laboratory.get().today()
        else:
            del self.fields["since"]
        for place in CHANNELS:
            if has_history:
                del self.fields[place]
            else:
                self.offer(place, _possible_sensors(place.quantity))

    def clean_components(self) -> Any:
        return self.cleaned_data["components"] or []

    def commit(self, user: User) -> Generator:
        return save_generator(user, self.instance, self.reason, self.cleaned_data.get("since"))


class GeneratorForm(PlainGeneratorForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["components"]
        stated = {(entry["input"], entry["name"]): entry for entry in self.instance.components}
        for field, name, component, shape in self._components():
            largest = name.quantity.scale.largest_difference if name.quantity else LARGEST_RELATIVE
            self.fields[field] = ComponentField(
                capfirst(gettext(component if name.quantity else OWNERS[name])) or "", largest
            )
            known = stated.get((name, component), {})
            self.initial[field] = [
                marked(known.get("standard_uncertainty", "")),
                known.get("distribution", shape.value),
            ]
        note = _("Each sensor is kept under Standards. Its calibration, resolution and drift come from there.")
        self.sections = [
            Section("", [*IDENTITY, "ice_below_zero"]),
            Section(_("Sensors"), SENSORS, note),
            *(
                Section(
                    gettext("%(input)s: standard uncertainties (%(unit)s)")
                    % {"input": gettext(OWNERS[name]), "unit": input_unit(name)},
                    [field for field, owner, *_rest in self._components() if owner is name],
                )
                for name in Input
                if name.quantity
            ),
            Section(
                _("Formulations: relative standard uncertainties"),
                [field for field, owner, *_rest in self._components() if not owner.quantity],
                _("As fractions of one, not as percentages."),
            ),
        ]

    def _components(self) -> Iterator[tuple[str, Input, str, Distribution]]:
        for name, components in STATED_COMPONENTS.items():
            for component, shape in components.items():
                yield f"{name}-{slugify(component)}", name, component, shape

    def commit(self, user: User) -> Generator:
        self.instance.components = [
            {"input": name.value, "name": component, **self.cleaned_data[field]}
            for field, name, component, _shape in self._components()
            if self.cleaned_data[field]
        ]
        return super().commit(user)


class ReplacementForm(RecordForm):
    swap = forms.BooleanField(
        label=_("The two sensors changed places"),
        required=False,
        help_text=_("The new sensor came from the generator's other position, and the former sensor was moved there."),
    )

    class Meta:
        model = SensorReplacement
        fields = ["place", "fitted", "fitted_on"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"] = ReasonForm().fields["reason"]
        self.offer("fitted", _possible_sensors(*(place.quantity for place in CHANNELS)))

    def commit(self, user: User) -> Generator:
        return replace_sensor(user, self.instance, self.reason, swap=self.cleaned_data["swap"])
