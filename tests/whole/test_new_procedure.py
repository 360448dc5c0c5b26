"""The manual's example of a new procedure, added to a copy of `metrology` as the manual says."""

import re
import shutil

import pytest

from tests.support.pdfs import needs_pdf
from tests.support.product import ROOT

pytestmark = [pytest.mark.processes, needs_pdf]

CALIBRATE = """
from django.core.management import call_command
from certificates.demo import annex
from tests.support.laboratory import Lab
from tests.support.pdfs import text_of

call_command("prepare")
call_command("makemigrations", "--check")
lab = Lab()
job = lab.receive()
six = [{channel: " ".join(typed.split()[:6]) for channel, typed in point.items()} for point in annex.READINGS]
lab.type_in(lab.set_up(job, procedure="pc-house"), six)
certificate = lab.issued(job)
result = certificate.calculation.results.get().data
print(text_of(certificate.file.read()))
print("Readings", [point["readings"] for point in result["points"]], [one["code"] for one in result["findings"]])
print({term["term"]: round(term["standard_uncertainty"], 4) for term in result["points"][0]["budget"]})
"""


def add_procedure(product, more=""):
    [module] = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "architecture.md").read_text(), re.DOTALL)
    procedures = shutil.copytree(ROOT / "metrology", product.folder / "source" / "metrology") / "procedures"
    (procedures / "house.py").write_text(f"{module}\n{more}")
    listing = procedures / "__init__.py"
    listing.write_text(listing.read_text().replace(", two_pressure", ", two_pressure, house"))
    product.environment.update(PYTHONPATH=str(product.folder / "source"), PYTHONSAFEPATH="1")


def test_one_module_takes_a_job_to_its_certificate(product):
    add_procedure(product)
    printed = product.python(CALIBRATE)
    assert "The laboratory PC-HOUSE" in printed
    assert "Readings [6, 6, 6]" in printed
    assert "too_few_readings" not in printed
    assert product.rocio("validate").returncode == 0


def test_one_for_humidity_alone_whose_repeat_gives_hysteresis(product):
    add_procedure(
        product,
        'PROCEDURE = replace(PROCEDURE, repeat_term="hysteresis", methods={pc026.Quantity.HUMIDITY: pc026.HUMIDITY})',
    )
    printed = product.python(CALIBRATE)
    assert "'instrument.hysteresis': 0.0866" in printed  # the six readings round to 40.1 and 40.4: 0.3 / √12
    assert "reproducibility" not in printed
