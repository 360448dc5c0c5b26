"""What a user has told the reader about a file. Columns count from 0 and rows from 1."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from tabular.units import CELSIUS, HUMIDITY_UNITS, TEMPERATURE_UNITS

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = (".", ",")
CODE_PAGES = {
    "cp1252": "Windows-1252",
    "cp850": "DOS 850",
    "mac_roman": "Mac Roman",
    "gb18030": "GBK",
    "cp950": "Big5",
    "cp932": "Shift JIS",
    "cp949": "EUC-KR",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "cp1253": "Windows-1253",
    "cp1254": "Windows-1254",
}
# The units in which each quantity may be written. None: any, since the values are not converted.
UNITS_OF = {
    "temperature": TEMPERATURE_UNITS,
    "dew_point": TEMPERATURE_UNITS,
    "humidity": HUMIDITY_UNITS,
    "pressure": None,
}


@dataclass(frozen=True)
class MappedColumn:
    quantity: str = "temperature"
    unit: str = CELSIUS

    def __post_init__(self) -> None:
        if self.quantity not in UNITS_OF or self.unit not in (UNITS_OF[self.quantity] or (self.unit,)):
            raise ValueError(f"{self.quantity!r} in {self.unit!r} is not a quantity with its unit")


@dataclass(frozen=True)
class HandMapping:
    first_row: int
    # One column with date and time, or the date's and then the time's. Empty where the file has no times.
    time_columns: tuple[int, ...]
    columns: Mapping[int, MappedColumn]

    def __post_init__(self) -> None:
        if self.first_row < 1 or not self.columns or min([*self.time_columns, *self.columns]) < 0:
            raise ValueError("a mapping needs a first row from 1, and at least one column from 0")
        if set(self.time_columns) & set(self.columns):
            raise ValueError("a column cannot hold both times and readings")


@dataclass(frozen=True)
class Answers:
    date_order: str | None = None
    decimal_mark: str | None = None
    sheet: str | None = None
    units: Mapping[int, str] = field(default_factory=dict)
    mapping: HandMapping | None = None
    code_page: str | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, *DATE_ORDERS):
            raise ValueError(f"{self.date_order!r} is not a date order")
        if self.decimal_mark not in (None, *DECIMAL_MARKS):
            raise ValueError(f"{self.decimal_mark!r} is not a decimal mark")
        if self.code_page not in (None, *CODE_PAGES):
            raise ValueError(f"{self.code_page!r} is not a code page")
        if unknown := set(self.units.values()) - {*TEMPERATURE_UNITS, *HUMIDITY_UNITS}:
            raise ValueError(f"{unknown.pop()!r} is not a unit")

    def with_answer(self, key: str, value: str) -> "Answers":
        """Raises ValueError for a key or a value that no question offers."""
        match key.split(":"):
            case ["code_page"]:
                return replace(self, code_page=value)
            case ["date_order"]:
                return replace(self, date_order=value)
            case ["decimal_mark"]:
                return replace(self, decimal_mark=value)
            case ["sheet"]:
                return replace(self, sheet=value)
            case ["unit", columns]:
                return replace(self, units={**self.units, **{int(column): value for column in columns.split(",")}})
        raise ValueError(f"{key!r} is not a question")

    def as_data(self) -> dict[str, Any]:
        return {
            "date_order": self.date_order,
            "decimal_mark": self.decimal_mark,
            "sheet": self.sheet,
            "code_page": self.code_page,
            "units": {str(column): unit for column, unit in self.units.items()},
            "mapping": self.mapping
            and {
                "first_row": self.mapping.first_row,
                "time_columns": list(self.mapping.time_columns),
                "columns": {str(column): asdict(mapped) for column, mapped in self.mapping.columns.items()},
            },
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Answers":
        mapping = None
        if saved := data.get("mapping"):
            columns = {int(column): MappedColumn(**mapped) for column, mapped in saved["columns"].items()}
            mapping = HandMapping(saved["first_row"], tuple(saved["time_columns"]), columns)
        units = {int(column): unit for column, unit in data.get("units", {}).items()}
        return cls(
            data.get("date_order"), data.get("decimal_mark"), data.get("sheet"), units, mapping, data.get("code_page")
        )


NO_ANSWERS = Answers()
