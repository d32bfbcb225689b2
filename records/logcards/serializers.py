"""The API's answers for log cards, aircraft cards and events."""

from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from records.api.catalogue import AircraftSerializer, DeviceSerializer
from records.api.events import EventSerializer
from records.catalogue.models import Device
from records.common.web.api import TextField
from records.defects.api import DefectSerializer
from records.journal.models import Event
from records.logcards.days import Day
from records.logcards.event_text import last_day
from records.planning.bulletins.api import StandingSerializer
from records.planning.intervals.api import DuePointSerializer
from records.timelines.activities import Activity

ACTIVITY = "One of: " + ", ".join(activity.slug for activity in Activity) + "."


def _id(source: str) -> serializers.IntegerField:
    return serializers.IntegerField(source=source, allow_null=True)


def _counts(source: str | None = None) -> serializers.DictField:
    return serializers.DictField(source=source, child=serializers.FloatField(allow_null=True), help_text="By counter.")


class ReasonSerializer(serializers.Serializer):
    """One reason for a status, as `status/` gives it."""

    code = serializers.CharField()
    grounds = serializers.BooleanField()
    message = serializers.CharField()
    since = serializers.DateField(allow_null=True)
    device = _id("device.pk")
    event = serializers.IntegerField(allow_null=True)
    interval = serializers.IntegerField(allow_null=True)
    bulletin = serializers.IntegerField(allow_null=True)
    url = serializers.CharField()


class PresentStateSerializer(serializers.Serializer):
    activity = serializers.CharField(source="activity.slug", help_text=ACTIVITY)
    fit = serializers.BooleanField()
    awaiting_parts = serializers.BooleanField()
    down_since = serializers.DateTimeField(source="cause.start", allow_null=True)
    event = _id("cause.id")
    bars = ReasonSerializer(
        many=True, help_text="What makes it unfit beside failures and work, such as a passed limit."
    )
    cautions = ReasonSerializer(many=True, help_text="What only warns.")


class DeviceStateSerializer(DeviceSerializer):
    """Takes `states` from its context."""

    state = serializers.SerializerMethodField(help_text="Null for a retired device.")

    class Meta(DeviceSerializer.Meta):
        fields = [*DeviceSerializer.Meta.fields, "state"]

    @extend_schema_field(PresentStateSerializer(allow_null=True))
    def get_state(self, device: Device) -> Any:
        state = self.context["states"].get(device.pk)
        return state and PresentStateSerializer(state).data


class CardCounterSerializer(serializers.Serializer):
    counted_from = serializers.CharField(
        source="key", help_text="new, service, repair, installation, or overhaul for an item that has had one."
    )
    hours = serializers.FloatField(allow_null=True)
    flights = serializers.IntegerField(allow_null=True)
    counts = _counts()
    since = serializers.DateTimeField(allow_null=True)
    event = _id("event.pk")
    reason = serializers.CharField(help_text="Why any of the figures is null.")
    at_least = serializers.ListField(
        child=serializers.CharField(),
        help_text="The measures that may be higher, because the item came used with no reading for them.",
    )


class CardReadingSerializer(serializers.Serializer):
    hours = serializers.FloatField()
    flights = serializers.IntegerField()
    counts = _counts()


class CardExtensionSerializer(serializers.Serializer):
    event = serializers.IntegerField(source="pk")
    start = serializers.DateTimeField()
    code = serializers.CharField(help_text="The task that it extends.")
    hours = serializers.FloatField(allow_null=True)
    flights = serializers.IntegerField(allow_null=True)
    counts = _counts()
    last_day = serializers.SerializerMethodField()
    reference = serializers.CharField()
    description = serializers.CharField()

    def get_last_day(self, event: Event) -> date | None:
        return last_day(event) if event.end else None


class LifeSerializer(serializers.Serializer):
    manufactured_on = serializers.DateField(source="life.manufactured_on", allow_null=True)
    overhauls = serializers.IntegerField(
        source="life.overhaul_count", help_text="How many finished ones are on record."
    )
    former_names = serializers.ListField(source="life.former_names", child=serializers.CharField())
    extensions = CardExtensionSerializer(source="life.extensions", many=True)


class RotationSerializer(serializers.Serializer):
    unit = TextField("unit.name")
    aircraft = TextField("aircraft.tail")
    parent_type = TextField("parent.type.name")
    parent_serial = TextField("parent.serial")
    position = serializers.CharField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField(allow_null=True)
    hours = serializers.FloatField()
    flights = serializers.IntegerField()
    counts = _counts()
    reading_at_start = CardReadingSerializer(help_text="Since new.")
    reading_at_end = CardReadingSerializer(allow_null=True)
    opened_by = _id("opened_by.pk")
    closed_by = _id("closed_by.pk")


