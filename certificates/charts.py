from collections.abc import Sequence
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from certificates.models import Certificate
from lab.ui import charts
from lab.wording import unit_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def history_chart(certificates: Sequence[Certificate], quantity: str) -> bytes:
    """An instrument's corrections at each calibration, newest first, as it left the laboratory."""

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.axhline(0, color=charts.MUTED, linewidth=0.8)
        series = [
            (one, result) for one in certificates for result in one.final_results if result["quantity"] == quantity
        ]
        for age, (certificate, result) in enumerate(series[:6]):
            rows = sorted(result["rows"], key=lambda row: float(row["reference"]))
            x, y, expanded = (
                [float(row[key]) for row in rows] for key in ("reference", "correction", "expanded_uncertainty")
            )
            color, label = charts.MUTED if age else charts.ACCENT, certificate.content["run"]["finished_on"]
            axes.errorbar(
                x,
                y,
                None if age else expanded,
                marker="osD^vP"[age],
                color=color,
                alpha=1 - age * 0.13,
                linestyle=":" if age else "-",
                capsize=3,
                label=label,
            )
        axes.set(
            xlabel=f"{_('Reference value')} ({unit_of(quantity)})", ylabel=f"{_('Correction')} ({unit_of(quantity)})"
        )
        figure.legend(loc="outside upper center", ncols=3)

    return charts.svg(draw, width=4.8, height=3.2)
