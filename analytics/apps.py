from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class AnalyticsConfig(AppConfig):
    """Installs the shipped state models after each migration."""

    name = "analytics"
    verbose_name = _("Analytics")

    def ready(self) -> None:
        from analytics.states.shipped import install_shipped_models

        post_migrate.connect(install_shipped_models, sender=self)
