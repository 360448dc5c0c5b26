from decimal import Decimal
from functools import partial

import pytest
from django.urls import reverse

from calibration.actions.readings import Entry, enter_readings
from calibration.grid import Grid
from calibration.models import Reading, ReadingChange
from lab.audit.recording import history
from tests.support.threads import at_once


@pytest.fixture
def run(lab):
    return lab.set_up(lab.receive())


@pytest.fixture
def cells(run):
    return [str(cell) for cell, _ in Grid(run).cells()]


def enter(user, run, cell, typed, version=0, reason="", **flags):
    return enter_readings(user, run, [Entry(cell, typed, version, **flags)], reason)[0]


@pytest.mark.parametrize(
    ("typed", "stored"), [("39,90", "39.90"), (" 39.90\u00a0", "39.90"), ("+40", "40"), ("−0,5", "-0.5"), (",5", "0.5")]
)
def test_a_reading_is_stored_as_typed(lab, run, cells, typed, stored):
    enter(lab.technician, run, cells[0], typed)
    assert str(Reading.objects.get().value) == stored


@pytest.mark.parametrize(
    "typed", ["abc", "NaN", "inf", "1e2", "40.1.2", "1.000,5", "40 1", "4_0", "٤٠", "3032", "-50", "4\x000", "9" * 400]
)
def test_a_bad_cell_is_refused_and_its_neighbour_is_saved(lab, run, cells, typed):
    bad, good = enter_readings(lab.technician, run, [Entry(cells[0], typed), Entry(cells[1], "40")])
    assert (bad.verdict, good.verdict) == ("invalid", "saved")
    assert "is not a number" in bad.message or "Check the decimal mark" in bad.message
    assert Reading.objects.get().row == 2


def test_a_change_needs_a_reason_and_keeps_the_old_value(lab, run, cells):
    other = lab.person("other", "technician")
    enter(lab.technician, run, cells[0], "39.98")
    assert enter(other, run, cells[0], "39.89", 1).verdict == "needs_reason"
    assert enter(other, run, cells[0], "", 1, "  ").verdict == "needs_reason"
    assert Reading.objects.get().value == Decimal("39.98")
    assert enter(other, run, cells[0], "39.89", 1, "Digits swapped").verdict == "saved"
    change = ReadingChange.objects.get()
    assert (change.old_value, change.old_entered_by) == (Decimal("39.98"), lab.technician)
    assert (change.new_value, change.changed_by, change.reason) == (Decimal("39.89"), other, "Digits swapped")
    event = history(run).first()
    assert (list(event.before.values()), list(event.after.values()), event.reason) == (
        ["39.98"],
        ["39.89"],
        "Digits swapped",
    )


def test_only_ones_own_fresh_entry_can_be_finished_without_a_reason(lab, run, cells):
    enter(lab.technician, run, cells[0], "39")
    assert (
        enter(lab.person("other", "technician"), run, cells[0], "39.9", 1, still_typing=True).verdict == "needs_reason"
    )
    assert enter(lab.technician, run, cells[0], "39.9", 1, still_typing=True).verdict == "saved"
    assert ReadingChange.objects.get().old_value == 39
    Reading.objects.update(entered_at="2020-01-01T00:00Z")
    assert enter(lab.technician, run, cells[0], "39.98", 2, still_typing=True).verdict == "needs_reason"


def test_a_request_sent_twice_changes_nothing(lab, run, cells):
    assert [enter(lab.technician, run, cells[0], "39.98").verdict for _ in range(2)] == ["saved", "saved"]
    assert Reading.objects.get().version == 1


def test_of_several_people_in_one_cell_one_is_saved_and_no_value_is_lost(transactional_db, lab, run, cells):
    people = [lab.person(f"person{number}", "technician") for number in range(6)]
    outcomes = at_once(
        [
            partial(enter_readings, person, run, [Entry(cells[0], f"40.{number}"), Entry(cells[number + 1], "40")])
            for number, person in enumerate(people)
        ]
    )
    assert sorted(shared.verdict for shared, _ in outcomes) == ["conflict"] * 5 + ["saved"]
    assert [own.verdict for _, own in outcomes] == ["saved"] * 6
    recorded = {value for event in history(run).filter(action__startswith="Reading") for value in event.after.values()}
    assert recorded >= {f"40.{number}" for number in range(6)}


def test_approval_locks_what_the_certificate_rests_on_and_no_more(lab):
    first, second = lab.receive(), lab.receive()
    lab.approved(lab.measured(first, second))
    assert lab.retype(first, "instrument", "40.0").verdict == "invalid"
    assert lab.retype(second, "standard_1", "40.00").verdict == "invalid"
    assert lab.retype(second, "air_temperature", "23.00").verdict == "invalid"
    assert lab.retype(second, "instrument", "40.0").verdict == "saved"


def test_a_cell_of_another_run_is_refused(lab, cells):
    assert enter(lab.technician, lab.set_up(lab.receive()), cells[0], "40").verdict == "invalid"
    assert not Reading.objects.exists()


@pytest.mark.parametrize(
    "body", ["", "[]", '{"entries": [{"cell": 1}]}', '{"entries": [{"cell": "a", "typed": null}]}']
)
def test_a_malformed_request_is_a_400(lab, run, as_, body):
    assert (
        as_(lab.technician).post(reverse("reading-cells", args=[run.pk]), body, "application/json").status_code == 400
    )


def test_a_signatory_may_look_but_not_type(lab, run, cells, as_):
    url, body = reverse("reading-cells", args=[run.pk]), {"entries": [{"cell": cells[0], "typed": "40"}]}
    assert as_(lab.signatory).get(url).json() == {"cells": {}}
    assert as_(lab.signatory).post(url, body, "application/json").status_code == 403
