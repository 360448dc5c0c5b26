"""Records whose numbers belong to one quantity."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from lab.models.base import Record
from lab.wording import QUANTITY_CHOICES, as_validation_error, unit_of
from metrology.quantities import ROOM_CONDITIONS, Quantity


class Measured(Record):
    """A record whose numbers belong to one quantity, and are checked against what that quantity allows."""

    # Fields that hold a level of the quantity, and fields that hold a difference in it.
    levels: ClassVar[tuple[str, ...]] = ()
    differences: ClassVar[tuple[str, ...]] = ()

    quantity = models.CharField(_("quantity"), max_length=12, choices=QUANTITY_CHOICES)

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.quantity in list(Quantity):
            checks = dict.fromkeys(self.levels, self.measures.check_value)
            check_fields(self, checks | dict.fromkeys(self.differences, self.measures.check_difference))

    @property
    def measures(self) -> Quantity:
        return Quantity(self.quantity)

    @property
    def unit(self) -> str:
        return unit_of(self.quantity)


def check_fields(record: Record, checks: Mapping[str, Callable[[Decimal], None]]) -> None:
    errors = {}
    for name, check in checks.items():
        try:
            with as_validation_error():
                if isinstance(value := getattr(record, name), Decimal):
                    check(value)
        except ValidationError as error:
            errors[name] = error
    if errors:
        raise ValidationError(errors)


def check_spans(record: Record, prefix: str) -> None:
    """Checks each pair of fields named like `room_humidity_low` and `room_humidity_high`."""
    checks = {}
    for quantity in ROOM_CONDITIONS:
        for end in ("low", "high"):
            checks[f"{prefix}_{quantity}_{end}"] = quantity.check_value
    check_fields(record, checks)
    for quantity in ROOM_CONDITIONS:
        low, high = (getattr(record, f"{prefix}_{quantity}_{end}") for end in ("low", "high"))
        if low is not None and high is not None and low > high:
            raise ValidationError({f"{prefix}_{quantity}_high": _("The highest value is below the lowest value.")})
