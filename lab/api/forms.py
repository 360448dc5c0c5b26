"""Passes a request through the page's own form, so that both are held to the same rules."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from rest_framework import exceptions

from lab.forms.base import RecordForm, RecordWithPartsForm
from lab.forms.sheets import SheetField
from lab.forms.uploads import StoredFileField
from lab.models import User
from lab.models.base import Record
from metrology.rounding import text

Faults = Iterator[tuple[str, str]]


def save_through(
    form_class: type[RecordForm],
    record: Record,
    given: Mapping[str, Any],
    user: User,
    names: Mapping[str, str] | None = None,
) -> Any:
    """What is not given stays as it is. `names` has the API's name of each form field that differs."""
    form = form_class({}, instance=record)
    stored = model_to_dict(record, form_class._meta.fields)
    _fill(form, {**stored, **given})
    # A form drops the fields that do not apply, such as a generator under a procedure that uses a chamber.
    faults = [
        (name, _("This does not apply here."))
        for name, value in given.items()
        if name in stored and name not in form.fields and value != getattr(record, name)
    ]
    parts = _fill_parts(form, given) if isinstance(form, RecordWithPartsForm) else {}
    if form.is_valid() and not faults:
        try:
            return form.commit(user)
        except ValidationError as error:
            form.take_error(error)
    faults += _faults_of(form, names=names)
    for path, part in parts.items():
        faults += _faults_of(part, path)
    raise _validation_error(faults)


def check(form: forms.BaseForm, names: Mapping[str, str] | None = None) -> None:
    if not form.is_valid():
        raise _validation_error(list(_faults_of(form, names=names)))


def _fill(form: Any, values: Mapping[str, Any]) -> None:
    for name, field in form.fields.items():
        key, value = form.add_prefix(name), values.get(name)
        if isinstance(field, SheetField):
            for number, row in enumerate(value or ()):
                for column, cell in row.items():
                    if cell is not None:
                        form.data[f"{key}-{number}-{column}"] = cell if isinstance(cell, str) else text(cell)
            continue
        if isinstance(field, StoredFileField):
            field.widget = forms.HiddenInput()  # the value is an upload or the record's own file, never a client's id
        form.data[key] = value


def _fill_parts(form: RecordWithPartsForm, given: Mapping[str, Any]) -> dict[str, forms.BaseForm]:
    """Returns each part's form by its path in the request."""
    offered, name = list(form.parts), form.parts_name
    stored = [model_to_dict(part.instance) for part in form.parts if part.instance.pk]
    filled: dict[str, forms.BaseForm] = {}
    for position, values in enumerate(given.get(name, stored)):
        path = f"{name}[{position}]"
        part = next((candidate for candidate in offered if candidate.instance.quantity == values["quantity"]), None)
        if part is None:
            raise _validation_error([(f"{path}.quantity", _("This quantity is given twice, or is not measured here."))])
        offered.remove(part)
        if inapplicable := [key for key in part.left_out if values.get(key) is not None]:
            raise _validation_error([(f"{path}.{inapplicable[0]}", _("This does not apply here."))])
        _fill(part, values)
        if not part.is_filled:
            raise _validation_error([(path, _("Give the values for this quantity, or leave it out."))])
        filled[path] = part
    return filled


def _faults_of(form: forms.BaseForm, within: str = "", names: Mapping[str, str] | None = None) -> Faults:
    for name, errors in form.errors.as_data().items():
        path = within if name == NON_FIELD_ERRORS else f"{within}.{(names or {}).get(name, name)}".lstrip(".")
        for error in errors:
            if error.code == "cell" and error.params:
                row, column = error.params["cell"]
                yield f"{path}[{row}].{column}", error.params["cause"]
            else:
                yield from ((path, message) for message in error.messages)


def _validation_error(faults: Sequence[tuple[str, str]]) -> exceptions.ValidationError:
    detail: dict[str, list[str]] = {}
    for path, message in faults:
        detail.setdefault(path, []).append(message)
    return exceptions.ValidationError(detail)
