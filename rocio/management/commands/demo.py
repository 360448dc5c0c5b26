from typing import Any

from certificates.models import Certificate
from rocio.management.commands import prepare


class Command(prepare.Command):
    help = "Fills an empty data folder with the demo laboratory. Refuses one that has real data."

    def handle(self, *args: Any, **options: Any) -> None:
        self.prepare(with_demo=True)
        self.stdout.write(
            f"The demo laboratory has {Certificate.objects.count()} signed certificates. Start it with `rocio serve`."
        )
        self.welcome("")
