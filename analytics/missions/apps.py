from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MissionsConfig(AppConfig):
    """The app of systems, missions and capability."""

    name = "analytics.missions"
    verbose_name = _("Missions")

    def ready(self) -> None:
        from analytics.missions.definition import expected_positions
        from records.status.positions import SYSTEM_READERS

        SYSTEM_READERS.append(expected_positions)
