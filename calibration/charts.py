from collections.abc import Mapping
from statistics import NormalDist
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import numpy as np
from django.utils.translation import gettext as _

from calibration.models import Result, Simulation
from lab.ui import charts
from lab.wording import unit_of
from metrology.quantities import Quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The left and right edges of the plots of the logs, as fractions of the picture's width.
LOG_PLOT = (0.08, 0.985)
_MOST_TICKS = 8

# From the top down.
_LOG_PANELS = (Quantity.HUMIDITY, Quantity.TEMPERATURE)


def corrections_chart(result: Result) -> bytes:
    points = result.data["points"]
    repeats = result.data["repeats"]
    unit = unit_of(result.data["quantity"])

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.axhline(0, color=charts.MUTED, linewidth=0.8)
        x = [point["nominal"] for point in points]
        y = [point["correction"] for point in points]
        expanded = [float(point["reported"]["expanded_uncertainty"]) for point in points]
        if conformity := result.data["conformity"]:
            for sign, label in ((1, _("Tolerance")), (-1, None)):
                axes.axhline(
                    sign * float(conformity["tolerance"]), color=charts.MUTED, linestyle="--", linewidth=1, label=label
                )
        axes.errorbar(x, y, expanded, fmt="o", color=charts.ACCENT, capsize=4, label=_("Correction, ± U"))
        if repeats:
            repeat_x = [repeat["nominal"] for repeat in repeats]
            repeat_y = [repeat["correction"] for repeat in repeats]
            axes.plot(repeat_x, repeat_y, "D", color=charts.WARM, markerfacecolor="none", label=_("Repeat"))
        axes.set(xlabel=f"{_('Set point')} ({unit})", ylabel=f"{_('Correction')} ({unit})")
        axes.margins(x=0.08)
        if len(x) <= _MOST_TICKS:
            axes.set_xticks(x)
        figure.legend(loc="outside upper right", ncols=3)

    return charts.svg(draw, width=5.4, height=3.0)


def histogram(simulation: Simulation, position: int) -> bytes:
    check, point = simulation.points[position], simulation.result.data["points"][position]
    bins = check["histogram"]
    edges = np.linspace(bins["low"], bins["high"], len(bins["counts"]) + 1)
    normal = NormalDist(point["correction"], point["standard_uncertainty"])

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        density = np.array(bins["counts"]) / (check["trials"] * (edges[1] - edges[0]))
        axes.stairs(density, edges, fill=True, color=charts.ACCENT, alpha=0.35, label=_("Monte Carlo"))
        axes.plot(edges, [normal.pdf(at) for at in edges], color=charts.WARM, label=_("Budget, ± U"))
        for sign, end in ((-1, "low"), (1, "high")):
            axes.axvline(check[end], color=charts.ACCENT, linewidth=1.2)
            axes.axvline(
                normal.mean + sign * point["expanded_uncertainty"], color=charts.WARM, linestyle="--", linewidth=1.2
            )
        axes.set(xlabel=f"{_('Correction')} ({unit_of(simulation.result.data['quantity'])})", yticks=[])
        figure.legend(loc="outside upper right", ncols=2)

    return charts.svg(draw, width=5.4, height=2.7)


def logs_chart(analysis: Mapping[str, Any], zone: ZoneInfo) -> bytes:
    """Humidity above and temperature below, in a fixed frame, since the page draws the windows over it."""
    start, end = analysis["span"]

    def draw(figure: "Figure") -> None:
        from matplotlib import dates

        figure.set_layout_engine("none")
        for quantity, bottom in zip(_LOG_PANELS, (0.55, 0.09), strict=True):
            axes = figure.add_axes((LOG_PLOT[0], bottom, LOG_PLOT[1] - LOG_PLOT[0], 0.43))
            traces = [trace for trace in analysis["traces"] if trace["quantity"] == quantity]
            for trace in sorted(traces, key=lambda trace: trace["is_standard"]):
                style: dict[str, Any] = (
                    {"color": charts.INK, "linewidth": 1.4}
                    if trace["is_standard"]
                    else {"color": charts.ACCENT, "linewidth": 0.7, "alpha": 0.45}
                )
                axes.plot(np.array(trace["times"]) / 86400, trace["values"], **style)
            axes.set(xlim=(start / 86400, max(end, start + 60) / 86400), ylabel=unit_of(quantity))
            axes.margins(y=0.14)
            locator = dates.AutoDateLocator(zone)
            axes.xaxis.set(
                major_locator=locator,
                major_formatter=dates.DateFormatter("%H:%M" if end - start < 2 * 86400 else "%m-%d %H:%M", zone),
            )
            axes.tick_params(labelbottom=quantity is _LOG_PANELS[-1])

    return charts.svg(draw, width=9, height=4)
