import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from lab.management.files import read_file
from metrology import loading, plain_text
from metrology.evaluation import evaluate
from metrology.monte_carlo import FEWEST_TRIALS, MOST_TRIALS


class Command(BaseCommand):
    help = "Computes a worksheet and prints its results and budgets. Needs no data folder."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--json", action="store_true", help="print the unrounded result as JSON")
        parser.add_argument("--monte-carlo", type=int, metavar="N", help="check each budget with N trials")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        trials = options["monte_carlo"]
        if trials is not None and not FEWEST_TRIALS <= trials <= MOST_TRIALS:
            raise CommandError(f"--monte-carlo takes from {FEWEST_TRIALS} to {MOST_TRIALS} trials.")
        try:
            result = evaluate(loading.from_json(read_file(file, loading.LARGEST_FILE)), trials)
        except loading.WorksheetError as error:
            raise CommandError(f"{file} cannot be computed.\n{error}") from error
        self.stdout.write(json.dumps(result, indent=2) if options["json"] else plain_text.describe(result))
