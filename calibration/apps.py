from importlib import import_module

from django.apps import AppConfig


class CalibrationConfig(AppConfig):
    name = "calibration"

    def ready(self) -> None:
        import_module("calibration.extensions")
        import_module("calibration.receivers")
