import json

from metrology import loading
from metrology.evaluation import evaluate
from tests.support.product import CASES


def case(name="pc-026-annex-as-printed"):
    return json.loads((CASES / f"{name}.json").read_text())


def result_of(sheet, trials=None):
    return evaluate(loading.from_data(sheet), trials)


def terms_of(point):
    return {term["term"]: term["standard_uncertainty"] for term in point["budget"]}


def edited(sheet, path, value):
    """`path` is dotted, such as "points.0.nominal". A value of ... removes the key."""
    *parents, last = (int(part) if part.isdigit() else part for part in path.split("."))
    target = sheet
    for part in parents:
        target = target[part]
    if value is ...:
        del target[last]
    else:
        target[last] = value
    return sheet
