"""Follows the links to each kind of page, on a tablet and in Spanish, whose words are the longer."""

import re

import pytest

from tests.support.browser import Person
from tests.support.pdfs import needs_pdf

pytestmark = [pytest.mark.processes, needs_pdf]

FILES = re.compile(r"pdf|worksheet|#|\.(csv|xlsx|xml|zip|svg)|export=|/template/|/file/|/files/\d+/$|/schema/")


def test_every_page_fits_a_tablet_and_has_no_serious_fault(demo, browser):
    demo.serve()
    seen, faults = set(), {}
    for username in ("technician", "administrator", "signatory", "quality-manager", "customer"):
        person, waiting = Person(browser, demo.address, width=768).sign_in(username, demo.demo_password), ["/"]
        person.click("Español")
        while waiting:
            url = waiting.pop()
            assert person.page.goto(url).status == 200, url
            found = person.accessibility_faults()
            if person.page.evaluate("document.documentElement.scrollWidth > innerWidth"):
                found.append("wider than the screen")
            if person.page.eval_on_selector_all(
                ".scroll", "all => all.some(one => one.scrollWidth > one.clientWidth + 1)"
            ):
                found.append("a clipped table")
            if found or person.errors:
                faults[url] = [*found, *person.errors]
            for link in person.page.eval_on_selector_all(
                "a[href^='/']", "links => links.map(link => link.getAttribute('href'))"
            ):
                kind = re.sub(r"\d+|\?.*", "", link)
                if kind not in seen and not FILES.search(link):
                    seen.add(kind)
                    waiting.append(link)
    assert len(seen) > 40
    assert faults == {}
