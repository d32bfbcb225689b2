from django.apps import AppConfig
from django.urls import register_converter
from django.utils.translation import gettext_lazy as _

from records.web.converters import IdConverter


class RecordsConfig(AppConfig):
    name = "records"
    verbose_name = _("Records")

    def ready(self) -> None:
        register_converter(IdConverter, "id")
