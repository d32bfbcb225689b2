from django.apps import AppConfig

from zsl import startup


class ZslConfig(AppConfig):
    name = "zsl"

    def ready(self) -> None:
        startup.collect_garbage_seldom()
        startup.load_unless_on_demand()
