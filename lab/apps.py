from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class LabConfig(AppConfig):
    name = "lab"

    def ready(self) -> None:
        from lab import checks, guards  # noqa: F401  (importing the checks registers them)

        pre_migrate.connect(guards.lift, sender=self)
        post_migrate.connect(guards.lay, sender=self)
