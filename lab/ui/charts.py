"""The look of every chart, and its delivery as SVG."""

import threading
from collections.abc import Callable
from io import BytesIO
from typing import TYPE_CHECKING

from django.conf import settings
from django.http import HttpResponse

from lab.numbers import marked

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, ACCENT, WARM, MUTED, GRID = "#1c2733", "#0f5f7a", "#b4530a", "#5b6876", "#e3e8ec"

_STYLE = {
    "font.family": ["Roboto", "DejaVu Sans"],
    "font.size": 10,
    "text.color": INK,
    "text.parse_math": False,  # a $ in someone's name is not a formula
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "svg.hashsalt": "rocio",
}
# matplotlib's style is global, and the web server has threads.
_drawing = threading.Lock()


def svg(draw: Callable[["Figure"], None], *, width: float = 6.4, height: float = 3.2) -> bytes:
    import matplotlib  # a third of a second, which only a chart should pay
    from matplotlib.figure import Figure
    from matplotlib.font_manager import fontManager
    from matplotlib.ticker import ScalarFormatter

    class Marked(ScalarFormatter):
        def __call__(self, value: float, position: int | None = None) -> str:
            return marked(super().__call__(value, position))

    with _drawing, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        regular = str(settings.FONTS / "Roboto-Regular.ttf")
        if not any(font.fname == regular for font in fontManager.ttflist):
            fontManager.addfont(regular)
        figure = Figure(figsize=(width, height), layout="constrained")
        draw(figure)
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                if type(axis.get_major_formatter()) is ScalarFormatter:
                    axis.set_major_formatter(Marked())
        picture = BytesIO()
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return picture.getvalue()


def chart_response(picture: bytes) -> HttpResponse:
    policy = "default-src 'none'; style-src 'unsafe-inline'"  # matplotlib styles each element inline
    return HttpResponse(picture, content_type="image/svg+xml", headers={"Content-Security-Policy": policy})
