"""Times approval to the stored, signed PDF against WeasyPrint alone on the same HTML, over a run of twenty."""

from django.db import connections

from benchmarks.measure import agree, at_most, in_turns, report
from benchmarks.records import measured_jobs, new_laboratory
from benchmarks.server import cpu_clock_with
from certificates.actions.issue import approve_job, issue_certificate
from certificates.models import Certificate
from certificates.pdf.render import certificate_html
from lab.pdf.render import pdf_of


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
    report("Approval to signed PDF", f"{ours} against {bare}", at_most(ours.cpu / bare.cpu, 1.5))
