"""A constructed eight-hour run of twenty loggers: ramps, lag, noise, four kinds of file, a clock an hour ahead."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import numpy as np

from tabular.export import to_xlsx

HUMIDITIES, TEMPERATURES = (30, 60, 85, 30), (15, 25, 35)
MINUTES = 480

# The minute at which the chamber leaves each state and at which it reaches the next, with its humidity and temperature.
_PROGRAMME = (
    (0, 55, 22.0), (12, 30, 22.8), (66, 30, 22.8), (80, 60, 22.8), (134, 60, 22.8), (148, 85, 22.8), (202, 85, 22.8),
    (222, 30, 22.8), (276, 30, 22.8), (290, 45, 15), (344, 45, 15), (358, 45, 25), (412, 45, 25),
    (426, 45, 35), (MINUTES, 45, 35),
)  # fmt: skip


@dataclass(frozen=True)
class Logger:
    serial: str
    # What it shows, less what the standard shows.
    humidity_error: float
    temperature_error: float
    interval_seconds: int
    kind: int
    clock_ahead_minutes: int = 0


def fleet() -> list[Logger]:
    """Returns the twenty loggers. The thirteenth reads far too high, and the seventh's clock is an hour ahead."""
    return [
        Logger(
            serial=f"DL-{5001 + number}",
            humidity_error=4.6 if number == 12 else round(((number * 7) % 11 - 5) * 0.2, 1),
            temperature_error=round(((number * 3) % 5 - 2) * 0.1, 1),
            interval_seconds=(60, 30, 60, 10, 60)[number % 5],
            kind=number % 4,
            clock_ahead_minutes=60 if number == 6 else 0,
        )
        for number in range(20)
    ]


def files(day: date, standard_serial: str, loggers: Sequence[Logger]) -> Iterator[tuple[str, bytes]]:
    start = datetime.combine(day, time(8))
    rows = _rows(start, Logger(standard_serial, 0, 0, 10, 0), lag=0, noise=0.01, places=2)
    lines = [f"Serial number,{standard_serial}", "", "Time,Temperature (°C),Humidity (%RH)"]
    yield (
        "standard.csv",
        _text([*lines, *(f"{at:%Y-%m-%d %H:%M:%S},{celsius},{humidity}" for at, celsius, humidity in rows)], "utf-8"),
    )
    for logger in loggers:
        yield from _export(logger, _rows(start, logger, lag=1.5, noise=0.04, places=1))


def _rows(
    start: datetime, logger: Logger, lag: float, noise: float, places: int
) -> list[tuple[datetime, Decimal, Decimal]]:
    random = np.random.default_rng(list(logger.serial.encode()))
    seconds = np.arange(random.integers(logger.interval_seconds), MINUTES * 60, logger.interval_seconds)
    minutes, humidities, temperatures = zip(*_PROGRAMME, strict=True)

    def shown(levels: Sequence[float], error: float) -> list[Decimal]:
        values = np.interp(seconds / 60 - lag, minutes, levels) + error + random.normal(0, noise, len(seconds))
        return [Decimal(f"{value:.{places}f}") for value in values]

    times = [start + timedelta(seconds=int(second), minutes=logger.clock_ahead_minutes) for second in seconds]
    return list(
        zip(times, shown(temperatures, logger.temperature_error), shown(humidities, logger.humidity_error), strict=True)
    )


def _export(logger: Logger, rows: Sequence[tuple[datetime, Decimal, Decimal]]) -> Iterator[tuple[str, bytes]]:
    serial = logger.serial
    if logger.kind == 0:  # a Spanish spreadsheet, newest first
        lines = [
            f"{at:%d/%m/%Y};{at:%H:%M:%S};{celsius};{humidity}".replace(".", ",")
            for at, celsius, humidity in reversed(rows)
        ]
        head = [
            "Registro de cámara",
            f"Número de serie:;{serial}",
            "Fecha (dd/mm/aaaa);Hora;Temperatura (°C);Humedad (%HR)",
        ]
        yield f"registro {serial[-2:]}.csv", _text([*head, *lines], "cp1252")
    elif logger.kind == 1:  # Fahrenheit, in UTF-16
        lines = [
            f"{at:%Y/%m/%d %I:%M:%S %p}\t{celsius * Decimal('1.8') + 32}\t{humidity}" for at, celsius, humidity in rows
        ]
        yield f"{serial}_export.txt", _text(["Date Time\tTemp (°F)\tRH (%)", *lines], "utf-16")
    elif logger.kind == 2:
        yield f"Logger {serial}.xlsx", to_xlsx([["Time", "Temperature °C", "Humidity %rh"], *rows], "Data")
    else:  # a file for each quantity
        for column, name, heading in ((1, "temperature", "Temperature (°C)"), (2, "humidity", "Humidity (%RH)")):
            lines = [f"{row[0]:%Y-%m-%dT%H:%M:%S},{row[column]}" for row in rows]
            yield f"{serial.replace('-', '')} {name}.csv", _text([f"Timestamp,{heading}", *lines], "utf-8-sig")


def _text(lines: Sequence[str], encoding: str) -> bytes:
    return "\r\n".join([*lines, ""]).encode(encoding)
