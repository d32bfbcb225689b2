from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MissionsConfig(AppConfig):
    """The app of systems, missions and capability."""

    name = "analytics.missions"
    verbose_name = _("Missions")

    def ready(self) -> None:
        from analytics.missions.definition import expected_positions, mission_names
        from records.defects.missions import MISSION_READERS
        from records.status.positions import SYSTEM_READERS

        SYSTEM_READERS.append(expected_positions)
        MISSION_READERS.append(mission_names)
