"""The rows of a log, turned into columns."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count, zip_longest

import numpy as np
from numpy.typing import NDArray

from tabular import limits
from tabular.delimited import Row
from tabular.sheets import Sheet

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Column:
    """A logger repeats its values, so each distinct text is kept, and later parsed, once."""

    texts: list[str]
    codes: NDArray[np.intc]

    def cell(self, index: int) -> str:
        return self.texts[self.codes[index]]

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.fromiter((bool(test(text)) for text in self.texts), bool, len(self.texts))[self.codes]


@dataclass(frozen=True)
class Body:
    # The file's row number of each row, and how many cells it has.
    rows: NDArray[np.int32]
    widths: NDArray[np.intc]
    columns: dict[int, Column]
    # Time columns do not repeat, and stay as they are.
    times: dict[int, list[str]]

    def row(self, index: int) -> Row:
        cells = {column: texts[index] for column, texts in self.times.items()}
        cells |= {number: column.cell(index) for number, column in self.columns.items()}
        return [cells.get(column, "").strip() for column in range(self.widths[index])]


def read_body(sheet: Sheet, start: int, time_columns: Iterable[int], counters: Iterable[int]) -> Body:
    """Reads the rows from `start` on into columns. In a column that numbers the rows, only words are kept."""
    times: dict[int, list[str]] = {column: [] for column in time_columns}
    counters = set(counters)
    coded: dict[int, tuple[dict[str, int], array[int]]] = {}
    widths, first_row = array("i"), start + 1
    for batch in sheet.batches():
        batch, start = batch[start:], max(0, start - len(batch))
        if not batch:
            continue
        done = len(widths)
        widths.extend(map(len, batch))
        width = max(widths[done:])
        limits.check_size(sheet.height, width)
        blank = ("",) * len(batch)
        columns = dict(enumerate(zip_longest(*batch, fillvalue="")))
        for column, cells in times.items():
            cells.extend(columns.pop(column, blank))
        for column in sorted({*coded, *columns}):
            if column not in coded:
                coded[column] = (defaultdict(count(1).__next__, {"": 0}), array("i", [0]) * done)
            numbered, codes = coded[column]
            texts = columns.get(column, blank)
            if column in counters:
                texts = blank if "".join(texts).isdigit() else tuple("" if text.isdigit() else text for text in texts)
            codes.fromlist(list(map(numbered.__getitem__, texts)))
    return Body(
        np.arange(len(widths), dtype=np.int32) + first_row,
        np.array(widths, np.intc),
        {column: Column(list(numbered), np.array(codes, np.intc)) for column, (numbered, codes) in coded.items()},
        times,
    )
