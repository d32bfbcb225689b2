from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, AircraftType, DeferralCategory, Device, DeviceType, Unit
from records.catalogue.names import folded
from records.common.web.admin import AuditedAdmin, ReadOnlyAdmin
from records.journal import indexes
from records.journal.kinds import Kind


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


@admin.register(DeferralCategory)
class DeferralCategoryAdmin(AuditedAdmin):
    section = "planning"
    add_label = _("Add a category")
    subtitle = _("How long a defect may wait. A change of days also moves the deferrals already given.")
    list_display = ["name", "days"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        # Deferrals keep the category's name, and would lose their days if it changed.
        return ["days"] if obj and _has_deferrals(obj) else ["name", "days"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and _has_deferrals(obj))


def _has_deferrals(category: DeferralCategory) -> bool:
    codes = indexes.of_kinds([Kind.DEFERRAL]).values_list("code", flat=True).distinct()
    return folded(category.name) in map(folded, codes)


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