class CardFailureSerializer(serializers.Serializer):
    event = serializers.IntegerField(source="event.pk")
    start = serializers.DateTimeField(source="event.start")
    code = serializers.CharField(source="event.code")
    description = serializers.CharField(source="event.description")
    aircraft = TextField("aircraft.tail")
    hours_since_new = serializers.FloatField()
    fit_again = serializers.DateTimeField(allow_null=True)
    down_hours = serializers.FloatField()


class CardWorkSerializer(serializers.Serializer):
    event = serializers.IntegerField(source="pk")
    kind = serializers.CharField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField(allow_null=True)
    unit = TextField("unit.name")
    hours = serializers.FloatField(allow_null=True, help_text="The reading since new that its paper states.")
    flights = serializers.IntegerField(allow_null=True)
    counts = _counts()
    code = serializers.CharField()
    reference = serializers.CharField()
    description = serializers.CharField()


class FittedModuleSerializer(serializers.Serializer):
    position = serializers.CharField()
    id = _id("device.pk")
    device_type = TextField("device.type.name")
    serial = TextField("device.serial")
    state = PresentStateSerializer(allow_null=True)


class CardBulletinSerializer(StandingSerializer):
    bulletin = serializers.IntegerField(source="bulletin.pk")
    number = serializers.CharField(source="bulletin.number")
    title = serializers.CharField(source="bulletin.title")
    deadline = serializers.DateField(source="bulletin.deadline", allow_null=True)


class LogCardSerializer(LifeSerializer):
    device = DeviceSerializer()
    part_number = serializers.CharField(help_text="That of its last modification, or else its type's.")
    software_version = TextField("software.code")
    state = PresentStateSerializer(allow_null=True)
    counted_until = serializers.DateTimeField()
    journal_position = serializers.IntegerField(source="as_of")
    counters = CardCounterSerializer(many=True)
    modules = FittedModuleSerializer(many=True)
    rotations = RotationSerializer(many=True)
    failures = CardFailureSerializer(many=True)
    work = CardWorkSerializer(many=True)
    bulletins = CardWorkSerializer(many=True, help_text="The work recorded for bulletins.")
    compliance = CardBulletinSerializer(many=True, help_text="Each bulletin that applies, done or not.")
    due = DuePointSerializer(many=True, help_text="The next tasks, soonest first.")


class CalendarDaySerializer(serializers.Serializer):
    date = serializers.DateField()
    activity = serializers.CharField(
        source="activity.slug", allow_null=True, help_text=f"Null outside the record. {ACTIVITY}"
    )
    hours = serializers.SerializerMethodField(help_text="Hours in each activity.")
    event = serializers.IntegerField(allow_null=True)

    def get_hours(self, day: Day) -> dict[str, float]:
        return {activity.slug: hours for activity, hours in day.hours.items()}


class DeviceCalendarSerializer(serializers.Serializer):
    year = serializers.IntegerField()
    days = CalendarDaySerializer(many=True)


class FittedPositionSerializer(FittedModuleSerializer):
    since = serializers.DateTimeField(
        allow_null=True, help_text="When it was installed, or the position was left empty."
    )
    modules = FittedModuleSerializer(many=True, source="inside", help_text="At any depth.")


class FlownMonthSerializer(serializers.Serializer):
    start = serializers.DateField()
    hours = serializers.FloatField()
    flights = serializers.IntegerField()


class AircraftCardSerializer(LifeSerializer):
    aircraft = AircraftSerializer()
    at = serializers.DateTimeField()
    unit = TextField("unit.name")
    hours = serializers.FloatField(source="life.since_new.hours")
    flights = serializers.IntegerField(source="life.since_new.flights")
    counts = _counts("life.since_new.counts")
    counters = CardCounterSerializer(source="life.totals", many=True)
    status = serializers.CharField(source="status.status", allow_null=True, help_text="Null outside the record.")
    causes = ReasonSerializer(source="status.reasons", many=True, allow_null=True)
    hours_left = serializers.FloatField(source="status.hours_left", allow_null=True)
    last_day = serializers.DateField(source="status.last_day", allow_null=True)
    defects = DefectSerializer(many=True, help_text="Those not rectified.")
    months = FlownMonthSerializer(many=True)
    positions = FittedPositionSerializer(many=True)


class EventVersionsSerializer(serializers.Serializer):
    versions = EventSerializer(many=True, help_text="Oldest first.")
