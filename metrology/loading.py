"""Reads a worksheet from JSON, and names the key of whatever is wrong with it."""

import json
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from metrology import characterization
from metrology.procedures import PROCEDURES
from metrology.worksheet import FORMAT, ChamberWorksheet, Worksheet

LARGEST_FILE = 5 * 2**20
_MOST_FAULTS = 10

_KINDS: dict[str, type[Worksheet | ChamberWorksheet]] = {
    **{key: procedure.reference.worksheet for key, procedure in PROCEDURES.items()},
    characterization.KEY: ChamberWorksheet,
}
_FAULTS = {
    "dict_type": "must be an object",
    "string_type": "must be text",
    "extra_forbidden": "unknown key",
    "missing": "is missing",
    "model_type": "must be an object",
    "tuple_type": "must be a list",
    "bool_type": "must be true or false",
    "int_from_float": "must be a whole number",
    "greater_than_equal": "must be at least {ge}, not {input}",
    "less_than_equal": "must be at most {le}, not {input}",
    "too_short": "must not be empty",
    "too_long": "may have at most {max_length} entries",
    "literal_error": "must be {expected}",
    "enum": "must be {expected}",
    "value_error": "{error}",
}


class WorksheetError(ValueError):
    """A worksheet that cannot be read. The message has one line for each fault, beginning with its key."""


def from_json(content: bytes) -> Worksheet | ChamberWorksheet:
    """Reads a worksheet from a JSON file's bytes, or raises WorksheetError.

    It takes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
    """
    if not content.strip():
        raise WorksheetError("The file is empty.")
    try:
        data = json.loads(
            content,
            parse_float=Decimal,
            parse_int=lambda digits: int(digits) if len(digits) < 20 else Decimal(digits),
            parse_constant=Decimal,
            object_pairs_hook=_without_repeated_keys,
        )
    except UnicodeDecodeError as error:
        raise WorksheetError("The file is not text in UTF-8 or UTF-16, so it is not a worksheet.") from error
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise WorksheetError(f"The file is not valid JSON: {error.msg} at {where}.") from error
    except (RecursionError, InvalidOperation) as error:
        raise WorksheetError("The file's nesting or numbers are beyond any worksheet's.") from error
    return from_data(data)


def from_data(data: object) -> Worksheet | ChamberWorksheet:
    """Validates parsed JSON as the kind of worksheet that its procedure needs, or raises WorksheetError."""
    if not isinstance(data, Mapping):
        raise WorksheetError("A worksheet is a JSON object, with keys such as procedure and points.")
    # These two decide what the other keys mean, so a fault in them is reported alone.
    if "format" in data and (isinstance(data["format"], bool) or data["format"] != FORMAT):
        raise WorksheetError(f"format: this version of Rocío reads format {FORMAT}, not {data['format']!r}")
    if "procedure" not in data:
        raise WorksheetError("procedure: is missing")
    if data["procedure"] not in list(_KINDS):
        raise WorksheetError(f"procedure: {data['procedure']!r} is not one of {', '.join(_KINDS)}")
    try:
        sheet = _KINDS[data["procedure"]].model_validate(data)
    except ValidationError as error:
        faults = error.errors()
        # A list whose entries were refused is also reported as too short, which would mislead.
        lines = [_describe(fault) for fault in faults if fault["type"] != "too_short" or not fault["input"]]
        if len(lines) > _MOST_FAULTS:
            lines[_MOST_FAULTS:] = [f"and {len(lines) - _MOST_FAULTS} more"]
        raise WorksheetError("\n".join(lines)) from error
    if isinstance(sheet, Worksheet) and sheet.quantity not in PROCEDURES[sheet.procedure].methods:
        raise WorksheetError(f"quantity: {sheet.procedure} does not cover {sheet.quantity}")
    return sheet


def _describe(fault: ErrorDetails) -> str:
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]).lstrip(".")
    template = _FAULTS.get(fault["type"])
    message = template.format(**fault.get("ctx", {}), input=fault["input"]) if template else fault["msg"]
    return f"{key}: {message}" if key else message


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep only the last of two equal keys, which would drop a figure in silence."""
    if len(found := dict(pairs)) < len(pairs):
        [(key, count)] = Counter(key for key, _ in pairs).most_common(1)
        raise WorksheetError(f"{key}: appears {count} times in one object")
    return found
