"""A budget of Rocío's as a model of suncal's."""

from pathlib import Path
from typing import Any

import suncal

CASES = Path(__file__).parents[2] / "tests" / "data" / "cases"
WORKSHEETS = ("pc-026-annex-full-precision", "th-007-annex-humidity")


def worksheet(name: str) -> bytes:
    return (CASES / f"{name}.json").read_bytes()


def counted_terms(point: dict[str, Any]) -> list[dict[str, Any]]:
    return [term for term in point["budget"] if term["standard_uncertainty"] and term["sensitivity"]]


def suncal_model(point: dict[str, Any]) -> Any:
    """suncal is handed each term's standard uncertainty, which Rocío has to work out from the readings."""
    terms = {f"x{position}": term for position, term in enumerate(counted_terms(point))}
    errors = " + ".join(f"({term['sensitivity']!r})*{name}" for name, term in terms.items())
    model = suncal.Model(f"correction = {point['correction']!r} + {errors}")
    for name, term in terms.items():
        variable, uncertainty = model.var(name).measure(0), term["standard_uncertainty"]
        if term["distribution"] == "normal":
            variable.typeb("normal", std=uncertainty)
        else:
            variable.typeb("uniform", a=uncertainty * 3**0.5)  # these worksheets have no third kind
    return model
