from datetime import date
from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _

from instruments.models import CertificateTable, StandardChannel
from instruments.studies import Computed, StudyReview
from lab.ui import charts
from metrology.characterization import series_of
from metrology.worksheet import ChamberWorksheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def curve_chart(table: CertificateTable) -> bytes:
    """The certificate's corrections with their U, the fitted curve, and its residuals below."""
    rows, curve = table.rows, table.curve()
    x = [float(row["indication"]) for row in rows]
    y = [float(row["correction"]) for row in rows]
    expanded = [float(row["uncertainty"]) for row in rows]

    def draw(figure: "Figure") -> None:
        above, below = figure.subplots(2, sharex=True, height_ratios=[2.2, 1])
        levels = [min(x) + (max(x) - min(x)) * step / 100 for step in range(101)]
        curve_label = _("Curve of degree %(degree)s") % {"degree": curve.degree}
        above.plot(levels, [curve.at(level) for level in levels], color=charts.WARM, label=curve_label)
        above.errorbar(x, y, expanded, fmt="o", color=charts.ACCENT, capsize=3, label=_("Certificate, ± U"))
        above.set_ylabel(f"{_('Correction')} ({table.unit})")
        figure.legend(loc="outside upper right", ncols=2)
        below.axhline(0, color=charts.MUTED, linewidth=0.8)
        below.vlines(x, 0, curve.residuals, color=charts.WARM)
        below.plot(x, curve.residuals, "o", color=charts.WARM)
        axis_limit = max(curve.largest_residual * 1.4, 0.001)
        below.set(xlabel=f"{_('Indication')} ({table.unit})", ylabel=_("Residual"), ylim=(-axis_limit, axis_limit))

    return charts.svg(draw, height=3.9)


def history_chart(channel: StandardChannel, day: date) -> bytes:
    """The corrections of the last six certificates at the usual air temperature, the newest darkest."""
    current = channel.standard.table_on(channel.quantity, day)
    tables = channel.standard.history_at(current, day)[-6:] if current else []

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for age, table in enumerate(reversed(tables)):
            # In the certificate's order, so that a rising and a falling series draw their loop.
            x = [float(row["reference"]) for row in table.rows]
            y = [float(row["correction"]) for row in table.rows]
            color = charts.ACCENT if age == 0 else charts.MUTED
            label = table.certificate.measured_on.isoformat()
            axes.plot(
                x,
                y,
                marker="osD^vP"[age],
                color=color,
                alpha=1 - age * 0.13,
                linestyle=":" if age else "-",
                label=label,
            )
        axes.set(xlabel=f"{_('Reference value')} ({channel.unit})", ylabel=f"{_('Correction')} ({channel.unit})")
        figure.legend(loc="outside right upper")

    return charts.svg(draw)


def study_chart(review: StudyReview, computed: Computed) -> bytes:
    """Each sensor over time, and its departures from the reference sensor by position."""
    study, sheet = review.study, ChamberWorksheet.model_validate(computed.worksheet)
    series = series_of(sheet)[study.quantity]
    sensors = [sensor for sensor in review.used if sensor.name in series]
    minutes = np.array(sheet.seconds, dtype=float) / 60

    def draw(figure: "Figure") -> None:
        over_time, by_position = figure.subplots(1, 2, width_ratios=[3, 2])
        for place, sensor in enumerate(sensors):
            color = charts.INK if sensor.name == sheet.reference_sensor else f"C{place % 10}"
            over_time.plot(minutes, series[sensor.name], color=color, linewidth=1.1)
            departures = series[sensor.name] - series[sheet.reference_sensor]
            by_position.hlines(place, departures.min(), departures.max(), color=color, linewidth=3, alpha=0.45)
            by_position.plot(departures.mean(), place, "o", color=color)
        over_time.set(xlabel=_("Time (min)"), ylabel=f"{study.get_quantity_display()} ({study.unit})")
        by_position.set_yticks(range(len(sensors)), [(sensor.position or sensor.name)[:28] for sensor in sensors])
        by_position.set(xlabel=f"{_('Departure from the reference')} ({study.unit})", ylim=(len(sensors) - 0.5, -0.5))

    return charts.svg(draw, width=9, height=max(3.1, 0.2 * len(sensors)))
