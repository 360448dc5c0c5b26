"""Times 200 loggers from confirming their windows to the last signed PDF, against WeasyPrint alone on those PDFs."""

from decimal import Decimal
from functools import partial

from django.db import connections

from benchmarks.measure import agree, at_most, report, timed
from benchmarks.records import new_laboratory, reasons_for
from benchmarks.server import cpu_clock_with
from calibration.actions.logs import add_logs, analyse_logs, confirm_windows
from calibration.actions.runs import Plan
from calibration.actions.whole_run import start_computing, start_submitting
from calibration.models import Calculation
from certificates.actions.issue import issue_certificate, start_approving
from certificates.models import Certificate
from certificates.pdf.render import certificate_html
from lab.models import StoredFile
from lab.operations import batches
from lab.pdf.render import pdf_of
from metrology.logs.traces import Span
from tests.support.benches import true_standard
from tests.support.laboratory import HUMIDITY, TEMPERATURE, do_waiting_work
from tests.support.logs import log


def run(small: bool) -> None:
    lab, size = new_laboratory(), 5 if small else 200
    lab.issued()  # so that neither side pays for loading the libraries
    jobs, standards = [lab.receive() for _ in range(size)], [true_standard(lab, "PAT-A")]
    plan = Plan({HUMIDITY: standards, TEMPERATURE: standards}, {HUMIDITY: [Decimal(level) for level in (30, 60, 30)]})
    loaded = lab.set_up(*jobs, plan=plan, round_means=False)
    logs = {"PAT-A": log()} | {job.instrument.serial: log(place % 20 / 10) for place, job in enumerate(jobs)}
    files = [StoredFile.keep("\n".join(lines).encode(), f"{name}.csv", "text/csv") for name, lines in logs.items()]
    analysis = add_logs(lab.technician, loaded, files)
    analyse_logs(analysis.pk)
    analysis.refresh_from_db()
    windows = {entry["point"]: Span(*entry["window"]) for entry in analysis.data["windows"]}

    def compute() -> None:
        batches.run(start_computing(lab.technician, loaded, size).pk)
        do_waiting_work()

    def approve() -> None:
        seen = Calculation.objects.filter(job__run=loaded).select_related("job").defer("inputs", "chain")
        batches.run(start_approving(lab.signatory, loaded, list(seen)).pk)

    clock = cpu_clock_with(connections["default"])
    seconds = {
        "confirming": timed(lambda: confirm_windows(lab.technician, analysis, windows), clock).cpu,
        "computing": timed(compute, clock).cpu,
        "submitting": timed(
            lambda: batches.run(start_submitting(lab.technician, loaded, reasons_for(loaded)).pk), clock
        ).cpu,
        "approving": timed(approve, clock).cpu,
        "signing": 0.0,
    }
    bare = 0.0
    for certificate in Certificate.objects.filter(job__run=loaded):
        seconds["signing"] += timed(partial(issue_certificate, certificate.pk), clock).cpu
        certificate.refresh_from_db()
        html = certificate_html(
            certificate.content,
            key=certificate.signing_key,
            number=certificate.number,
            verification_code=certificate.verification_code,
        )
        bare += timed(partial(pdf_of, html), clock).cpu
    agree("Certificates signed", Certificate.objects.filter(job__run=loaded, progress="done").count(), size)
    ours = sum(seconds.values())
    report(f"{size} loggers to their signed PDFs", f"{ours:.1f} s against {bare:.1f}", at_most(ours / bare, 1.5))
    report("Of which", *(f"{stage} {spent:.1f} s" for stage, spent in seconds.items()))
