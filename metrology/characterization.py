"""A chamber's stability and uniformity at one level, after DKD-R 5-7 (09/2018).

It gives both as half-widths, and again as the ranges that PC-026 defines.
"""

import math
from collections.abc import Iterator, Mapping
from decimal import ROUND_CEILING, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metrology.findings import Finding
from metrology.humidity import WATER
from metrology.rounding import text, to_places, to_significant
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _
from metrology.worksheet import ChamberWorksheet

KEY, NAME, EDITION = "dkd-r-5-7", "DKD-R 5-7", "09/2018"
READINGS, MINUTES = 30, 30

Series = Mapping[str, NDArray[np.float64]]


def series_of(sheet: ChamberWorksheet) -> dict[str, Series]:
    """Returns the readings by quantity and sensor. A sensor's humidity is 100 e(dew point) / e(air temperature)."""
    temperature = {name: np.array(series, dtype=float) for name, series in sheet.sensors.items()}
    if sheet.dew_point is None:
        return {"temperature": temperature}
    vapour = WATER.vapour_pressure(np.array(sheet.dew_point, dtype=float), np)
    return {
        "temperature": temperature,
        "humidity": {name: 100 * vapour / WATER.vapour_pressure(air, np) for name, air in temperature.items()},
    }


def characterize(sheet: ChamberWorksheet) -> dict[str, Any]:
    """Returns the stability, uniformity and findings of one level, as JSON data."""
    figures = {quantity: _figures(series, sheet.reference_sensor) for quantity, series in series_of(sheet).items()}
    return {
        "procedure": KEY,
        "edition": EDITION,
        **figures,
        "findings": [finding.as_data() for finding in _findings(sheet)],
    }


def stated_level(figures: Mapping[str, Any], *, as_ranges: bool = False) -> dict[str, str]:
    """Returns one level's figures as a characterization states them: rounded up, to three digits."""
    stated = {"level": text(to_places(figures["level"], 2))}
    for name in ("stability", "uniformity"):
        stated[name] = text(to_significant(figures[f"{name}_range" if as_ranges else name], 3, ROUND_CEILING))
    return stated


def sensors_needed(litres: Decimal) -> int:
    """Returns how many sensors a chamber of this volume needs.

    They go at the corners and the centre, and above 2,000 L at the centre of each face too.
    """
    return 9 if litres <= 2000 else 15


def _figures(series: Series, reference: str) -> dict[str, Any]:
    sensors = [
        {
            "name": name,
            "mean": float(values.mean()),
            # The largest departure from its own mean, and from the reference sensor's simultaneous reading.
            "stability": float(np.abs(values - values.mean()).max()),
            "uniformity": float(np.abs(values - series[reference]).max()),
        }
        for name, values in series.items()
    ]
    largest = {figure: max(float(sensor[figure]) for sensor in sensors) for figure in ("stability", "uniformity")}  # type: ignore[arg-type]
    means = [float(values.mean()) for values in series.values()]
    return {
        "level": float(series[reference].mean()),
        **largest,
        **{f"u_{figure}": half_width / math.sqrt(3) for figure, half_width in largest.items()},
        "stability_range": max(float(np.ptp(values)) for values in series.values()),  # PC-026 3.6
        "uniformity_range": max(means) - min(means),  # PC-026 3.21
        "sensors": sensors,
    }


def _findings(sheet: ChamberWorksheet) -> Iterator[Finding]:
    def finding(code: str, template: str, **values: object) -> Finding:
        return Finding(code, NAME, Sentence.of(template, **values))

    if len(sheet.sensors) < 2:
        yield finding("single_sensor", _("One sensor shows nothing of the uniformity."))
    count = len(sheet.sensors[sheet.reference_sensor])
    if sheet.seconds and count > 1:
        seconds = np.array(sheet.seconds, dtype=float)
        # Each reading stands for one interval: thirty, a minute apart, cover thirty minutes.
        minutes = (seconds[-1] - seconds[0]) * count / (count - 1) / 60
        if minutes < MINUTES - 0.05:
            template = _("The readings cover %(minutes)s minutes; at least %(asked)s are needed.")
            yield finding("too_short", template, minutes=to_places(minutes, 1), asked=MINUTES)
        count = int((np.searchsorted(seconds, seconds + MINUTES * 60, side="right") - np.arange(count)).max())
    if count < READINGS:
        template = _("The number of readings in %(minutes)s minutes is %(count)s; at least %(asked)s are needed.")
        yield finding("too_few_readings", template, count=count, minutes=MINUTES, asked=READINGS)
