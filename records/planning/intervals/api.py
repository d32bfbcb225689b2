from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import mixins, serializers, viewsets
from rest_framework.response import Response

from records.catalogue.models import Device, DeviceType, Unit
from records.common.web.access import actor
from records.common.web.api import Cursor, NameFilter, TextField
from records.planning.api import CleanedSerializer, DeviceTypeField, PlanViewSet
from records.planning.intervals.models import NO_PROJECTION, DuePoint, DueState, Interval, IntervalKind
from records.planning.intervals.refresh import pending


class IntervalSerializer(CleanedSerializer):
    device_type = DeviceTypeField()

    class Meta:
        model = Interval
        fields = [
            "id", "device_type", "name", "code", "kind", "is_main", "months", "days", "hours", "flights",
            "tolerance_days", "tolerance_hours", "tolerance_flights", "template", "active",
        ]  # fmt: skip
        validators: list[Any] = []


class IntervalFilter(filters.FilterSet):
    device_type = NameFilter(DeviceType)
    active = filters.BooleanFilter()


class IntervalViewSet(PlanViewSet):
    """Service intervals and life limits. Administrators write them."""

    queryset = Interval.objects.select_related("device_type")
    serializer_class = IntervalSerializer
    filterset_class = IntervalFilter


class DuePointSerializer(serializers.ModelSerializer):
    state = serializers.ChoiceField(DueState.choices)
    device_type = TextField("device.type.name")
    serial = TextField("device.serial")
    unit = TextField("device.unit.name")
    aircraft = TextField("device.aircraft.tail")
    task = TextField("interval.name")
    code = TextField("interval.code")
    kind = TextField("interval.kind")
    is_projected = serializers.BooleanField()
    reason = serializers.SerializerMethodField(help_text="Why `expected_on` is null.")

    class Meta:
        model = DuePoint
        fields = [
            "state", "device", "device_type", "serial", "unit", "aircraft", "interval", "task", "code", "kind",
            "expected_on", "decided_by", "is_projected", "reason", "due_date", "due_hours", "due_flights",
            "hours_left", "flights_left", "last_done", "last_event",
        ]  # fmt: skip

    def get_reason(self, point: DuePoint) -> str | None:
        return None if point.expected_on else str(NO_PROJECTION)


class DuePointFilter(filters.FilterSet):
    state = filters.ChoiceFilter(choices=[*DueState.choices, ("pressing", "overdue, due or soon")], method="by_page")
    within = filters.NumberFilter(min_value=0, max_value=36_500, method="by_page", help_text="Due within so many days.")
    kind = filters.ChoiceFilter(field_name="interval__kind", choices=IntervalKind.choices)
    device_type = NameFilter(DeviceType, field_name="device__type")
    serial = filters.CharFilter(field_name="device__serial")
    unit = NameFilter(Unit, field_name="device__unit")
    aircraft = filters.CharFilter(field_name="device__aircraft__tail")

    def by_page(self, points: Any, name: str, value: object) -> QuerySet[DuePoint]:
        return points.narrowed({name: value})


class DueCursor(Cursor):
    """A refresh replaces the rows and so their ids, while these two stay."""

    ordering = ("device_id", "interval_id")  # type: ignore[assignment]

    def get_paginated_response_schema(self, schema: Any) -> Any:
        described = super().get_paginated_response_schema(schema)
        described["properties"]["pending"] = {"type": "integer", "description": "Devices that await recomputing."}
        return described


class DuePointViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    """When each task next falls due on each device."""

    queryset = DuePoint.objects.none()
    serializer_class = DuePointSerializer
    filterset_class = DuePointFilter
    pagination_class = DueCursor

    def get_queryset(self) -> QuerySet[DuePoint]:
        return DuePoint.objects.for_user(actor(self.request)).with_names()

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        response.data["pending"] = pending(Device.objects.for_user(actor(self.request)))
        return response
