from datetime import date

import pytest

from calibration.actions.logs import add_logs
from calibration.models import Result
from lab.actions.customers import save_contact
from lab.api.throttles import COUNTS
from lab.models import Contact, StoredFile
from tests.support.api import Api
from tests.support.benches import generator_run
from tests.support.laboratory import change, do_waiting_work
from tests.support.logs import log


@pytest.fixture(autouse=True)
def unthrottled():
    COUNTS.clear()


@pytest.fixture
def api(lab):
    return Api(lab.technician, name="Bench 1")


@pytest.fixture
def everything(lab):
    return lab.person("everything", "technician", "signatory", "quality_manager", "administrator")


@pytest.fixture
def records(lab):
    """One record for each collection. Its customer's words are marked “Theirs”, and the staff's “Internal”."""
    stored = StoredFile.keep(b"%PDF-1.4", "report.pdf", "application/pdf")
    change(lab.certificate, document=stored)
    change(lab.characterization, document=stored)
    change(lab.customer, name="Theirs", notes="Internal")
    certificate = lab.issued(lab.measured(lab.receive(lab.add_instrument(serial="Theirs 1"))))
    job = lab.receive(lab.add_instrument(serial="Theirs 2"), condition="Internal")
    change(job.order, reference="Theirs", notes="Internal")
    job = lab.submitted(lab.measured(job))
    logged = StoredFile.keep("\n".join(log()).encode(), "PAT-01.csv", "application/octet-stream")
    analysis = add_logs(lab.technician, job.run, [logged])
    do_waiting_work()
    return {
        "authorizations": lab.administrator.authorizations.create(procedure="pc-026", activity="sign", until=date.max),
        "customers": lab.customer,
        "contacts": save_contact(lab.technician, Contact(customer=lab.customer, name="Theirs")),
        "instruments": job.instrument,
        "standards": lab.standard,
        "standard-certificates": lab.certificate,
        "chambers": lab.chamber,
        "characterizations": lab.characterization,
        "generators": generator_run(lab, lab.receive(), [50]).generator,
        "orders": job.order,
        "jobs": job,
        "runs": job.run,
        "points": job.run.points.first(),
        "logger-files": job.run.logs.get(),
        "logger-analyses": analysis,
        "calculations": job.calculation,
        "results": Result.objects.last(),
        "certificates": certificate,
    }
