"""What the forms of every app have in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import QuerySet
from django.forms.renderers import TemplatesSetting
from django.forms.utils import ErrorDict
from django.utils.translation import gettext_lazy as _

from lab.actions.records import LONGEST_REASON, locked
from lab.audit.recording import digest, snapshot
from lab.errors import Refusal
from lab.models import User
from lab.wording import unit_of
from metrology.quantities import CALIBRATABLE, Quantity


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


@dataclass(frozen=True)
class Section:
    title: Any
    fields: Sequence[str]
    note: Any = ""
    # Seldom needed, so closed until one of its fields has a value or an error.
    is_folded: bool = False


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d", attrs={"min": "1950-01-01", "max": "2199-12-31"})


class DayField(forms.DateField):
    """ISO only: 01/02/2026 would be read one way in Lima and another in Miami."""

    widget = DateInput
    input_formats = ["%Y-%m-%d"]
    default_validators = [MinValueValidator(date(1950, 1, 1)), MaxValueValidator(date(2199, 12, 31))]


class Styled(forms.BaseForm):
    """Lays fields out in sections, and takes the errors that an action raises."""

    sections: Sequence[Section] = ()
    initial: dict[str, Any]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"label_suffix": "", **kwargs})
        for name, field in self.fields.items():
            if type(field) is forms.DateField:
                self.fields[name] = DayField(label=field.label, required=field.required, help_text=field.help_text)
            elif isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 2

    def laid_out(self) -> Iterator[tuple[Section, list[forms.BoundField], bool]]:
        placed = {name for section in self.sections for name in section.fields}
        rest = Section("", [field.name for field in self.visible_fields() if field.name not in placed])
        for section in (*self.sections, rest):
            if fields := [self[name] for name in section.fields if name in self.fields]:
                yield section, fields, any(field.value() or field.errors for field in fields)

    def offer(self, name: str, records: QuerySet[Any]) -> None:
        """Narrows a field's choices. If the field is required and has only one choice, that is preselected."""
        field = self.fields[name]
        assert isinstance(field, forms.ModelChoiceField)
        field.queryset = records
        if field.required:
            self.choose_if_only(name, records)

    def choose_if_only(self, name: str, records: QuerySet[Any]) -> None:
        if not self.initial.get(name) and len(only := records[:2]) == 1:
            self.initial[name] = only[0].pk

    def take_error(self, error: ValidationError) -> None:
        for name, errors in error.update_error_dict({}).items():
            self.add_error(name if name in self.fields and name != NON_FIELD_ERRORS else None, errors)


class ActionForm(Styled, forms.Form):
    pass


class ReasonForm(ActionForm):
    reason = forms.CharField(label=_("Reason"), max_length=LONGEST_REASON, widget=forms.Textarea)


class StyledModelForm(Styled, forms.ModelForm[Any]):
    # Fields whose label shows the unit of the record's quantity.
    in_unit: ClassVar[Sequence[str]] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.in_unit:
            self.fields[name].label = f"{self.fields[name].label} ({unit_of(self.instance.quantity)})"

    def _update_errors(self, errors: ValidationError) -> None:
        # A model's own checks may name a field that this form does not show, or one that has already failed.
        fresh = {name: found for name, found in errors.update_error_dict({}).items() if name not in self.errors}
        self.take_error(ValidationError(fresh))


class RecordForm(StyledModelForm):
    """Fills a record from what was typed. `commit` hands it to the action that saves it."""

    asks_reason: ClassVar[bool] = False
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.is_new = self.instance._state.adding
        if not self.is_new:
            self.initial["seen"] = self.state_of(self.instance)
            if self.asks_reason:
                self.fields["reason"] = forms.CharField(label=_("Reason for the change"), max_length=LONGEST_REASON)

    @property
    def reason(self) -> str:
        return str(self.cleaned_data.get("reason", ""))

    def state_of(self, record: Any) -> str:
        return digest(snapshot(record))

    def check_unchanged(self) -> None:
        """Refuses to save if someone else changed the record while this form was open."""
        if self.is_new or not self.cleaned_data["seen"]:
            return
        if (state := self.state_of(locked(self.instance))) != self.cleaned_data["seen"]:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data[self.add_prefix("seen")] = state
            raise Refusal(
                _(
                    "Someone else changed this record while you had it open. Look at it in another tab, "
                    "then save again if yours should replace theirs."
                )
            )

    def commit(self, user: User) -> Any:
        raise NotImplementedError


class PartForm(StyledModelForm):
    """What a record holds for one quantity. Left empty, the record has no such part."""

    # True for a quantity's second and later parts.
    is_further = False
    # Fields that only the humidity part has.
    of_humidity: ClassVar[Sequence[str]] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, use_required_attribute=False, **kwargs)
        self.left_out = () if self.instance.quantity == Quantity.HUMIDITY else self.of_humidity
        for name in self.left_out:
            del self.fields[name]

    @property
    def is_filled(self) -> bool:
        return any(field.data for field in self if not isinstance(field.field, forms.ChoiceField))

    def full_clean(self) -> None:
        if self.is_bound and not self.is_filled:
            self._errors, self.cleaned_data = ErrorDict(), {}
        else:
            super().full_clean()


def part_prefix(quantity: str, position: int) -> str:
    return f"{quantity}_{position + 1}" if position else str(quantity)


class RecordWithPartsForm(RecordForm):
    part_form: ClassVar[type[PartForm]]
    # The related name of the parts.
    parts_name: ClassVar[str]
    parts_note: ClassVar[Any] = ""
    further_part_title: ClassVar[Any] = ""

    def __init__(self, data: Any = None, files: Any = None, **kwargs: Any) -> None:
        super().__init__(data, files, **kwargs)
        stored = [] if self.is_new else list(getattr(self.instance, self.parts_name).all())
        self.parts: list[PartForm] = []
        for quantity in self.quantities():
            stored_parts = (part for part in stored if part.quantity == quantity)
            for position in range(self.most_parts(quantity)):
                instance = next(stored_parts, None) or self.part_form._meta.model(quantity=quantity)
                part = self.part_form(data, files, prefix=part_prefix(quantity, position), instance=instance)
                part.is_further = position > 0
                self.parts.append(part)

    def most_parts(self, quantity: str) -> int:
        return 1

    @property
    def shown_parts(self) -> Iterator[tuple[PartForm, bool]]:
        """Each with whether it is folded away. Of a quantity's further parts, only one empty one is offered."""
        offered = set()
        for part in self.parts:
            is_used = part.is_filled if part.is_bound else any(field.value() for field in part if field.field.required)
            if is_used or not part.is_further:
                yield part, False
            elif part.instance.quantity not in offered:
                offered.add(part.instance.quantity)
                yield part, True

    def quantities(self) -> Sequence[str]:
        return [quantity.value for quantity in CALIBRATABLE]

    def is_valid(self) -> bool:
        return all([super().is_valid(), *(part.is_valid() for part in self.parts)])

    def state_of(self, record: Any) -> str:
        parts = list(getattr(record, self.parts_name).all())
        return digest([snapshot(record), *map(snapshot, parts)])

    @property
    def filled_parts(self) -> list[Any]:
        return [part.instance for part in self.parts if part.is_filled]


class PeriodForm(ActionForm):
    since = forms.DateField(label=_("From"), required=False)
    until = forms.DateField(label=_("To"), required=False)
