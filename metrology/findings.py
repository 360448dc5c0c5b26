"""A finding: something about the work that departs from the procedure."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from metrology.quantities import Quantity
from metrology.rounding import text
from metrology.wording import Sentence, gettext_noop

_AFTER_ADJUSTMENT = gettext_noop("After the adjustment.")
_AT_POINT = gettext_noop("At %(nominal)s %(unit)s:")
_AT_REPEAT = gettext_noop("At the repeat of %(nominal)s %(unit)s:")


@dataclass(frozen=True)
class Finding:
    """A departure from the procedure, with the clause that it concerns and where it was found."""

    code: str
    clause: str
    sentence: Sentence
    quantity: Quantity | None = None
    # The set point that it concerns; None where it bears on every point.
    nominal: Decimal | None = None
    at_repeat: bool = False
    after_adjustment: bool = False
    # A blocking finding must be corrected. Any other can be accepted with a reason.
    blocking: bool = False

    @property
    def sentences(self) -> list[Sentence]:
        """The sentences of its message: where it was found, and then what was found."""
        where = [Sentence.of(_AFTER_ADJUSTMENT)] if self.after_adjustment else []
        if self.nominal is not None and self.quantity is not None:
            where.append(
                Sentence.of(_AT_REPEAT if self.at_repeat else _AT_POINT, nominal=self.nominal, unit=self.quantity.unit)
            )
        return [*where, self.sentence]

    def __str__(self) -> str:
        return " ".join(map(str, self.sentences))

    def as_data(self) -> dict[str, Any]:
        """Returns the finding as JSON data."""
        return {
            "code": self.code,
            "message": str(self),
            "clause": self.clause,
            "quantity": self.quantity and self.quantity.value,
            "nominal": None if self.nominal is None else text(self.nominal),
            "at_repeat": self.at_repeat,
            "after_adjustment": self.after_adjustment,
            "template": self.sentence.template,
            "values": dict(self.sentence.values),
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Finding":
        """Rebuilds a finding from the output of `as_data`."""
        return cls(
            code=data["code"],
            clause=data["clause"],
            sentence=Sentence(data["template"], data["values"]),
            quantity=Quantity(data["quantity"]) if data["quantity"] else None,
            nominal=None if data["nominal"] is None else Decimal(data["nominal"]),
            at_repeat=data["at_repeat"],
            after_adjustment=data["after_adjustment"],
        )
