"""Times the reader against a bare `csv` loop that is told the format: python scripts/benchmarks/reader.py"""

import argparse
import csv
import io
import random
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from lab.tabular import read_log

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


def seconds(read: Callable[[bytes], object], content: bytes) -> float:
    start = time.process_time()
    read(content)
    return time.process_time() - start


def peak_megabytes(content: bytes) -> float:
    tracemalloc.start()
    read_log(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=500_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print(
        f"{'format':18}{'rows':>9}{'bare s':>9}{'reader s':>10}{'ratio':>7}{'peak MB':>9}   (target: ratio ≤ {TARGET})"
    )
    for form in FORMATS:
        for rows in (options.rows // 4, options.rows):
            content = form.write(rows)
            if read_log(content).channels[0].values.tolist() != form.read_bare(content):
                raise SystemExit(f"{form.name}: the reader and the bare loop disagree")
            # In turns, so that a busy spell slows both.
            turns = [(seconds(form.read_bare, content), seconds(read_log, content)) for _ in range(options.repeats)]
            bare, reader = map(min, zip(*turns, strict=True))
            print(f"{form.name:18}{rows:9}{bare:9.2f}{reader:10.2f}{reader / bare:7.2f}{peak_megabytes(content):9.0f}")


if __name__ == "__main__":
    main()
