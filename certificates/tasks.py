from django.conf import settings

from certificates.actions.issue import issue_certificate
from lab.celery import app
from lab.models import Laboratory
from lab.operations import batches
from lab.operations.threads import in_own_thread


@app.task
def issue(certificate_id: int) -> None:
    # With one worker, a run's certificates would keep a colleague's calculation waiting for minutes.
    if not settings.REDIS_URL or Laboratory.get().timestamp_url:
        in_own_thread(_issue_in_turn, certificate_id)
    else:
        issue_certificate(certificate_id)


def _issue_in_turn(certificate_id: int) -> None:
    batches.give_way()
    issue_certificate(certificate_id)
