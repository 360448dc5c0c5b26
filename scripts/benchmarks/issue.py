"""Times approval to the stored, signed PDF against WeasyPrint alone on the same HTML, over a run of twenty."""

import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from django.db import connections
from django.test import override_settings

from benchmarks.measure import agree, at_most, in_turns, report
from benchmarks.records import measured_jobs, new_laboratory
from benchmarks.server import cpu_clock_with
from certificates.actions.issue import approve_job, issue_certificate
from certificates.models import Certificate
from certificates.pdf.render import certificate_html
from lab.pdf import render
from lab.pdf.render import pdf_of

RELEASE = "91e034e"


def run(small: bool) -> None:
    turns, lab = 2 if small else 19, new_laboratory()
    jobs = [lab.submitted(job) for job in measured_jobs(lab, turns + 1)]
    waiting = [(job, job.calculation.pk) for job in jobs]

    def approve_and_issue() -> None:
        issue_certificate(approve_job(lab.signatory, *waiting.pop()).pk)

    approve_and_issue()
    first = Certificate.objects.get()
    html = certificate_html(
        first.content, key=first.signing_key, number=first.number, verification_code=first.verification_code
    )
    clock = cpu_clock_with(connections["default"])
    ours, bare = in_turns(turns, approve_and_issue, lambda: pdf_of(html), cpu_clock=clock)
    agree("Certificates signed", Certificate.objects.filter(progress="done").count(), len(jobs))
    report("Approval to signed PDF", f"{ours} against {bare}", at_most(ours.cpu / bare.cpu, 1.3))
    with _stylesheet_of_the_release() as render_as_released:
        now, then = in_turns(turns, lambda: pdf_of(html), lambda: render_as_released(html))
    report("The render, against the release's", f"{now} against {then}", at_most(now.cpu / then.cpu, 0.75))


@contextmanager
def _stylesheet_of_the_release() -> Iterator[Callable[[str], bytes]]:
    with TemporaryDirectory() as folder, override_settings(ASSETS=Path(folder)):
        Path(folder, "static").mkdir()
        Path(folder, "static", "pdf.css").write_bytes(
            subprocess.check_output(["git", "show", f"{RELEASE}:static/pdf.css"])
        )
        released = render._style.__wrapped__()

        def render_as_released(html: str) -> bytes:
            with patch.object(render, "_style", lambda: released):
                return pdf_of(html)

        yield render_as_released
