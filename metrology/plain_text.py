"""A result as plain text, for a terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from metrology.results import Result
from metrology.rounding import budget_figure, estimate_figure, text, to_places


def describe(result: Result) -> str:
    data, procedure = result.as_data(), result.procedure
    unit = data["unit"]
    columns = ["indication", "reference", "correction", "expanded_uncertainty"]
    rows = [[f"{point['nominal']:g}", *(point["reported"][name] for name in columns)] for point in data["points"]]
    sections = [
        f"{procedure.issuer} {procedure.name}:{procedure.edition}, {data['quantity']} in {unit}",
        _table(["Set point", "Indication", "Reference", "Correction", "U (k = 2)"], rows),
        *(_budget(point, unit) for point in data["points"]),
    ]
    if result.findings:
        listed = (f"- {finding} [{finding.code}, {finding.clause}]" for finding in result.findings)
        sections.append("\n".join(["Findings", *listed]))
    return "\n\n".join(sections)


def _budget(point: Mapping[str, Any], unit: str) -> str:
    air = point["reported"].get("air_temperature")
    rows = [
        [
            term["term"],
            estimate_figure(term["estimate"]),
            budget_figure(term["standard_uncertainty"]),
            f"{term['sensitivity']:g}",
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
        f"U = {point['reported']['expanded_uncertainty']} {unit}",
    ]
    return "\n".join(lines)


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(len(cell) for cell in column) for column in zip(headings, *rows, strict=True)]
    is_words = [cell[0].isalpha() for cell in rows[0]]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if words else cell.rjust(width)
            for cell, width, words in zip(row, widths, is_words, strict=True)
        ).rstrip()
        for row in (headings, *rows)
    )
