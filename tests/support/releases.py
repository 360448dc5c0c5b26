"""A laboratory that was backed up with the release. `tests/data/releases/make_version_1.py` says what it holds."""

import json
from datetime import date

from tests.support.product import ROOT

VERSION_1 = ROOT / "tests" / "data" / "releases" / "version-1.zip"
MADE_ON = date(2026, 12, 20)

PRELUDE = """
import json
from calibration.actions import jobs
from calibration.models import Job
from calibration.review import Review
from certificates.actions.issue import approve_job
from certificates.models import Certificate
from lab.models import User
from tests.support.laboratory import do_waiting_work

technician, signatory = User.objects.get(username="technician"), User.objects.get(username="signatory")
manager = User.objects.get(username="quality-manager")

def job(serial):
    return Job.objects.get(instrument__serial=serial)
"""

NEW_KEY = """
from certificates.actions.keys import _add
from certificates.pdf import keys
from lab.audit import SYSTEM
_add(SYSTEM, keys.self_signed())
"""


def upgrade(product):
    """The archive holds no private key, so the laboratory gets a new one."""
    done = product.rocio("restore", VERSION_1)
    assert done.returncode == 0, done.stderr
    product.python(NEW_KEY)
    return product


def ask(product, script):
    """Runs the script in the laboratory, and returns what it leaves in `found`."""
    return json.loads(product.python(f"{PRELUDE}\n{script}\nprint(json.dumps(found, default=str))"))
