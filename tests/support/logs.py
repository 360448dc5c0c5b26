"""Constructed logs of a short run: 30, 60 and 30 %rh, for fifty minutes each."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from django.core.files.uploadedfile import SimpleUploadedFile

_PROGRAMME = ((0, 50), (10, 30), (60, 30), (70, 60), (120, 60), (130, 30), (180, 30), (190, 50))
START = datetime(2025, 3, 20, 13, tzinfo=UTC)


def log(error=0.0, *, start=START, zone="America/Lima", ahead=0, every=60, head=(), stamp="%Y-%m-%d %H:%M:%S"):
    """The lines of a file. `ahead` is in minutes, and `every` in seconds."""
    lines = [*head, "Time,Temperature (°C),Humidity (%RH)"]
    for second in range(0, 190 * 60, every):
        shown = (start + timedelta(seconds=second)).astimezone(ZoneInfo(zone)) + timedelta(minutes=ahead)
        humidity = np.interp(second / 60, *zip(*_PROGRAMME, strict=True)) + error
        lines.append(f"{shown:{stamp}},22.50,{humidity:.2f}")
    return lines


def upload(name, lines, encoding="utf-8"):
    return SimpleUploadedFile(name, lines if isinstance(lines, bytes) else "\r\n".join(lines).encode(encoding))
