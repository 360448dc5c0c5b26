"""The numbers and lists that every kind of worksheet is built from."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from metrology.quantities import Interval, Quantity

FORMAT = 1
MOST_POINTS = 200
MOST_READINGS = 10_000
FINEST_RESOLUTION = Decimal("0.000001")


def _number(value: object) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        raise ValueError(f"must be a number, not {repr(value)[:40]}")
    number = value if isinstance(value, Decimal) else Decimal(str(value))
    if not number.is_finite():
        raise ValueError(f"must be a finite number, not {value}")
    if number and not -30 < number.adjusted() < 9:
        raise ValueError(f"{number:.3e} is too large or too small for a measurement")
    return number


def _temperature(value: Decimal) -> Decimal:
    Quantity.TEMPERATURE.check_value(value)
    return value


Number = Annotated[Decimal, BeforeValidator(_number)]
Temperature = Annotated[Number, AfterValidator(_temperature)]
Whole = Annotated[int, BeforeValidator(_number)]
Width = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(ge=FINEST_RESOLUTION)]
Series = Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_READINGS)]
Name = Annotated[str, Field(min_length=1, max_length=200)]


class Part(BaseModel):
    """The immutable base of a worksheet and of everything in it."""

    # An unknown key is refused, so that a misspelt term cannot vanish from a budget.
    model_config = ConfigDict(frozen=True, extra="forbid")


class Range(Part):
    """A range whose low end must be below its high end."""

    low: Number
    high: Number

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.low >= self.high:
            raise ValueError("low must be less than high")
        return self

    @property
    def interval(self) -> Interval:
        """The range as an `Interval`."""
        return Interval(self.low, self.high)


_LEVELS = {"nominal", "indication", "level", "low", "high"}


def check_figures(quantity: Quantity, part: Part, key: str) -> None:
    """Raises ValueError if one of a part's own numbers is implausible, as a level or as a difference."""
    for name in type(part).model_fields:
        if isinstance(value := getattr(part, name), Decimal):
            check = quantity.check_value if name in _LEVELS else quantity.check_difference
            with at(f"{key}.{name}"):
                check(value)


def check_series(quantity: Quantity, series: Sequence[Decimal], key: str) -> None:
    """Raises ValueError, naming the row, if a reading is impossible for the quantity."""
    if not all(map(quantity.scale.possible.holds, (min(series), max(series)))):
        for row, value in enumerate(series):
            with at(f"{key}[{row}]"):
                quantity.check_value(value)


def check_equally_long(lists: Mapping[str, Sequence[Decimal]]) -> None:
    """Raises ValueError unless all the lists have the same length."""
    if len({len(series) for series in lists.values()}) > 1:
        listed = ", ".join(f"{name} has {len(series)}" for name, series in lists.items())
        raise ValueError(f"the lists must be equally long, but {listed}")


@contextmanager
def at(key: str) -> Iterator[None]:
    """Puts the worksheet key in front of the message of any ValueError raised inside the block."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from error
