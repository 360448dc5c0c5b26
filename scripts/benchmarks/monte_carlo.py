"""Times the Monte Carlo check against suncal's, and against NumPy drawing each term in one call."""

from functools import partial
from typing import Any

import numpy as np
from pytest import approx

from benchmarks.measure import agree, at_least, at_most, in_turns, report
from benchmarks.peer import WORKSHEETS, counted_terms, suncal_model, worksheet
from metrology import loading
from metrology.evaluation import evaluate
from metrology.monte_carlo import COVERAGE

# The mean, the standard uncertainty and the ends of the coverage interval.
Summary = list[float]


def with_rocio(content: bytes, trials: int) -> list[Summary]:
    points = evaluate(loading.from_json(content), trials)["points"]
    return [[point["monte_carlo"][key] for key in ("mean", "standard_uncertainty", "low", "high")] for point in points]


def with_suncal(model: Any, trials: int) -> Summary:
    result = model.monte_carlo(samples=trials)
    interval = result.expand("correction", conf=COVERAGE)
    figures = (result.expected["correction"], result.uncertainty["correction"], interval.low, interval.high)
    return [float(figure) for figure in figures]


def with_numpy(point: dict[str, Any], trials: int) -> Summary:
    random, values = np.random.default_rng(1), np.full(trials, point["correction"])
    for term in counted_terms(point):
        size = abs(term["sensitivity"]) * term["standard_uncertainty"]
        if term["distribution"] == "normal":
            values += random.normal(0, size, trials)
        else:
            values += random.uniform(-size * 3**0.5, size * 3**0.5, trials)
    return [values.mean(), values.std(ddof=1), *np.quantile(values, [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2])]


def compare(name: str, trials: int) -> None:
    content = worksheet(name)
    points = evaluate(loading.from_json(content))["points"]
    models = [suncal_model(point) for point in points]
    rivals = (
        partial(with_rocio, content, trials),
        lambda: [with_suncal(model, trials) for model in models],
        lambda: [with_numpy(point, trials) for point in points],
    )
    for point, own, *others in zip(points, *(rival() for rival in rivals), strict=True):
        # About five standard errors of the difference at an interval's end, which is the noisiest figure.
        tolerance = 20 * point["standard_uncertainty"] / trials**0.5
        for other in others:
            agree(name, own, approx(other, abs=tolerance))
    ours, suncal, numpy = (timing.each_of(len(points)) for timing in in_turns(3, *rivals))
    report(name, f"{ours} against suncal's {suncal}", at_least(suncal.cpu / ours.cpu, 2))
    report("", f"{ours} against NumPy's {numpy}", at_most(ours.cpu / numpy.cpu, 1.2))


def run(small: bool) -> None:
    for name in WORKSHEETS:
        compare(name, 20_000 if small else 1_000_000)
