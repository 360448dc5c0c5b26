"""Times a point's budget, from the worksheet's JSON to the result, against suncal's GUM calculation."""

from typing import Any

from pytest import approx

from benchmarks.measure import agree, at_least, in_turns, report
from benchmarks.peer import WORKSHEETS, suncal_model, worksheet
from metrology import loading
from metrology.evaluation import evaluate

# One evaluation is too short to time alone.
REPEATS = 20


def compare(name: str, turns: int) -> None:
    content = worksheet(name)
    points = evaluate(loading.from_json(content))["points"]
    models = [suncal_model(point) for point in points]

    def with_suncal() -> list[Any]:
        return [model.calculate_gum() for model in models]

    for point, result in zip(points, with_suncal(), strict=True):
        figures = [float(result.expected["correction"]), float(result.uncertainty["correction"])]
        agree(name, [point["correction"], point["standard_uncertainty"]], approx(figures, rel=1e-9))
    ours, theirs = in_turns(turns, lambda: [evaluate(loading.from_json(content)) for _ in range(REPEATS)], with_suncal)
    ours, theirs = ours.each_of(REPEATS * len(points)), theirs.each_of(len(points))
    report(name, f"{ours} against {theirs} a point", at_least(theirs.cpu / ours.cpu, 50))


def run(small: bool) -> None:
    for name in WORKSHEETS:
        compare(name, 1 if small else 5)
