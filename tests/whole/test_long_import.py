"""A long list in a browser, with the power cut half way through."""

import pytest

from tests.support.services import wait_for
from tests.support.staff import signed_in

pytestmark = pytest.mark.processes

ROWS = 4000
IMPORTED = "SELECT count(*) FROM instruments_instrument WHERE model = 'Imported'"


def test_an_import_shows_its_progress_and_is_finished_after_a_crash(demo, browser):
    server = demo.serve("--demo")
    manager = signed_in(browser, demo, "quality-manager")
    manager.open("/import/instruments/")
    rows = [f"Demo Pharmaceutical Warehouse,Logger,Imported,S{number},0.1" for number in range(ROWS)]
    content = "\n".join(["Customer,Instrument,Model,Serial,Humidity resolution", *rows]).encode()
    manager.page.get_by_label("File").set_input_files({"name": "list.csv", "mimeType": "text/csv", "buffer": content})
    manager.click("Preview").sees("Only the first 3000 are shown.")
    manager.page.get_by_role("button", name="Import", exact=True).click()
    manager.page.get_by_role("progressbar").wait_for()
    wait_for(lambda: demo.sql(IMPORTED) != [(0,)], "the first step")
    demo.kill(server)
    [(before,)] = demo.sql(IMPORTED)
    assert 0 < before < ROWS

    demo.serve("--demo")
    manager.page.reload()
    wait_for(lambda: demo.sql(IMPORTED) == [(ROWS,)], "the import", 120)
    manager.sees(f"Added: {ROWS}. Already on record: 0.")
    assert demo.rocio("audit").returncode == 0
