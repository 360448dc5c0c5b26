"""The readings grid in Chromium. The demo's open run has its last point still to be read."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import Person
from tests.support.pdfs import needs_pdf

pytestmark = [pytest.mark.processes, needs_pdf]

EMPTY = 3
AN_HOUR_PASSES = """
from django.contrib.sessions.backends.db import SessionStore
for key in SessionStore.get_model_class().objects.values_list("pk", flat=True):
    session = SessionStore(key)
    session["seen at"] -= 3601
    session.save()
"""


@pytest.fixture
def at_grid(demo, browser):
    demo.server = demo.serve()

    def open_grid():
        person = Person(browser, demo.address).sign_in("technician", demo.demo_password)
        person.page.get_by_role("row", name="DEMO-3107").get_by_role("link").last.click()
        return person.click("Enter readings")

    return open_grid


def type_in(person, cell, text, then="Enter"):
    cell.focus()
    person.page.keyboard.type(text)
    if then:
        person.page.keyboard.press(then)


def column(person, sheet, index, rows=3):
    return [person.cell(sheet, row, index).input_value() for row in range(rows)]


def test_it_works_like_a_spreadsheet(at_grid):
    one = at_grid()
    one.cell(EMPTY, 0, 0).focus()
    for key, (row, index) in (
        ("ArrowRight", (0, 1)),
        ("ArrowDown", (1, 1)),
        ("Enter", (2, 1)),
        ("Shift+Enter", (1, 1)),
        ("ArrowLeft", (1, 0)),
        ("ArrowUp", (0, 0)),
    ):
        one.page.keyboard.press(key)
        expect(one.cell(EMPTY, row, index)).to_be_focused()

    # A block that does not fit is refused whole; a heading row is passed over.
    one.paste(one.cell(EMPTY, 9, 0), [("30",), ("30",)])
    assert "Nothing was pasted" in one.cell(EMPTY, 9, 0).evaluate("input => input.validationMessage")
    one.paste(one.cell(EMPTY, 0, 0), [("Patrón", "IBC"), ("30,01", "29,4"), ("3032", "abc"), ("3,002", "29.40")])
    one.sees("3032 is outside -10 to 120 %rh", "“abc” is not a number", "Saved, but far from the set point")
    one.click("Compute")
    expect(one.cell(EMPTY, 1, 0)).to_be_focused()

    # What was refused is still there after a reload, and can be mended without a reason.
    one.page.on("dialog", lambda dialog: dialog.accept())
    one.page.reload()
    one.sees("3032 is outside")
    assert (column(one, EMPTY, 0), column(one, EMPTY, 1)) == (["30.01", "3032", "3.002"], ["29.4", "abc", "29.40"])
    type_in(one, one.cell(EMPTY, 1, 0), "30,32")
    type_in(one, one.cell(EMPTY, 1, 1), "29,5")
    one.is_saved()

    # A saved value changes only with a reason.
    type_in(one, one.cell(EMPTY, 2, 0), "30.02")
    expect(one.page.get_by_role("dialog")).to_contain_text("3.002 → 30.02")
    one.page.keyboard.press("Escape")
    expect(one.cell(EMPTY, 2, 0)).to_have_value("3.002")
    type_in(one, one.cell(EMPTY, 2, 0), "30.02")
    one.fill({"Reason": "Decimal slipped"}, "Change").is_saved().sees("Changed readings", "Decimal slipped")

    # A pause saves without leaving the cell, and typing on asks for nothing.
    type_in(one, one.cell(EMPTY, 3, 0), "30,", then=None)
    one.is_saved()
    one.page.keyboard.type("04")
    one.is_saved().page.reload()
    assert column(one, EMPTY, 0, 4) == ["30.01", "30.32", "30.02", "30.04"]
    assert one.errors == []


def test_two_people_lose_nothing(at_grid):
    one, other = at_grid(), at_grid()
    type_in(one, one.cell(EMPTY, 0, 0), "30.01")
    type_in(other, other.cell(EMPTY, 0, 1), "29.4")
    expect(one.cell(EMPTY, 0, 1)).to_have_value("29.4")
    expect(other.cell(EMPTY, 0, 0)).to_have_value("30.01")

    other.context.set_offline(True)
    type_in(other, other.cell(EMPTY, 1, 0), "30.09")
    other.sees("No answer from the server")
    type_in(one, one.cell(EMPTY, 1, 0), "30.02")
    one.is_saved()
    other.context.set_offline(False)
    other.sees("has just saved 30.02 here")
    expect(other.cell(EMPTY, 1, 0)).to_have_value("30.09")
    other.click("Use mine").fill({"Reason": "Mine is from the display"}, "Change").is_saved()
    expect(one.cell(EMPTY, 1, 0)).to_have_value("30.09")


def test_what_is_typed_while_the_server_is_down_outlives_the_tab(at_grid, demo):
    one = at_grid()
    address = one.page.url
    demo.kill(demo.server)
    type_in(one, one.cell(EMPTY, 0, 0), "30,01")
    type_in(one, one.cell(EMPTY, 1, 0), "30,02", then=None)
    one.sees("No answer from the server").page.close()
    demo.serve()
    one.new_tab()
    expect(one.open(address).cell(EMPTY, 1, 0)).to_have_value("30.02")
    assert column(at_grid(), EMPTY, 0) == ["30.01", "30.02", ""]


def test_what_is_typed_after_the_idle_time_out_is_saved_on_signing_in_again(at_grid, demo):
    one = at_grid()
    type_in(one, one.cell(EMPTY, 0, 0), "30,01")
    one.is_saved()
    demo.python(AN_HOUR_PASSES)
    type_in(one, one.cell(EMPTY, 1, 0), "30,02")
    one.sees("You have been signed out")
    type_in(one, one.cell(EMPTY, 2, 0), "30,03", then=None)
    one.click("Sign in again").fill({"User name": "technician", "Password": demo.demo_password}, "Sign in")
    expect(one.cell(EMPTY, 2, 0)).to_have_value("30.03")
    assert column(at_grid(), EMPTY, 0) == ["30.01", "30.02", "30.03"]
    assert len(one.errors) == 1 and "401" in one.errors[0]  # the browser's own note of the one refused request
