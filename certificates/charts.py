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
        series = []
        for certificate in certificates:
            for result in certificate.final_results:
                if result["quantity"] == quantity:
                    series.append((certificate, result))
        for age, (certificate, result) in enumerate(series[:6]):
            rows = sorted(result["rows"], key=lambda row: float(row["reference"]))
            references = [float(row["reference"]) for row in rows]
            corrections = [float(row["correction"]) for row in rows]
            expanded = [float(row["expanded_uncertainty"]) for row in rows]
            is_latest = age == 0
            axes.errorbar(
                references,
                corrections,
                expanded if is_latest else None,
                marker="osD^vP"[age],
                color=charts.ACCENT if is_latest else charts.MUTED,
                alpha=1 - age * 0.13,
                linestyle="-" if is_latest else ":",
                capsize=3,
                label=certificate.content["run"]["finished_on"],
            )
        axes.set(
            xlabel=f"{_('Reference value')} ({unit_of(quantity)})", ylabel=f"{_('Correction')} ({unit_of(quantity)})"
        )
        figure.legend(loc="outside upper center", ncols=3)

    return charts.svg(draw, width=4.8, height=3.2)
