from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import serializers, viewsets

from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.common.web.access import actor
from records.common.web.api import NameFilter, TextField
from records.journal.former_names import called

FORMER = "A former number finds its item, unless another bears that number now."


class ItemNameFilter(filters.CharFilter):
    """Matches items by serial or tail number."""

    def filter(self, qs: Any, value: str) -> Any:
        return called(qs, value) if value else qs


class AboardFilter(filters.CharFilter):
    """Matches devices by the tail number of their aircraft."""

    def filter(self, qs: Any, value: str) -> Any:
        return qs.filter(aircraft__in=called(Aircraft.objects.exclude(unit=None), value)) if value else qs


class AircraftSerializer(serializers.ModelSerializer):
    aircraft = TextField("tail")
    aircraft_type = TextField("type.name")
    unit = TextField("unit.name")

    class Meta:
        model = Aircraft
        fields = ["id", "aircraft", "aircraft_type", "unit", "retired"]


class AircraftFilter(filters.FilterSet):
    aircraft = ItemNameFilter(help_text=FORMER)
    aircraft_type = NameFilter(AircraftType, field_name="type")
    unit = NameFilter(Unit)
    retired = filters.BooleanFilter()


class AircraftViewSet(viewsets.ReadOnlyModelViewSet):
    """Aircraft, with the unit that holds each now."""

    queryset = Aircraft.objects.none()
    serializer_class = AircraftSerializer
    filterset_class = AircraftFilter
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Aircraft]:
        return Aircraft.objects.for_user(actor(self.request)).select_related("type", "unit")


class DeviceSerializer(serializers.ModelSerializer):
    device_type = TextField("type.name")
    unit = TextField("unit.name")
    aircraft = TextField("aircraft.tail")
    parent_type = TextField("parent.type.name")
    parent_serial = TextField("parent.serial")

    class Meta:
        model = Device
        fields = [
            "id",
            "device_type",
            "serial",
            "unit",
            "aircraft",
            "parent_type",
            "parent_serial",
            "position",
            "retired",
        ]


class DeviceFilter(filters.FilterSet):
    device_type = NameFilter(DeviceType, field_name="type")
    serial = ItemNameFilter(help_text=FORMER)
    unit = NameFilter(Unit)
    aircraft = AboardFilter(help_text=FORMER)
    aircraft_type = NameFilter(AircraftType, field_name="aircraft__type")
    retired = filters.BooleanFilter()


class DeviceViewSet(viewsets.ReadOnlyModelViewSet):
    """Devices and modules, with where each is now.

    A former serial or tail number finds its item. A GET of a merged twin answers 302, with the same route of the item
    that stayed.
    """

    queryset = Device.objects.none()
    serializer_class = DeviceSerializer
    filterset_class = DeviceFilter
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Device]:
        return Device.objects.for_user(actor(self.request)).select_related("type", "unit", "aircraft", "parent__type")
