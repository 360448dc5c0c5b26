"""A log as the reader understood it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from metrology.wording import Sentence
from tabular.stamps import Times
from tabular.units import converted


@dataclass(frozen=True, eq=False)
class LogColumn:
    """One sensor's readings, oldest first. An hour that the clock repeats stays in the order of measurement."""

    name: str
    column: int
    quantity: str | None
    # °C for a temperature or dew point and %rh for humidity, whatever the file's own unit was.
    unit: str
    written_unit: str
    serial: str | None
    # As the file's clock shows them.
    times: Times | None = field(repr=False)
    # Seconds east of Greenwich for each time, where the file states them.
    utc_offsets: NDArray[np.float64] | None = field(repr=False)
    values: NDArray[np.float64] = field(repr=False)
    # The row of the file that holds each value, from 1.
    rows: NDArray[np.int32] = field(repr=False)
    _figures: Sequence[str] = field(repr=False)
    _codes: NDArray[np.intc] = field(repr=False)

    def __len__(self) -> int:
        return len(self.values)

    def only(self, kept: NDArray[np.bool_]) -> "LogColumn":
        return replace(
            self,
            times=None if self.times is None else self.times[kept],
            utc_offsets=None if self.utc_offsets is None else self.utc_offsets[kept],
            values=self.values[kept],
            rows=self.rows[kept],
            _codes=self._codes[kept],
        )

    def written(self, index: int) -> Decimal:
        """The value with the file's digits, in the file's unit."""
        return Decimal(self._figures[self._codes[index]])

    def exact(self, index: int) -> Decimal:
        """The value in `unit`, with no binary rounding: 20.10 stays 20.10."""
        value = self.written(index)
        return Decimal(format(value if self.unit == self.written_unit else converted(value, self.written_unit), "f"))


@dataclass(frozen=True)
class Log:
    channels: tuple[LogColumn, ...]
    serials: tuple[str, ...]
    utc_offset: timedelta | None
    notes: tuple[Sentence, ...]
    # All the text above the readings, in which to look for a serial number that has no label.
    heading_text: str
