from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from simple_history.admin import SimpleHistoryAdmin

from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.web.admin import ReadOnlyAdmin


@admin.register(Unit)
class UnitAdmin(SimpleHistoryAdmin):
    list_display = ["name", "is_depot"]
    search_fields = ["name"]
    actions = None

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # An analyst who lost their only unit would see the whole fleet.
        return not (obj and obj.users.exists())


@admin.register(AircraftType)
class AircraftTypeAdmin(SimpleHistoryAdmin):
    search_fields = ["name"]


@admin.register(DeviceType)
class DeviceTypeAdmin(SimpleHistoryAdmin):
    list_display = ["name", "description", "part_number", "clock"]
    search_fields = ["name", "description", "part_number"]


@admin.register(Aircraft)
class AircraftAdmin(ReadOnlyAdmin):
    list_display = readonly_fields = ("tail", "type", "unit", "retired")
    list_filter = ["type", "unit", "retired"]
    list_select_related = ["type", "unit"]
    search_fields = ["tail"]


@admin.register(Device)
class DeviceAdmin(ReadOnlyAdmin):
    list_display = readonly_fields = ("serial", "type", "unit", "aircraft", "parent", "position", "retired")
    list_filter = ["type", "unit", "retired"]
    list_select_related = ["type", "unit", "aircraft", "parent__type"]
    search_fields = ["serial"]
    ordering = ["type__name", "serial"]
