"""Constructed logs of a short run: 30, 60 and 30 %rh, for fifty minutes each."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.laboratory import days_ago

_PROGRAMME = ((0, 50), (10, 30), (60, 30), (70, 60), (120, 60), (130, 30), (180, 30), (190, 50))


def morning():
    """Of the day on which the `lab` fixture's runs are dated."""
    return datetime.combine(days_ago(5), time(13), UTC)


def _humidity_at(second):
    return np.interp(second / 60, *zip(*_PROGRAMME, strict=True))


def log(error=0.0, *, start=None, zone="America/Lima", ahead=0, every=60, head=(), stamp="%Y-%m-%d %H:%M:%S"):
    """The lines of a file. `ahead` is in minutes, and `every` in seconds."""
    start, lines = start or morning(), [*head, "Time,Temperature (°C),Humidity (%RH)"]
    for second in range(0, 190 * 60, every):
        shown = (start + timedelta(seconds=second)).astimezone(ZoneInfo(zone)) + timedelta(minutes=ahead)
        lines.append(f"{shown:{stamp}},22.50,{_humidity_at(second) + error:.2f}")
    return lines


def generator_log(headings="Saturator pressure (kPa),Chamber pressure (kPa),Saturator temp (°C),Chamber temp (°C)"):
    """With both at 20 °C, the humidity is nearly the ratio of the pressures."""
    stamps = [line.partition(",")[0] for line in log()[1:]]
    rows = [f"{at},{10089.2 / _humidity_at(60 * row):.3f},100.892,19.995,20.030" for row, at in enumerate(stamps)]
    return [f"Time,{headings}", *rows]


def upload(name, lines, encoding="utf-8"):
    return SimpleUploadedFile(name, lines if isinstance(lines, bytes) else "\r\n".join(lines).encode(encoding))
