from typing import Any

from django.db.models import BigIntegerField, F, QuerySet
from django.db.models.functions import Coalesce
from django_filters import rest_framework as filters
from rest_framework import mixins, serializers, viewsets
from rest_framework.response import Response

from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.common.web.access import actor
from records.common.web.api import Cursor, NameFilter, TextField
from records.common.web.serializers import AircraftTypeField, AmountField, CleanedSerializer, DeviceTypeField
from records.planning.api import PlanViewSet
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.points import NO_PROJECTION, Caveat, DuePoint, DueState, Subject
from records.planning.intervals.refresh import pending


class IntervalSerializer(CleanedSerializer):
    device_type = DeviceTypeField(required=False, allow_null=True)
    aircraft_type = AircraftTypeField(required=False, allow_null=True, help_text="In place of `device_type`.")
    hours = AmountField(min_value=0.1, max_value=1_000_000, required=False, allow_null=True)
    tolerance_hours = AmountField(min_value=0, max_value=500_000, required=False)
    counts = serializers.DictField(child=AmountField(), required=False, help_text="Limits by counter name.")
    includes = serializers.ListField(
        child=serializers.CharField(max_length=50),
        max_length=200,
        required=False,
        help_text="The codes of the smaller tasks that it clears too.",
    )

    class Meta:
        model = Interval
        fields = [
            "id", "device_type", "name", "code", "kind", "is_main", "months", "days", "hours", "flights",
            "tolerance_days", "tolerance_hours", "tolerance_flights", "template", "active",
            "aircraft_type", "counts", "end_of_month", "tolerance_rule", "includes", "advisory",
            "needs_signed_card", "needs_depot",
        ]  # fmt: skip
        validators: list[Any] = []


class IntervalFilter(filters.FilterSet):
    device_type = NameFilter(DeviceType)
    aircraft_type = NameFilter(AircraftType)
    active = filters.BooleanFilter()


class IntervalViewSet(PlanViewSet):
    """Service intervals and life limits. Administrators write them."""

    queryset = Interval.objects.select_related("device_type", "aircraft_type")
    serializer_class = IntervalSerializer
    filterset_class = IntervalFilter


class PointSerializer(serializers.ModelSerializer):
    """What the due points of tasks and of bulletins share."""

    state = serializers.ChoiceField(DueState.choices)
    is_projected = serializers.BooleanField()
    due_counts = serializers.DictField(child=serializers.FloatField(), help_text="Since new, by counter.")
    counts_left = serializers.DictField(child=serializers.FloatField())
    caveats = serializers.ListField(child=serializers.ChoiceField(Caveat.choices), help_text="What is in doubt.")


class DuePointSerializer(PointSerializer):
    device_type = TextField("device.type.name")
    serial = TextField("device.serial")
    unit = TextField("item.unit.name")
    aircraft = serializers.SerializerMethodField(help_text="The aircraft itself, or the one that the device is aboard.")
    advisory = serializers.BooleanField(source="interval.advisory")
    extensions = serializers.ListField(child=serializers.IntegerField(), help_text="The events that moved it.")
    task = TextField("interval.name")
    code = TextField("interval.code")
    kind = TextField("interval.kind")
    reason = serializers.SerializerMethodField(help_text="Why `expected_on` is null.")

    class Meta:
        model = DuePoint
        fields = [
            "state", "device", "device_type", "serial", "unit", "aircraft", "interval", "task", "code", "kind",
            "expected_on", "decided_by", "is_projected", "reason", "due_date", "due_hours", "due_flights",
            "hours_left", "flights_left", "last_done", "last_event",
            "advisory", "due_counts", "counts_left", "extensions", "caveats",
        ]  # fmt: skip

    def get_aircraft(self, point: DuePoint) -> str | None:
        aircraft = point.device.aircraft if point.device else point.aircraft
        return aircraft.tail if aircraft else None

    def get_reason(self, point: DuePoint) -> str | None:
        return None if point.expected_on else str(NO_PROJECTION)


class DuePointFilter(filters.FilterSet):
    state = filters.ChoiceFilter(choices=[*DueState.choices, ("pressing", "overdue, due or soon")], method="by_page")
    within = filters.NumberFilter(min_value=0, max_value=36_500, method="by_page", help_text="Due within so many days.")
    kind = filters.ChoiceFilter(field_name="interval__kind", choices=IntervalKind.choices)
    device_type = NameFilter(DeviceType, field_name="device__type")
    serial = filters.CharFilter(field_name="device__serial")
    unit = filters.CharFilter(method="by_unit")
    aircraft = filters.CharFilter(method="by_page")
    aircraft_type = filters.CharFilter(method="by_aircraft_type")
    in_doubt = filters.BooleanFilter(method="by_page", help_text="If true, only the rows with `caveats`.")
    subject = filters.ChoiceFilter(choices=Subject.choices, method="by_page", help_text="Devices, unless given.")

    def by_unit(self, points: Any, name: str, value: str) -> QuerySet[DuePoint]:
        unit = Unit.named(value)
        return points.narrowed({name: unit}) if unit else points.none()

    def by_aircraft_type(self, points: Any, name: str, value: str) -> QuerySet[DuePoint]:
        aircraft_type = AircraftType.named(value)
        return points.narrowed({name: aircraft_type}) if aircraft_type else points.none()

    def by_page(self, points: Any, name: str, value: object) -> QuerySet[DuePoint]:
        return points.narrowed({name: value})


class DueCursor(Cursor):
    """A refresh replaces the rows and so their ids, while these two stay."""

    ordering = ("item_key", "interval_id")  # type: ignore[assignment]

    def get_paginated_response_schema(self, schema: Any) -> Any:
        described = super().get_paginated_response_schema(schema)
        described["properties"]["pending"] = {"type": "integer", "description": "Items that await recomputing."}
        return described


class DuePointViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    """When each task next falls due on each device, or with `subject` on each aircraft.

    A filter by aircraft also gives what is aboard.
    """

    queryset = DuePoint.objects.none()
    serializer_class = DuePointSerializer
    filterset_class = DuePointFilter
    pagination_class = DueCursor

    def get_queryset(self) -> QuerySet[DuePoint]:
        points = DuePoint.objects.for_user(actor(self.request), self._subject()).with_names()
        return points.annotate(item_key=Coalesce("device", -F("aircraft"), output_field=BigIntegerField()))

    def _subject(self) -> str:
        return self.request.query_params.get("subject") or Subject.DEVICE

    def paginate_queryset(self, queryset: Any) -> Any:
        # Counted before the rows are read, so that a refresh in between cannot pass old rows off as current.
        user, subject = actor(self.request), self._subject()
        devices = [] if subject == Subject.AIRCRAFT else [Device.objects.for_user(user)]
        aircraft = [] if subject == Subject.DEVICE else [Aircraft.objects.for_user(user)]
        self.pending = pending(*devices, *aircraft)
        page = super().paginate_queryset(queryset)
        # Again, in case a rebuild or a slow worker took a current result away meanwhile.
        self.pending = self.pending or pending(*devices, *aircraft)
        return page

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        response.data["pending"] = self.pending
        return response
