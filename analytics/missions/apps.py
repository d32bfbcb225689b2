from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MissionsConfig(AppConfig):
    """The app of systems, missions and capability."""

    name = "analytics.missions"
    verbose_name = _("Missions")
