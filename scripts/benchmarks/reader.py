"""Times the reader against a bare `csv` loop that is told the format."""

import csv
import io
import random
import tracemalloc
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from benchmarks.measure import agree, at_most, in_turns, report
from tabular import read_log

TARGET = 3


@dataclass(frozen=True)
class Format:
    name: str
    separator: str
    # None is ISO, for which the bare loop gets Python's much faster parser.
    stamp: str | None
    places: int

    def write(self, rows: int) -> bytes:
        noise, start = random.Random(1), datetime.fromisoformat("2026-01-01")
        lines = [self.separator.join(["Date Time", "Temp (°C)", "RH (%)"])]
        for row in range(rows):
            moment, level = start + timedelta(seconds=10 * row), row // 500 % 5
            values = [f"{noise.gauss(mean, 0.3):.{self.places}f}" for mean in (10 + 8 * level, 20 + 15 * level)]
            values = [value.replace(".", ",") for value in values] if self.separator == ";" else values
            lines.append(self.separator.join([moment.strftime(self.stamp) if self.stamp else str(moment), *values]))
        return "\r\n".join(lines).encode()

    def read_bare(self, content: bytes) -> list[float]:
        reader = csv.reader(io.StringIO(content.decode(), newline=""), delimiter=self.separator)
        next(reader)
        times, temperatures, humidities = [], [], []
        if self.stamp:
            for stamp, temperature, humidity in reader:
                times.append(datetime.strptime(stamp, self.stamp))  # noqa: DTZ007 - a logger's clock has no zone
                temperatures.append(float(temperature.replace(",", ".")))
                humidities.append(float(humidity.replace(",", ".")))
        else:
            for stamp, temperature, humidity in reader:
                times.append(datetime.fromisoformat(stamp))
                temperatures.append(float(temperature))
                humidities.append(float(humidity))
        return temperatures


FORMATS = (
    Format("ISO, 2 places", ",", None, 2),
    Format("ISO, 4 places", ",", None, 4),
    Format("day first, comma", ";", "%d/%m/%Y %H:%M:%S", 2),
)


def peak_megabytes(content: bytes) -> float:
    tracemalloc.start()
    read_log(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def run(small: bool) -> None:
    for form in FORMATS:
        for rows in (10_000,) if small else (125_000, 500_000):
            content = form.write(rows)
            agree(form.name, read_log(content).channels[0].values.tolist(), form.read_bare(content))
            reader, bare = in_turns(3, partial(read_log, content), partial(form.read_bare, content))
            figures = f"{reader} against {bare}, peak {peak_megabytes(content):.0f} MB"
            report(f"{form.name}, {rows:,} rows", figures, at_most(reader.cpu / bare.cpu, TARGET))
