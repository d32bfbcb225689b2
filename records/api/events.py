from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from records.catalogue.models import DeviceType, Unit
from records.common.web.access import actor, writing_requires
from records.common.web.api import MomentFilter, NameFilter, TextField
from records.common.web.errors import ERRORS
from records.journal import write
from records.journal.events import FIELD_TABLE, FIELDS, Field, Holds
from records.journal.kinds import kind_choices
from records.journal.models import Event
from records.journal.selectors import submission_at
from records.resending.keys import has_key

MAX_LISTED = 50_000
# Each adds warnings about what was stored. Subjects above this one put theirs here.
RECEIPT_CHECKS: list[Callable[[Response, write.Receipt], None]] = []
OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}


class EventSerializer(serializers.ModelSerializer):
    aircraft = TextField("aircraft.tail")
    aircraft_type = TextField("aircraft_type.name")
    device_type = TextField("device.type.name")
    serial = TextField("device.serial")
    parent_type = TextField("parent.type.name")
    parent_serial = TextField("parent.serial")
    unit = TextField("unit.name")
    counts = serializers.DictField(child=serializers.FloatField(), help_text="Amounts by counter name.")
    untimed = serializers.SerializerMethodField(help_text="A flight known only by its day and hours.")
    recorded_at = serializers.DateTimeField(source="submission.recorded_at")
    author = TextField("submission.author_name")
    in_force = serializers.BooleanField()
    replaces = serializers.IntegerField(source="replaces.event_id", allow_null=True)
    replaced_by = serializers.IntegerField(source="amendment.replacement_id", allow_null=True)
    withdrawn_because = TextField("amendment.reason")

    class Meta:
        model = Event
        fields = [
            "id",
            *FIELDS,
            "submission",
            "recorded_at",
            "author",
            "in_force",
            "replaces",
            "replaced_by",
            "withdrawn_because",
        ]

    def get_untimed(self, event: Event) -> bool:
        return bool(event.untimed)


class NewEventSerializer(serializers.Serializer):
    """Describes an event for the schema. The write path does the checking."""

    def get_fields(self) -> dict[str, serializers.Field]:
        when = "An ISO date or time. Without an offset it is read in the site's time zone."
        described: dict[str, serializers.Field] = {
            "kind": serializers.ChoiceField(kind_choices()),
            "start": serializers.CharField(help_text=when),
            "end": serializers.CharField(help_text="A bare date means the end of that day.", **OPTIONAL),
        }
        return {name: described.get(name) or _optional(field) for name, field in FIELD_TABLE.items()}


def _optional(field: Field) -> serializers.Field:
    if field.holds is Holds.HOURS:
        return serializers.FloatField(min_value=0, **OPTIONAL)
    if field.holds is Holds.COUNTS:
        return serializers.DictField(child=serializers.FloatField(min_value=0), **OPTIONAL)
    if field.holds is Holds.YES:
        return serializers.BooleanField(**OPTIONAL)
    if field.holds is Holds.WHOLE:
        return serializers.IntegerField(min_value=0, **OPTIONAL)
    return serializers.CharField(max_length=field.max_length, allow_blank=True, **OPTIONAL)


class VoidSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=write.MAX_REASON)


class CorrectionSerializer(VoidSerializer):
    event = serializers.DictField(help_text="The whole event as it should have been.")


class ReceiptSerializer(serializers.Serializer):
    submission = serializers.IntegerField(source="submission.number", allow_null=True)
    stored = serializers.IntegerField()
    skipped = serializers.IntegerField()
    amended = serializers.IntegerField()
    events = serializers.ListField(source="event_ids", child=serializers.IntegerField())


class EventFilter(filters.FilterSet):
    kind = filters.MultipleChoiceFilter(choices=kind_choices, distinct=False)
    device_type = NameFilter(DeviceType, field_name="device__type")
    serial = filters.CharFilter(field_name="device__serial")
    aircraft = filters.CharFilter(field_name="aircraft__tail")
    unit = NameFilter(Unit, help_text="The unit that the event names.")
    code = filters.CharFilter()
    reference = filters.CharFilter()
    since = MomentFilter(field_name="start", lookup_expr="gte", help_text="Starts at or after this moment.")
    until = MomentFilter(
        field_name="start",
        lookup_expr="lt",
        is_end=True,
        help_text="Starts before this moment, or by the end of this day.",
    )
    submission = filters.NumberFilter(min_value=0, max_value=10**15, decimal_places=0)
    known_at = MomentFilter(method="later", is_end=True, help_text="The journal as it stood at this moment.")
    withdrawn = filters.BooleanFilter(method="later", help_text="Also list corrected and voided events.")

    def later(self, events: QuerySet[Event], name: str, value: object) -> QuerySet[Event]:
        return events

    def filter_queryset(self, queryset: Any) -> QuerySet[Event]:
        asked = self.form.cleaned_data
        as_of = submission_at(asked["known_at"]) if asked["known_at"] else None
        if not asked["withdrawn"]:
            queryset = queryset.in_force(as_of)
        elif as_of is not None:
            queryset = queryset.filter(submission__lte=as_of)
        return super().filter_queryset(queryset)


def receipt_response(receipt: write.Receipt) -> Response:
    """The answer to a request that recorded events, with any warnings about them."""
    response = Response(ReceiptSerializer(receipt).data, 201 if receipt.submission else 200)
    for check in RECEIPT_CHECKS:
        check(response, receipt)
    return response


WRITTEN = {200: ReceiptSerializer, 201: ReceiptSerializer, **ERRORS}
ONE_OR_MANY = PolymorphicProxySerializer(
    "Events", [NewEventSerializer, NewEventSerializer(many=True)], None, many=False
)


class EventViewSet(viewsets.ReadOnlyModelViewSet):
    """The journal's events, in the order of their entry. Nothing is edited or deleted."""

    queryset = Event.objects.none()
    serializer_class = EventSerializer
    filterset_class = EventFilter
    permission_classes = [writing_requires("may_record")]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Event]:
        return Event.objects.for_user(actor(self.request)).with_names()

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset if self.detail else super().filter_queryset(queryset)

    @extend_schema(request=ONE_OR_MANY, responses=WRITTEN)
    def create(self, request: Request) -> Response:
        """Record one event or a list: all, or none. The answer is 200 when all were already recorded."""
        events = request.data if isinstance(request.data, list) else [request.data]
        if not 0 < len(events) <= MAX_LISTED or not all(isinstance(event, dict) for event in events):
            raise ValidationError(_("Send one event, or a list of 1 to %(limit)s events.") % {"limit": MAX_LISTED})
        batch = write.Batch.of(events)
        batch.has_key = has_key(request._request)
        return receipt_response(write.submit(actor(request), batch, source="api"))

    @extend_schema(request=CorrectionSerializer, responses=WRITTEN)
    @action(["post"], detail=True)
    def correct(self, request: Request, pk: int) -> Response:
        """Replace an event. The original stays in the journal.

        Send the whole event as it should have been. It gets a new id.
        """
        given = CorrectionSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        event, reason = given.validated_data["event"], given.validated_data["reason"]
        return receipt_response(write.correct(actor(request), pk, event, reason, source="api"))

    @extend_schema(request=VoidSerializer, responses=WRITTEN)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: int) -> Response:
        """Take an event out of force. It stays in the journal."""
        given = VoidSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        return receipt_response(write.void(actor(request), [pk], given.validated_data["reason"], source="api"))
