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
"""


def test_one_module_takes_a_job_to_its_certificate(product):
    [module] = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "architecture.md").read_text(), re.DOTALL)
    procedures = shutil.copytree(ROOT / "metrology", product.folder / "source" / "metrology") / "procedures"
    (procedures / "house.py").write_text(module)
    listing = procedures / "__init__.py"
    listing.write_text(listing.read_text().replace(", two_pressure", ", two_pressure, house"))
    product.environment.update(PYTHONPATH=str(product.folder / "source"), PYTHONSAFEPATH="1")
    printed = product.python(CALIBRATE)
    assert "The laboratory PC-HOUSE" in printed
    assert "Readings [6, 6, 6]" in printed
    assert "too_few_readings" not in printed
    assert product.rocio("validate").returncode == 0
