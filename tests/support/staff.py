"""The demo's staff in the browser."""

from tests.support.browser import Person

ROOM = {"Lowest temperature": 22, "Highest temperature": 24, "Lowest humidity": 50, "Highest humidity": 60}


def signed_in(browser, demo, username):
    return Person(browser, demo.address).sign_in(username, demo.demo_password)


class Clicks:
    """Counts every press of the pointer in these people's pages."""

    def __init__(self, *people):
        self.count = 0
        for person in people:
            person.context.expose_function("pressed", self._add)
            person.context.add_init_script("addEventListener('pointerdown', () => pressed(), true)")

    def _add(self):
        self.count += 1
