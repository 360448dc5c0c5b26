"""Whether a series of results was taken before or after an adjustment."""

import re
from collections.abc import Sequence
from enum import Enum

from instruments.dcc.tree import Element, every, first_text, label_of, line_of, of_kind
from instruments.dcc.vocabulary import ERROR, INDICATION
from metrology.wording import MetrologyError, gettext_noop


class Stage(Enum):
    BEFORE = "before"
    AFTER = "after"


_STATUSES = {
    "beforeAdjustment": Stage.BEFORE,
    "beforeRepair": Stage.BEFORE,
    "afterAdjustment": Stage.AFTER,
    "afterRepair": Stage.AFTER,
}
# Some issuers say it only in a heading, and their two series must not be taken for one.
_HEADINGS = {
    Stage.BEFORE: re.compile(r"before.?adjust|(\b|_)as.?found|antes del? ajust|\bvor (der )?justi?[ae]", re.I),
    Stage.AFTER: re.compile(r"after.?adjust|(\b|_)as.?left|despu[eé]s del? ajust|\bnach (der )?justi?[ae]", re.I),
}


def stage_of(holders: Sequence[Element]) -> Stage | None:
    """Returns the stage of a table of results, or None if the DCC does not say.

    `holders` are a table's quantities and what encloses them, innermost first.
    """
    if own := [holder for holder in holders if holds_results(holder)]:
        return _STATUSES[first_text(own[0], "dcc:status")]
    if conditions := _conditions(holders):
        stages = {_stage_under(condition) for condition in conditions}
        if len(stages) > 1:
            raise MetrologyError(
                gettext_noop("The results at line %(line)s are marked as both before and after adjustment."),
                line=line_of(holders[0]),
            )
        return stages.pop()
    for holder in holders:
        if named := [stage for stage, heading in _HEADINGS.items() if heading.search(label_of(holder))]:
            return named[0] if len(named) == 1 else None  # "as found and as left": it was not adjusted
    return None


def holds_results(condition: Element) -> bool:
    """Whether a condition has a status and a table of results, which is how PTB records an adjustment."""
    has_status = first_text(condition, "dcc:status") in _STATUSES
    return has_status and any(of_kind(condition, "dcc:data//dcc:quantity", kind) for kind in (INDICATION, ERROR))


def _stage_under(condition: Element) -> Stage:
    """Returns the stage of the results that a condition applies to.

    Where the condition has a table of its own, its status is that table's, and the results are of the other stage.
    """
    stage = _STATUSES[first_text(condition, "dcc:status")]
    if holds_results(condition):
        return Stage.AFTER if stage is Stage.BEFORE else Stage.BEFORE
    return stage


def _conditions(holders: Sequence[Element]) -> list[Element]:
    """The conditions with a status that the table refers to, or else the nearest ones."""
    if referred := {name for holder in holders for name in holder.get("refId", "").split()}:
        everywhere = _with_status(holders[-1], ".//dcc:influenceCondition")
        if found := [condition for condition in everywhere if condition.get("id") in referred]:
            return found
    names = {holder.get("id") for holder in holders}
    for holder in holders:
        near = _with_status(holder, "dcc:influenceConditions/dcc:influenceCondition")
        if near:
            return [condition for condition in near if names & set(condition.get("refId", "").split())] or near
    return []


def _with_status(element: Element, path: str) -> list[Element]:
    return [condition for condition in every(element, path) if first_text(condition, "dcc:status") in _STATUSES]
