import json
import re
from argparse import ArgumentTypeError
from pathlib import Path
from typing import Any

import numpy as np
from django.core.management.base import BaseCommand, CommandError, CommandParser

from lab.management.files import read_file
from tabular import LARGEST_FILE, Answers, Log, LogColumn, Question, Unreadable, read_log, units
from tabular.answers import CODE_PAGES, DATE_ORDERS

_MARKS = {"point": ".", "comma": ","}
_UNITS = {
    "C": units.CELSIUS,
    "F": units.FAHRENHEIT,
    "K": units.KELVIN,
    "percent": units.PERCENT_RH,
    "fraction": units.FRACTION,
}


def _unit(text: str) -> tuple[int | None, str]:
    match = re.fullmatch(rf"(?:([1-9][0-9]*)=)?({'|'.join(_UNITS)})", text)
    if not match:
        raise ArgumentTypeError(f"use one of {', '.join(_UNITS)}, alone or after a column's number, as in 3=F")
    return int(match[1]) - 1 if match[1] else None, _UNITS[match[2]]


class Command(BaseCommand):
    help = "Shows how a readings file is understood. Needs no data folder."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--json", action="store_true", help="print every reading as JSON")
        parser.add_argument("--date-order", choices=DATE_ORDERS, help="the order of day, month and year")
        parser.add_argument("--decimal-mark", choices=list(_MARKS), help="the mark in a figure such as 1.013")
        parser.add_argument("--code-page", choices=list(CODE_PAGES), help="of a file that is not Unicode")
        parser.add_argument("--sheet", help="the name of a workbook's sheet")
        parser.add_argument(
            "--unit",
            type=_unit,
            action="append",
            metavar="[COLUMN=]UNIT",
            help=f"for columns that state none: {', '.join(_UNITS)}; may be given more than once",
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        given = options["unit"] or []
        by_column = {column: unit for column, unit in given if column is not None}
        answers = Answers(
            options["date_order"],
            _MARKS.get(options["decimal_mark"]),
            options["sheet"],
            by_column,
            code_page=options["code_page"],
        )
        try:
            log = _read(read_file(file, LARGEST_FILE), answers, [unit for column, unit in given if column is None])
        except Question as question:
            raise CommandError(f"{file} cannot be read without an answer.\n{_with_flags(question)}") from question
        except Unreadable as error:
            raise CommandError(f"{file} cannot be read. {error}") from error
        if options["json"]:
            self.stdout.write(
                json.dumps({"channels": list(map(_channel_as_json, log.channels)), "notes": list(map(str, log.notes))})
            )
        else:
            encoding = getattr(self.stdout, "encoding", None) or "utf-8"
            self.stdout.write(_summary(log).encode(encoding, "replace").decode(encoding))


def _read(content: bytes, answers: Answers, for_any_column: list[str]) -> Log:
    while True:
        try:
            return read_log(content, answers)
        except Question as question:
            offered = [choice.value for choice in question.choices if choice.value in for_any_column]
            if not question.key.startswith("unit:") or not offered:
                raise
            answers = answers.with_answer(question.key, offered[0])


def _with_flags(question: Question) -> str:
    name = question.key.partition(":")[0]
    words = {value: word for word, value in {"unit": _UNITS, "decimal_mark": _MARKS}.get(name, {}).items()}
    lines = [str(question)]
    for value, sentence in question.choices:
        word = f'"{value}"' if name == "sheet" else words.get(value, value)
        lines.append(f"  --{name.replace('_', '-')} {word}: {sentence}")
    return "\n".join(lines)


def _channel_as_json(channel: LogColumn) -> dict[str, Any]:
    times, values = None, channel.values
    if channel.times is not None:
        order = np.argsort(channel.times, kind="stable")
        whole_seconds = not np.any(channel.times.astype(np.int64) % 1000)
        times = np.datetime_as_string(channel.times[order], unit="s" if whole_seconds else "ms").tolist()
        values = values[order]
    return {
        "name": channel.name,
        "quantity": channel.quantity,
        "unit": channel.unit or None,
        "serial": channel.serial,
        "times": times,
        "values": values.tolist(),
    }


def _summary(log: Log) -> str:
    lines = [f"Serial number: {', '.join(log.serials)}"] if log.serials else []
    if log.utc_offset is not None:
        minutes = round(log.utc_offset.total_seconds() / 60)
        lines.append(f"Clock: UTC{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}")
    for channel in log.channels:
        low, high = (channel.exact(int(index)) for index in (channel.values.argmin(), channel.values.argmax()))
        line = f"  {len(channel)} readings, {low:f} to {high:f} {channel.unit}".rstrip()
        if channel.written_unit != channel.unit:
            line += f" (converted from {channel.written_unit})"
        if channel.times is not None:
            line += (
                f", from {channel.times[0].item():%Y-%m-%d %H:%M:%S} to {channel.times[-1].item():%Y-%m-%d %H:%M:%S}"
            )
        lines += [
            f"Column {channel.column + 1}, {channel.name}: {(channel.quantity or 'other').replace('_', ' ')}",
            line,
        ]
    return "\n".join([*lines, *map(str, log.notes)])
