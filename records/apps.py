from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.urls import register_converter
from django.utils.translation import gettext_lazy as _

from records.web.converters import IdConverter


class RecordsConfig(AppConfig):
    name = "records"
    verbose_name = _("Records")

    def ready(self) -> None:
        from records.journal.guards import install_guards

        register_converter(IdConverter, "id")
        post_migrate.connect(install_guards, sender=self)
