"""A person with no pointer."""

import re

from playwright.sync_api import expect

from tests.support.browser import Person

MOST_TABS = 300
_WHICH_WAY = """target => target === document.activeElement ? null
    : document.activeElement.compareDocumentPosition(target) & Node.DOCUMENT_POSITION_FOLLOWING ? "Tab" : "Shift+Tab"
"""


class Typist(Person):
    """Takes over a person's browser. Reaches each control with Tab, and works it with real key presses."""

    def __init__(self, person):
        vars(self).update(vars(person))

    def reach(self, control):
        expect(control).to_be_visible()
        handle = control.element_handle()
        for _ in range(MOST_TABS):
            if (key := handle.evaluate(_WHICH_WAY)) is None:
                return self.page.keyboard
            self.page.keyboard.press(key)
        raise AssertionError(f"Tab never reaches {control}")

    def click(self, *names):
        for name in names:
            link, button = (self.page.get_by_role(role, name=name, exact=True) for role in ("link", "button"))
            keyboard = self.reach(link.or_(button).first)
            with self.page.expect_navigation():
                keyboard.press("Enter")
        return self

    def download(self, name):
        keyboard = self.reach(self.page.get_by_role("link", name=name, exact=True).first)
        with self.page.expect_download() as download:
            keyboard.press("Enter")
        return download.value.path().read_bytes()

    def fill(self, values, button=None, within=None):
        scope = self.page.get_by_role("group", name=within, exact=True) if within else self.page.locator("main")
        for label, value in values.items():
            keyboard = self.reach(scope.get_by_label(re.compile(rf"^\s*{re.escape(label)}")).first)
            keyboard.type(" " if value is True else str(value))  # typing also chooses in a list
        return self.click(button) if button else self
