import math
from collections.abc import Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.translation import gettext as _

from instruments.models import StandardChannel
from instruments.trends import Level
from lab.ui import charts
from metrology.budget import COVERAGE_FACTOR

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_YEARS_AHEAD = 2
_MARGIN = timedelta(days=10)


def trend_chart(channel: StandardChannel, levels: Sequence[Level]) -> bytes:
    """A small plot for each level: the corrections with their U, the limits, and the trend with its band."""
    columns = 2 if len(levels) == 4 else min(len(levels), 3)
    rows = math.ceil(len(levels) / columns)
    first_year = min(level.days[0] for level in levels).year
    last_year = levels[0].days[-1].year + _YEARS_AHEAD + 1

    def draw(figure: "Figure") -> None:
        from matplotlib import dates

        plots = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flatten()
        for axes, level in zip(plots, levels, strict=False):
            expanded = [COVERAGE_FACTOR * observation.standard_uncertainty for observation in level.history]
            axes.errorbar(
                level.days,
                [observation.as_left for observation in level.history],
                expanded,
                fmt="o",
                color=charts.ACCENT,
                capsize=3,
                markersize=4,
            )
            for day, observation in zip(level.days, level.history, strict=True):
                if observation.as_found != observation.as_left:
                    axes.plot(
                        [day], [observation.as_found], "o", color=charts.ACCENT, markerfacecolor="white", markersize=5
                    )
            if trend := level.trend:
                adjusted = [
                    observation.years for observation in level.history if observation.as_found != observation.as_left
                ]
                start = adjusted[-1] if adjusted else level.history[0].years
                years = np.linspace(start - level.history[-1].years, _YEARS_AHEAD, 30)
                line = np.array([trend.at(offset) for offset in years])
                band = COVERAGE_FACTOR * np.array([trend.uncertainty_at(offset) for offset in years])
                days = [level.day_after(offset) for offset in years]
                axes.plot(days, line, color=charts.WARM, linewidth=1.2)
                axes.fill_between(days, line - band, line + band, color=charts.WARM, alpha=0.1, linewidth=0)
            if level.limit:
                for sign in (1, -1):
                    axes.axhline(sign * float(level.limit), color=charts.INK, linestyle="--", linewidth=0.9)
            axes.set_title(f"{level.level} {channel.unit}".replace("-", "−"), fontsize=10, loc="left")
            axes.xaxis.set(
                major_locator=dates.YearLocator(1 + (last_year - first_year) // 4),
                major_formatter=dates.DateFormatter("%Y"),
            )
            axes.tick_params(labelbottom=True, labelsize=9)
        span: Any = (date(first_year, 1, 1), date(last_year, 1, 1))
        plots[0].set_xlim(span)
        for unused in plots[len(levels) :]:
            unused.set_visible(False)
        figure.supylabel(f"{_('Correction')} ({channel.unit})", fontsize=10)

    return charts.svg(draw, width=min(4.2 * columns, 8.4) + 0.4, height=2.1 * rows + 0.2)


def control_chart(channel: StandardChannel) -> bytes:
    checks = list(channel.standard.checks_of(channel.quantity)[:100])

    def draw(figure: "Figure") -> None:
        from matplotlib import dates

        axes = figure.subplots()
        days: Any = [check.checked_on for check in checks]
        values = [float(check.en) for check in checks]
        axes.axhspan(-1, 1, color=charts.ACCENT, alpha=0.07, linewidth=0)
        for limit in (1, -1):
            axes.axhline(limit, color=charts.INK, linestyle="--", linewidth=0.9)
        axes.plot(days, values, color=charts.MUTED, linewidth=0.8)
        axes.scatter(
            days, values, color=[charts.WARM if check.has_failed else charts.ACCENT for check in checks], zorder=3
        )
        axes.xaxis.set(
            major_locator=dates.AutoDateLocator(minticks=2, maxticks=5), major_formatter=dates.DateFormatter("%Y-%m-%d")
        )
        if days:  # or checks of one day would be marked off in hours or years
            axes.set_xlim(days[-1] - _MARGIN, days[0] + _MARGIN)
        axes.set_ylabel("En")

    return charts.svg(draw, width=7, height=2.4)
