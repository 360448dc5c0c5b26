"""Records whose numbers belong to one quantity."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from lab.models.base import Record
from lab.wording import QUANTITY_CHOICES, as_validation_error, unit_of
from metrology.quantities import Quantity


class Measured(Record):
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
