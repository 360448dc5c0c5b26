from importlib import import_module

from django.apps import AppConfig

import compatibility


class RocioConfig(AppConfig):
    name = "rocio"

    def ready(self) -> None:
        for module in ("rocio.retired", "quality.receivers", "quality.tasks"):
            import_module(module)
        compatibility.bind_moved_names()  # several of them now live in the modules just imported
