"""The API's answers for log cards, aircraft cards and events."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from records.api.catalogue import AircraftSerializer, DeviceSerializer
from records.api.events import EventSerializer
from records.catalogue.models import Device
from records.common.web.api import TextField
from records.logcards.days import Day
from records.planning.bulletins.compliance import Standing
from records.planning.intervals.api import DuePointSerializer
from records.timelines.activities import Activity

ACTIVITY = "One of: " + ", ".join(activity.slug for activity in Activity) + "."


def _id(source: str) -> s.IntegerField:
    return s.IntegerField(source=source, allow_null=True)


class PresentStateSerializer(s.Serializer):
    activity = s.CharField(source="activity.slug", help_text=ACTIVITY)
    fit = s.BooleanField()
    awaiting_parts = s.BooleanField()
    down_since = s.DateTimeField(source="cause.start", allow_null=True)
    event = _id("cause.id")


class DeviceStateSerializer(DeviceSerializer):
    """Takes `states` from its context."""

    state = s.SerializerMethodField(help_text="Null for a retired device.")

    class Meta(DeviceSerializer.Meta):
        fields = [*DeviceSerializer.Meta.fields, "state"]

    @extend_schema_field(PresentStateSerializer(allow_null=True))
    def get_state(self, device: Device) -> Any:
        state = self.context["states"].get(device.pk)
        return state and PresentStateSerializer(state).data


class CardCounterSerializer(s.Serializer):
    counted_from = s.CharField(source="key", help_text="new, service, repair or installation.")
    hours = s.FloatField(allow_null=True)
    flights = s.IntegerField(allow_null=True)
    since = s.DateTimeField(allow_null=True)
    event = _id("event.pk")
    reason = s.CharField(help_text="Why the figures are null.")


class RotationSerializer(s.Serializer):
    unit = TextField("unit.name")
    aircraft = TextField("aircraft.tail")
    parent_type = TextField("parent.type.name")
    parent_serial = TextField("parent.serial")
    position = s.CharField()
    start = s.DateTimeField()
    end = s.DateTimeField(allow_null=True)
    hours = s.FloatField()
    flights = s.IntegerField()
    opened_by = _id("opened_by.pk")
    closed_by = _id("closed_by.pk")


class CardFailureSerializer(s.Serializer):
    event = s.IntegerField(source="event.pk")
    start = s.DateTimeField(source="event.start")
    code = s.CharField(source="event.code")
    description = s.CharField(source="event.description")
    aircraft = TextField("aircraft.tail")
    hours_since_new = s.FloatField()
    fit_again = s.DateTimeField(allow_null=True)
    down_hours = s.FloatField()


class CardWorkSerializer(s.Serializer):
    event = s.IntegerField(source="pk")
    kind = s.CharField()
    start = s.DateTimeField()
    end = s.DateTimeField(allow_null=True)
    unit = TextField("unit.name")
    code = s.CharField()
    reference = s.CharField()
    description = s.CharField()


class FittedModuleSerializer(s.Serializer):
    position = s.CharField()
    id = _id("device.pk")
    device_type = TextField("device.type.name")
    serial = TextField("device.serial")
    state = PresentStateSerializer(allow_null=True)


class CardBulletinSerializer(s.Serializer):
    bulletin = s.IntegerField(source="bulletin.pk")
    number = s.CharField(source="bulletin.number")
    title = s.CharField(source="bulletin.title")
    deadline = s.DateField(source="bulletin.deadline", allow_null=True)
    state = s.ChoiceField(Standing.choices, source="standing")
    revision = s.CharField(allow_null=True)
    done_on = s.DateField(allow_null=True)
    event = s.IntegerField(allow_null=True)


class LogCardSerializer(s.Serializer):
    device = DeviceSerializer()
    part_number = s.CharField(source="device.type.part_number")
    software_version = TextField("software.code")
    state = PresentStateSerializer(allow_null=True)
    counted_until = s.DateTimeField()
    journal_position = s.IntegerField()
    counters = CardCounterSerializer(many=True)
    modules = FittedModuleSerializer(many=True)
    rotations = RotationSerializer(many=True)
    failures = CardFailureSerializer(many=True)
    work = CardWorkSerializer(many=True)
    bulletins = CardWorkSerializer(many=True, help_text="The work recorded for bulletins.")
    compliance = CardBulletinSerializer(many=True, help_text="Each bulletin that applies, done or not.")
    due = DuePointSerializer(many=True, help_text="The next tasks, soonest first.")


class CalendarDaySerializer(s.Serializer):
    date = s.DateField()
    activity = s.CharField(source="activity.slug", allow_null=True, help_text=f"Null outside the record. {ACTIVITY}")
    hours = s.SerializerMethodField(help_text="Hours in each activity.")
    event = s.IntegerField(allow_null=True)

    def get_hours(self, day: Day) -> dict[str, float]:
        return {activity.slug: hours for activity, hours in day.hours.items()}


class DeviceCalendarSerializer(s.Serializer):
    year = s.IntegerField()
    days = CalendarDaySerializer(many=True)


class FittedPositionSerializer(FittedModuleSerializer):
    since = s.DateTimeField(allow_null=True, help_text="When it was installed, or the position was left empty.")
    modules = FittedModuleSerializer(many=True, source="inside", help_text="At any depth.")


class FlownMonthSerializer(s.Serializer):
    start = s.DateField()
    hours = s.FloatField()
    flights = s.IntegerField()


class AircraftCardSerializer(s.Serializer):
    aircraft = AircraftSerializer()
    at = s.DateTimeField()
    unit = TextField("unit.name")
    hours = s.FloatField()
    flights = s.IntegerField()
    months = FlownMonthSerializer(many=True)
    positions = FittedPositionSerializer(many=True)


class EventVersionsSerializer(s.Serializer):
    versions = EventSerializer(many=True, help_text="Oldest first.")
