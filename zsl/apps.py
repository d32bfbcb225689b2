from importlib import import_module

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class ZslConfig(AppConfig):
    name = "zsl"

    def ready(self) -> None:
        # Here and not in `__init__`, so that `zsl calc` starts without Celery.
        import_module("zsl.celery")
        autodiscover_modules("tasks", "panels")
