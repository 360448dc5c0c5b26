from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in
from django.db.models.signals import post_migrate, pre_migrate


class LabConfig(AppConfig):
    name = "lab"

    def ready(self) -> None:
        from lab import guards
        from lab.security.sessions import note_sign_in

        user_logged_in.connect(note_sign_in)
        pre_migrate.connect(guards.lift, sender=self)
        post_migrate.connect(guards.lay, sender=self)
