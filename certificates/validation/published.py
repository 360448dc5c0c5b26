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

EXAMPLES = {
    ("pc-026-annex-as-printed", "PC-026:2019, annex 1, 40 %rh"): (
        (_("Standard's correction"), "points.0.budget.1.estimate", "1.17"),
        (_("Largest residual"), "curves.0.largest_residual", "0.14"),
        (REFERENCE, "points.0.reference", "41.15"),
        (CORRECTION, "points.0.correction", "1.05"),
        (STANDARD, "points.0.standard_uncertainty", "0.419"),
        (EXPANDED, "points.0.expanded_uncertainty", "0.84"),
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
    ("dkd-r-5-7-temperature", "DKD-R 5-7, 15 °C"): (
        (STABILITY, "temperature.stability", "0.0124"),
        (UNIFORMITY, "temperature.uniformity", "0.227"),
    ),
    ("dkd-r-5-7-humidity", "DKD-R 5-7, 50 %rh"): (
        (STABILITY, "humidity.stability", "0.23"),
        (UNIFORMITY, "humidity.uniformity", "0.687", "0.04"),
    ),
    ("hysteresis", "DKD-R 5-7, 10 %rh"): (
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
        figures += [Figure(source, name, _at(result, path), *values) for name, path, *values in printed]
    return [
        *figures,
        Figure("DKD-R 5-7, 23.098 °C", _("Vapour pressure (Pa)"), humidity.WATER.vapour_pressure(23.098), "2827.75"),
    ]


def _at(data: Any, path: str) -> Any:
    for key in path.split("."):
        data = data[int(key)] if isinstance(data, list) else data[key]
    return data
