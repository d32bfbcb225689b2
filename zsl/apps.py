import gc
from importlib import import_module

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class ZslConfig(AppConfig):
    name = "zsl"

    def ready(self) -> None:
        # Imports and rebuilds hold millions of rows that are no garbage; by default they are scanned over and over.
        gc.set_threshold(50_000)
        # Here and not in `__init__`, so that `zsl calc` starts without Celery.
        import_module("zsl.celery")
        autodiscover_modules("tasks", "panels")
