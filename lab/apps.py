import gc

from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate


class LabConfig(AppConfig):
    name = "lab"

    def ready(self) -> None:
        from lab.audit import triggers
        from lab.operations import checks, database  # noqa: F401  (importing the checks registers them)
        from lab.security.sessions import note_sign_in

        # At Python's 700, a tenth of the time went on looking for garbage among objects that were still in use.
        # The second figure keeps each search short, since it halts every thread.
        gc.set_threshold(20_000, 1, 50)
        connection_created.connect(database.wait_closely)
        user_logged_in.connect(note_sign_in)
        pre_migrate.connect(triggers.uninstall, sender=self)
        post_migrate.connect(triggers.install, sender=self)
