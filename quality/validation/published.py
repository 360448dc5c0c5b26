"""The figures that the source documents print, and where each is in a result."""

from dataclasses import dataclass
from decimal import Decimal
from importlib.resources import files
from typing import Any

from metrology import humidity, loading
from metrology.evaluation import evaluate
from metrology.rounding import text, to_places
from metrology.wording import gettext_noop as _

CORRECTION, STANDARD, EXPANDED = _("Correction"), _("Standard uncertainty"), _("Expanded uncertainty")
REFERENCE, OF_REFERENCE = _("Reference value"), _("Standard uncertainty of the reference")
STABILITY, UNIFORMITY = _("Stability"), _("Uniformity")
OF_STABILITY, OF_UNIFORMITY = _("Standard uncertainty of the stability"), _("Standard uncertainty of the uniformity")

EXAMPLES = {
    ("pc-026-annex-as-printed", "PC-026:2019, annex 1, 40 %rh"): (
        (_("Standard's correction"), "points.0.budget.1.estimate", "1.17"),
        (_("Largest residual"), "curves.0.largest_residual", "0.14"),
        (REFERENCE, "points.0.reference", "41.15"),
        (CORRECTION, "points.0.correction", "1.05"),
        (STANDARD, "points.0.standard_uncertainty", "0.419"),
        (EXPANDED, "points.0.expanded_uncertainty", "0.84"),
        (_("Air temperature"), "points.0.reported.air_temperature", "22.91"),
    ),
    ("th-007-annex-temperature", "TH-007, annex 2, 23 °C"): (
        (OF_REFERENCE, "points.0.reference_uncertainty", "0.045"),
        (CORRECTION, "points.0.correction", "-0.18"),
        (STANDARD, "points.0.standard_uncertainty", "0.053"),
        (EXPANDED, "points.0.expanded_uncertainty", "0.11"),
    ),
    ("th-007-annex-humidity", "TH-007, annex 2, 50 %rh"): (
        (OF_REFERENCE, "points.0.reference_uncertainty", "0.65"),
        (CORRECTION, "points.0.correction", "-0.9"),
        (STANDARD, "points.0.standard_uncertainty", "1.08"),
        (EXPANDED, "points.0.expanded_uncertainty", "2.2"),
    ),
    ("dkd-r-5-7-temperature", _("DKD-R 5-7 note, temperature")): (
        (STABILITY, "temperature.stability", "0.0124"),
        (OF_STABILITY, "temperature.u_stability", "0.00716"),
        (UNIFORMITY, "temperature.uniformity", "0.227"),
        (OF_UNIFORMITY, "temperature.u_uniformity", "0.131"),
    ),
    ("dkd-r-5-7-humidity", _("DKD-R 5-7 note, humidity")): (
        (STABILITY, "humidity.stability", "0.23"),
        (OF_STABILITY, "humidity.u_stability", "0.131"),
        (UNIFORMITY, "humidity.uniformity", "0.687", "0.04"),
        (OF_UNIFORMITY, "humidity.u_uniformity", "0.396", "0.024"),
    ),
    ("hysteresis", _("DKD-R 5-7 note, hysteresis")): (
        (_("Standard uncertainty of the hysteresis"), "points.0.budget.-1.standard_uncertainty", "0.0577"),
    ),
    ("two-pressure-table-2", "CENAMEP, table 2"): (
        (REFERENCE, "points.0.reference", "30.01"),
        (CORRECTION, "points.0.correction", "-0.14", "0.14"),
    ),
}


@dataclass(frozen=True)
class Figure:
    source: str
    name: str
    value: float
    expected: str
    # What the source prints, where its own equations give `expected` instead.
    misprint: str = ""

    @property
    def computed(self) -> str:
        return text(to_places(self.value, -int(Decimal(self.expected).as_tuple().exponent)))

    @property
    def agrees(self) -> bool:
        return self.computed == self.expected


def published_figures() -> list[Figure]:
    figures = []
    for (file, source), printed in EXAMPLES.items():
        result = evaluate(loading.from_json(files(__package__).joinpath("examples", f"{file}.json").read_bytes()))
        figures += [Figure(source, name, float(_value_at(result, path)), *values) for name, path, *values in printed]
    return [*figures, *_moist_air_figures()]


def _moist_air_figures() -> list[Figure]:
    pressure = humidity.WATER.vapour_pressure
    paper = "CENAMEP, table 2"
    note = _("DKD-R 5-7 note, 23.098 °C")

    def factor(celsius: float, pascals: float) -> float:
        return humidity.WATER.saturation(celsius, pascals) / pressure(celsius)

    return [
        # The note cuts 2827.7598 short, where it should round.
        Figure(note, _("Vapour pressure (Pa)"), pressure(23.098), "2827.76", "2827.75"),
        Figure(note, _("Relative humidity"), 100 * pressure(12.12) / pressure(23.098), "50.00"),
        Figure(paper, _("Enhancement factor in the saturator"), factor(20.001, 338051), "1.0110"),
        Figure(paper, _("Enhancement factor in the chamber"), factor(20.027, 100900), "1.0040"),
    ]


def _value_at(data: Any, path: str) -> Any:
    for key in path.split("."):
        data = data[int(key)] if isinstance(data, list) else data[key]
    return data
