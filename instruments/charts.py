from datetime import date
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from instruments.models import CertificateTable, StandardChannel
from lab import charts

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def curve_chart(table: CertificateTable) -> bytes:
    """The certificate's corrections with their U, the fitted curve, and its residuals below."""
    rows, curve = table.rows, table.curve()
    x, y, expanded = ([float(row[key]) for row in rows] for key in ("indication", "correction", "uncertainty"))

    def draw(figure: "Figure") -> None:
        above, below = figure.subplots(2, sharex=True, height_ratios=[2.2, 1])
        along = [min(x) + (max(x) - min(x)) * step / 100 for step in range(101)]
        fitted = _("Curve of degree %(degree)s") % {"degree": curve.degree}
        above.plot(along, [curve.at(level) for level in along], color=charts.WARM, label=fitted)
        above.errorbar(x, y, expanded, fmt="o", color=charts.ACCENT, capsize=3, label=_("Certificate, ± U"))
        above.set_ylabel(f"{_('Correction')} ({table.unit})")
        figure.legend(loc="outside upper right", ncols=2)
        below.axhline(0, color=charts.MUTED, linewidth=0.8)
        below.vlines(x, 0, curve.residuals, color=charts.WARM)
        below.plot(x, curve.residuals, "o", color=charts.WARM)
        reach = max(curve.largest_residual * 1.4, 0.001)
        below.set(xlabel=f"{_('Indication')} ({table.unit})", ylabel=_("Residual"), ylim=(-reach, reach))

    return charts.svg(draw, height=3.9)


def history_chart(channel: StandardChannel, day: date) -> bytes:
    """The corrections of the last six certificates, the newest darkest."""
    tables = channel.standard.history(channel.quantity, day)[-6:]

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for age, table in enumerate(reversed(tables)):
            x, y = zip(
                *sorted((float(row["reference"]), float(row["correction"])) for row in table.rows),
                strict=True,
            )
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
