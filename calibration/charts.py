from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from calibration.models import Result
from lab import charts
from lab.wording import unit_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def corrections_chart(result: Result) -> bytes:
    points, repeats, unit = result.data["points"], result.data["repeats"], unit_of(result.data["quantity"])

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.axhline(0, color=charts.MUTED, linewidth=0.8)
        x, y, expanded = ([point[key] for point in points] for key in ("nominal", "correction", "expanded_uncertainty"))
        axes.errorbar(x, y, expanded, fmt="o", color=charts.ACCENT, capsize=4, label=_("Correction, ± U"))
        if repeats:
            again = ([repeat[key] for repeat in repeats] for key in ("nominal", "correction"))
            axes.plot(*again, "D", color=charts.WARM, markerfacecolor="none", label=_("Repeat"))
        axes.set(xlabel=f"{_('Set point')} ({unit})", ylabel=f"{_('Correction')} ({unit})")
        axes.margins(x=0.08)
        figure.legend(loc="outside upper right", ncols=2)

    return charts.svg(draw, width=5.4, height=2.7)
