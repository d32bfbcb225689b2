from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.common.web.admin import AuditedAdmin, ReadOnlyAdmin


@admin.register(Unit)
class UnitAdmin(AuditedAdmin):
    add_label = _("Add a unit")
    subtitle = _("Those that fly aircraft, and the depot that repairs their devices.")
    list_display = ["name", "is_depot"]
    search_fields = ["name"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # An analyst who lost their only unit would see the whole fleet.
        return not (obj and obj.users.exists())


@admin.register(AircraftType)
class AircraftTypeAdmin(AuditedAdmin):
    add_label = _("Add an aircraft type")
    subtitle = _("Such as Mi-17. Reports can be split by it.")
    list_display = ["name", "max_flight_hours"]
    search_fields = ["name"]


@admin.register(DeviceType)
class DeviceTypeAdmin(AuditedAdmin):
    add_label = _("Add a device type")
    subtitle = _("Such as SK-1. A module is a device, so it needs a type too.")
    list_display = ["name", "description", "part_number", "clock"]
    search_fields = ["name", "description", "part_number"]


@admin.register(Aircraft)
class AircraftAdmin(ReadOnlyAdmin):
    subtitle = _("Each aircraft as the journal has it now.")
    list_display = readonly_fields = ("tail", "type", "unit", "retired")
    list_filter = ["type", "unit", "retired"]
    list_select_related = ["type", "unit"]
    search_fields = ["tail"]


@admin.register(Device)
class DeviceAdmin(ReadOnlyAdmin):
    subtitle = _("Each device as the journal has it now.")
    list_display = readonly_fields = ("serial", "type", "unit", "aircraft", "parent", "position", "retired")
    list_filter = ["type", "unit", "retired"]
    list_select_related = ["type", "unit", "aircraft", "parent__type"]
    search_fields = ["serial"]
    ordering = ["type__name", "serial"]
