from typing import Any

from django.core.management.base import CommandError

from lab.management.base import LaboratoryCommand
from quality import validation
from quality.actions.validation import awaiting_decision, validate_now
from quality.validation.published import Figure, published_figures


class Command(LaboratoryCommand):
    help = (
        "Recomputes the published examples and every stored result, and keeps a dated report. Exits 0 when all agree."
    )

    def handle(self, *args: Any, **options: Any) -> None:
        if not self.has_laboratory():
            findings = validation.Findings(published_figures(), 0, [])
            self._print(findings)
            agrees = findings.agrees
        else:
            self.need_laboratory()
            record = validate_now(self._print)
            if record.report is None:
                raise CommandError(f"The report could not be written: {record.error}")
            self.stdout.write(
                f"Report {record} is under Quality, and in the data folder as files/{record.report.path}."
            )
            agrees = bool(record.agrees)
        if not agrees:
            raise CommandError("The installed version does not reproduce every figure.")
        if self.has_laboratory() and (count := awaiting_decision()):
            raise CommandError(
                f"Certificates that a corrected rule affects await a decision under Quality: {count}. "
                "New jobs can be approved meanwhile."
            )

    def _print(self, findings: validation.Findings) -> None:
        self.stdout.write("\n".join(map(_line, findings.figures)))
        agreeing = findings.stored - len(findings.differing) - len(findings.earlier)
        self.stdout.write(f"{agreeing} of {findings.stored} stored results agree.")
        for name in findings.differing:
            self.stdout.write(f"Differs: {name}")
        for name in findings.earlier:
            self.stdout.write(f"Computed otherwise by an earlier version: {name}")
        for name in findings.corrected:
            self.stdout.write(f"Under the corrected rules: {name}")


def _line(figure: Figure) -> str:
    remark = f"  (misprinted as {figure.misprint})" if figure.misprint else ""
    verdict = "agrees" if figure.agrees else "DIFFERS"
    return f"{figure.source:<30}{figure.name:<40}{figure.expected:>9}{figure.computed:>9}  {verdict}{remark}"
