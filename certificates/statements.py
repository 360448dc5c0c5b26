"""What a certificate says of its uncertainties and its decision rule. The PDF and the DCC say the same."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from lab.templatetags.lab import estimate, unit


def coverage_statement(content: Mapping[str, Any]) -> str:
    rows = [(result["quantity"], row) for result in content["results"] for row in result["rows"]]
    points_covering_more = [
        f"{estimate(row['nominal'])} {unit(quantity)}" for quantity, row in rows if row.get("covers_more")
    ]
    if any("coverage_factor" in row for _quantity, row in rows):
        sentences = [
            _(
                "It is the combined standard uncertainty multiplied by a coverage factor k for a coverage probability "
                "of about 95 %. Where the results give no other, k = 2. Any other is that of Student's t "
                "distribution, with the effective degrees of freedom given beside it (EA-4/02, annex E)."
            )
        ]
    elif len(points_covering_more) == len(rows):
        points_covering_more = []
        sentences = [
            _(
                "It is the combined standard uncertainty multiplied by the coverage factor k = 2. Rectangular "
                "contributions dominate it, so the coverage probability is at least 95 %."
            )
        ]
    else:
        sentences = [
            _(
                "It is the combined standard uncertainty multiplied by the coverage factor k = 2, which for a normal "
                "distribution gives a coverage probability of about 95 %."
            )
        ]
    if points_covering_more:
        message = _("At %(points)s rectangular contributions dominate it, so the probability is at least 95 %%.")
        sentences.append(message % {"points": "; ".join(dict.fromkeys(points_covering_more))})
    sentences.append(
        _("It was evaluated according to JCGM 100:2008 (GUM), and does not include the item's long-term drift.")
    )
    return " ".join(sentences)


def decision_statement(content: Mapping[str, Any]) -> str:
    """The sentences that introduce the decision rule. The rule itself follows them."""
    scope = _("The statement is the worst outcome among the points calibrated, and applies only to them.")
    if content.get("is_rule_agreed"):
        rule = _(
            "The decision rule agreed with the customer, for the correction C and its expanded uncertainty U as "
            "printed, is:"
        )
    else:
        rule = _("The decision rule applied, for the correction C and its expanded uncertainty U as printed, is:")
    return f"{scope} {rule}"


def rests_on_unaccredited(content: Mapping[str, Any], result: Mapping[str, Any]) -> bool:
    """Whether a table's statement of conformity takes in a point that is outside the scope."""
    return bool(content["has_unaccredited"]) and any(row["in_scope"] is False for row in result["rows"])
