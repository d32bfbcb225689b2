from importlib import import_module

from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class RecordsConfig(AppConfig):
    name = "records"
    verbose_name = _("Records")

    def ready(self) -> None:
        from records.catalogue.shipped import install_deferral_categories
        from records.journal.guards import install_guards

        import_module("records.common.web.converters")
        post_migrate.connect(install_guards, sender=self)
        post_migrate.connect(install_deferral_categories, sender=self)
