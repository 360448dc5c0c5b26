"""A result as plain text, for a terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from metrology import characterization, conformity
from metrology.budget import COVERAGE_FACTOR
from metrology.procedures import PROCEDURES
from metrology.quantities import CALIBRATABLE
from metrology.rounding import budget_figure, estimate_figure, percent_figure, sensitivity_figure, text, to_places


def describe(data: Mapping[str, Any]) -> str:
    """Returns the result of `evaluate` as text, with its tables and findings."""
    sections = _chamber(data) if data["procedure"] == characterization.KEY else _calibration(data)
    if data["findings"]:
        listed = (f"- {finding['message']} [{finding['code']}, {finding['clause']}]" for finding in data["findings"])
        sections.append("\n".join(["Findings", *listed]))
    return "\n\n".join(sections)


def _calibration(data: Mapping[str, Any]) -> list[str]:
    unit = data["unit"]
    columns = ["indication", "reference", "correction", "expanded_uncertainty"]
    rows = [[f"{point['nominal']:g}", *(point["reported"][name] for name in columns)] for point in data["points"]]
    headings = ["Set point", "Indication", "Reference", "Correction", "U (k = 2)"]
    if any("coverage_factor" in point["reported"] for point in data["points"]):
        headings[-1:] = ["U", "k"]
        rows = [[*row, _factor(point)] for row, point in zip(rows, data["points"], strict=True)]
    sections = [
        f"{PROCEDURES[data['procedure']].name}, edition {data['edition']}: {data['quantity']} in {unit}",
        _table(headings, rows),
        *(_budget(point, unit) for point in data["points"]),
    ]
    if judged := data["conformity"]:
        sections.append(
            f"Tolerance ±{judged['tolerance']} {unit}: {conformity.OUTCOMES[judged['outcome']]}. "
            f"{conformity.RULES[judged['rule']]}"
        )
    if data["is_report"]:
        sections.append("U exceeds the required accuracy, so the title is “Informe de calibración”.")
    return sections


def _factor(point: Mapping[str, Any]) -> str:
    return str(point["reported"].get("coverage_factor", COVERAGE_FACTOR))


def _chamber(data: Mapping[str, Any]) -> list[str]:
    names = ["stability", "u_stability", "uniformity", "u_uniformity", "stability_range", "uniformity_range"]
    rows = [
        [
            f"{quantity} in {quantity.unit}",
            estimate_figure(data[quantity]["level"]),
            *(budget_figure(data[quantity][name]) for name in names),
        ]
        for quantity in CALIBRATABLE
        if quantity in data
    ]
    return [
        f"{characterization.NAME}, edition {data['edition']}",
        _table(
            ["Quantity", "Level", "Stability ±", "u", "Uniformity ±", "u", "Stability range", "Uniformity range"], rows
        ),
    ]


def _budget(point: Mapping[str, Any], unit: str) -> str:
    air = point["reported"].get("air_temperature")
    rows = [
        [
            f"added: {term['label']}" if term["term"].startswith("added.") else term["term"],
            estimate_figure(term["estimate"]),
            budget_figure(term["standard_uncertainty"]),
            sensitivity_figure(term["sensitivity"]),
            term["distribution"],
            text(to_places(term["share"], 1)),
            term["clause"],
        ]
        for term in point["budget"]
    ]
    lines = [
        f"Budget at {point['nominal']:g} {unit}" + (f", air at {air} °C" if air else ""),
        _table(["Term", "Estimate", "u", "Sensitivity", "Distribution", "Share %", "Clause"], rows),
        f"Correction {point['reported']['correction']} {unit}, "
        f"u = {budget_figure(point['standard_uncertainty'])} {unit}, "
        f"U = {point['reported']['expanded_uncertainty']} {unit}"
        + (", raised to the CMC" if point["raised_to_cmc"] else ""),
    ]
    freedom = point["degrees_of_freedom"]
    shown_freedom = f"{freedom:.0f}" if freedom and freedom < 1000 else "> 1000"
    lines.append(
        f"u(reference) = {budget_figure(point['reference_uncertainty'])} {unit}; "
        f"effective degrees of freedom {shown_freedom}; "
        f"k = {_factor(point)} covers {percent_figure(point['coverage_probability'])} %"
    )
    if point["in_scope"] is False:
        lines.append("Outside the laboratory's scope: not accredited")
    if judged := point["conformity"]:
        lines.append(
            f"{conformity.OUTCOMES[judged['outcome']]}; probability of conformity "
            f"{percent_figure(judged['probability'])} %"
        )
    if check := point.get("monte_carlo"):
        lines.append(
            f"Monte Carlo, {check['trials']} trials: u = {budget_figure(check['standard_uncertainty'])} {unit}, "
            f"95.45 % from {estimate_figure(check['low'])} to {estimate_figure(check['high'])} {unit}"
        )
    return "\n".join(lines)


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(len(cell) for cell in column) for column in zip(headings, *rows, strict=True)]
    is_words = [cell[0].isalpha() for cell in rows[0]]
    lines = []
    for row in (headings, *rows):
        cells = [
            cell.ljust(width) if words else cell.rjust(width)
            for cell, width, words in zip(row, widths, is_words, strict=True)
        ]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)
