"""Drives the product in real Chromium, by the labels that a person sees."""

import re
import shutil
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.services import program

expect.set_options(timeout=60_000)

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextmanager
def chromium():
    # The same engine with no browser window around it, which takes far less CPU.
    path = shutil.which("chromium-headless-shell") or program("chromium", "chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


class Person:
    """One person's browser, with its own cookies."""

    def __init__(self, browser, address, width=1180, **options):
        self.address = address
        self.context = browser.new_context(
            base_url=address,
            viewport={"width": width, "height": 820},
            permissions=["clipboard-read", "clipboard-write"],
            **options,
        )
        self.errors = []
        self.new_tab()

    def new_tab(self):
        self.page = self.context.new_page()
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def open(self, url):
        self.page.goto(url)
        return self

    def sign_in(self, username, password):
        self.open("/sign-in/").fill({"Username|User name": username, "Password": password}, "Sign in")
        expect(self.page.get_by_role("search").first).to_be_visible()
        return self

    def click(self, *names):
        for name in names:
            page = self.page
            control = page.get_by_role("link", name=name, exact=True).or_(
                page.get_by_role("button", name=name, exact=True)
            )
            control.first.click()
            page.wait_for_load_state()
        return self

    def fill(self, values, button=None, within=None):
        scope = self.page.get_by_role("group", name=within, exact=True) if within else self.page.locator("main")
        for label, value in values.items():
            pattern = "|".join(map(re.escape, label.split("|"))).replace("/", r"\/")
            field = scope.get_by_label(re.compile(rf"^\s*({pattern})")).first
            if isinstance(value, bool):
                field.set_checked(value)
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=field.locator("option", has_text=value).first.inner_text())
            else:
                field.fill(str(value))
        return self.click(button) if button else self

    def paste(self, field, rows):
        """Through the real clipboard, as a spreadsheet leaves it."""
        text = "".join("\t".join(row) + "\r\n" for row in rows)
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        field.focus()
        self.page.keyboard.press("Control+V")

    def sees(self, *texts):
        for text in texts:
            expect(self.page.locator("main")).to_contain_text(text, use_inner_text=True)
        return self

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return download.value.path().read_bytes()

    def cell(self, sheet, row, column):
        return (
            self.page.locator("table.sheet:visible")
            .nth(sheet)
            .locator("tbody tr")
            .nth(row)
            .locator("input")
            .nth(column)
        )

    def is_saved(self):
        expect(self.page.locator("#status")).to_have_text("All readings are saved.")
        return self

    def accessibility_faults(self):
        violations = Axe().run(self.page).response["violations"]
        return [(one["id"], one["nodes"][0]["html"]) for one in violations if one["impact"] in ("serious", "critical")]
