from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, DeviceType, Item, Unit
from records.catalogue.names import tidy
from records.common.web.access import actor, writing_requires
from records.common.web.api import NameFilter, TextField
from records.common.web.errors import ERRORS
from records.common.web.forms import MomentField
from records.common.web.serializers import AircraftTypeField, CleanedSerializer, DeviceTypeField
from records.journal.write import MAX_REASON
from records.planning.api import PlanViewSet
from records.planning.bulletins.models import Bulletin
from records.planning.intervals.models import Interval
from records.planning.intervals.points import Subject
from records.planning.workcards import editing, signing
from records.planning.workcards.forms import MAX_QUANTITY, MAX_VERSION
from records.planning.workcards.locking import CardError
from records.planning.workcards.models import MAX_STEPS, WORK, CardState, CardTemplate, StepResult, WorkCard
from records.planning.workcards.opening import open_card
from records.planning.workcards.tables import printed

# Any other refusal of a card is answered with 400.
STATUSES = {"locked": 409, "edit_conflict": 409, "card_changed": 409, "forbidden": 403, "needs_depot": 403}
OPTIONAL: dict[str, Any] = {"required": False, "allow_blank": True}


class CardTemplateSerializer(CleanedSerializer):
    device_type = DeviceTypeField(required=False, allow_null=True)
    aircraft_type = AircraftTypeField(required=False, allow_null=True)

    class Meta:
        model = CardTemplate
        fields = [
            "id",
            "name",
            "kind",
            "device_type",
            "aircraft_type",
            "code",
            "steps",
            "needs_second_signer",
            "active",
        ]


class CardTemplateViewSet(PlanViewSet):
    """Work card templates. Administrators write them."""

    queryset = CardTemplate.objects.select_related("device_type", "aircraft_type")
    serializer_class = CardTemplateSerializer


class CardStepSerializer(serializers.Serializer):
    number = serializers.IntegerField(min_value=1, max_value=MAX_STEPS)
    text = serializers.CharField(read_only=True)
    result = serializers.ChoiceField(StepResult.choices, **OPTIONAL)
    note = serializers.CharField(max_length=editing.MAX_NOTE, **OPTIONAL)
    by = serializers.CharField(read_only=True)


class CardPartSerializer(serializers.Serializer):
    id = serializers.SlugField(
        max_length=32, required=False, help_text="Give one, and a repeated request adds it once."
    )
    name = serializers.CharField(max_length=200)
    number = serializers.CharField(max_length=100, **OPTIONAL)
    serial = serializers.CharField(max_length=64, **OPTIONAL)
    quantity = serializers.FloatField(min_value=0.001, max_value=MAX_QUANTITY, required=False)

    def validate_quantity(self, quantity: float) -> float:
        # NaN passes both limits.
        if not quantity > 0:
            raise serializers.ValidationError(_("This must be a number."))
        return quantity


class CardSnapshotSerializer(serializers.Serializer):
    """The item's name, its aircraft and its readings since new, as the first signature fixed them."""

    item = serializers.CharField()
    aircraft = serializers.CharField(allow_null=True)
    aircraft_hours = serializers.FloatField(allow_null=True)
    hours = serializers.FloatField()
    flights = serializers.IntegerField()
    counts = serializers.DictField(child=serializers.FloatField())


class WorkCardSerializer(serializers.ModelSerializer):
    number = serializers.CharField()
    device_type = TextField("device.type.name")
    serial = TextField("item.serial")
    aircraft = TextField("item.tail")
    snapshot = CardSnapshotSerializer(allow_null=True)
    unit = TextField("unit.name")
    bulletin = TextField("revision.bulletin.number")
    opened_by = TextField("opened_by.username")
    signed_by = TextField("signed_name")
    countersigned_by = TextField("countersigned_name")
    steps = CardStepSerializer(source="numbered_steps", many=True)
    parts = CardPartSerializer(many=True)
    events = serializers.ListField(source="event_ids", child=serializers.IntegerField())

    class Meta:
        model = WorkCard
        fields = [
            "id", "number", "year", "version", "state", "device", "device_type", "serial", "unit", "title", "kind",
            "code", "template", "interval", "bulletin", "opened_by", "opened_at", "started_at", "finished_at", "steps",
            "findings", "parts", "needs_second_signer", "signed_by", "signed_at", "countersigned_by",
            "countersigned_at", "reason", "events", "aircraft", "snapshot",
        ]  # fmt: skip


class NewWorkCardSerializer(serializers.Serializer):
    """Give `device_type` and `serial`, or else `aircraft`; and the id of one of the other three."""

    device_type = DeviceTypeField(required=False)
    serial = serializers.CharField(max_length=64, required=False)
    aircraft = serializers.CharField(max_length=64, required=False, help_text="A tail number.")
    template = serializers.IntegerField(min_value=1, max_value=10**15, required=False)
    interval = serializers.IntegerField(min_value=1, max_value=10**15, required=False)
    bulletin = serializers.IntegerField(min_value=1, max_value=10**15, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # Beside a device, a tail number only says where that is, as in an event.
        if "aircraft" in attrs and "device_type" not in attrs and "serial" not in attrs:
            return attrs
        if missing := [name for name in ("device_type", "serial") if name not in attrs]:
            raise serializers.ValidationError(dict.fromkeys(missing, self.error_messages["required"]), "required")
        return attrs


class MomentText(serializers.CharField):
    """A date or a time, read as the pages read it."""

    def run_validation(self, *args: Any, **kwargs: Any) -> Any:
        text = super().run_validation(*args, **kwargs)
        try:
            moment = MomentField(is_end=self.allow_null, required=False).clean(text)
        except ValidationError as error:
            raise serializers.ValidationError(error.messages, "bad_time") from None
        return moment and moment.replace(microsecond=0)


class VersionSerializer(serializers.Serializer):
    version = serializers.IntegerField(min_value=1, max_value=MAX_VERSION, help_text="The version that you have read.")


class CardChangeSerializer(VersionSerializer):
    started_at = MomentText(required=False)
    finished_at = MomentText(required=False, allow_null=True)
    code = serializers.CharField(max_length=200, **OPTIONAL)
    findings = serializers.CharField(max_length=editing.MAX_FINDINGS, **OPTIONAL)
    steps = serializers.ListField(child=CardStepSerializer(), max_length=MAX_STEPS, required=False)
    add_parts = serializers.ListField(child=CardPartSerializer(), max_length=editing.MAX_PARTS, required=False)
    remove_parts = serializers.ListField(child=serializers.CharField(), max_length=editing.MAX_PARTS, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if unknown := sorted(set(self.initial_data) - set(self.fields)):
            message = _("This card has no entry “%(name)s” to fill in.") % {"name": unknown[0][:40]}
            raise serializers.ValidationError(message, "unknown_entry")
        return attrs


class CardSignatureSerializer(VersionSerializer):
    password = serializers.CharField(max_length=1000, trim_whitespace=False, write_only=True)


class CardReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=MAX_REASON)


class WorkCardFilter(filters.FilterSet):
    year = filters.NumberFilter(min_value=1900, max_value=9999, decimal_places=0)
    state = filters.ChoiceFilter(choices=CardState.choices)
    kind = filters.ChoiceFilter(choices=WORK)
    device_type = NameFilter(DeviceType, field_name="device__type")
    serial = filters.CharFilter(method="by_serial")
    aircraft = filters.CharFilter(method="by_tail", help_text="The cards of this aircraft itself.")
    subject = filters.ChoiceFilter(choices=Subject.choices, method="by_subject", help_text="Devices, unless given.")
    unit = NameFilter(Unit)
    awaiting_me = filters.BooleanFilter(method="awaiting", help_text="Only cards that await your second signature.")

    def filter_queryset(self, queryset: Any) -> QuerySet[WorkCard]:
        # Programs written against release 1.0.0 expect every card to have a device.
        if not (self.form.cleaned_data["subject"] or self.form.cleaned_data["aircraft"]):
            queryset = self.by_subject(queryset, "subject", Subject.DEVICE)
        return super().filter_queryset(queryset)

    def by_subject(self, cards: Any, name: str, value: str) -> QuerySet[WorkCard]:
        return cards if value == Subject.ALL else cards.filter(aircraft__isnull=value == Subject.DEVICE)

    def by_serial(self, cards: Any, name: str, value: str) -> QuerySet[WorkCard]:
        return cards.about(Device.objects.filter(serial=value))

    def by_tail(self, cards: Any, name: str, value: str) -> QuerySet[WorkCard]:
        return cards.about(Aircraft.objects.filter(tail=value))

    def awaiting(self, cards: Any, name: str, value: bool) -> QuerySet[WorkCard]:
        return cards.awaiting(actor(self.request)) if value else cards


ANSWERS = {200: WorkCardSerializer, **ERRORS}


class WorkCardViewSet(viewsets.ReadOnlyModelViewSet):
    """Work cards. A card is closed only by signing or cancelling it.

    Send the `version` that you last read. If someone else got there first, the answer is 409 with the code
    `edit_conflict`, `card_changed` or `locked`.
    """

    queryset = WorkCard.objects.none()
    serializer_class = WorkCardSerializer
    filterset_class = WorkCardFilter
    permission_classes = [writing_requires("may_record")]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[WorkCard]:
        return WorkCard.objects.for_user(actor(self.request)).with_names()

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset if self.detail else super().filter_queryset(queryset)

    def handle_exception(self, exc: Exception) -> Response:
        response = super().handle_exception(exc)
        if isinstance(exc, CardError):
            response.status_code = STATUSES.get(exc.code, 400)
            response.data["errors"] = [
                {"field": n, "code": exc.code, "message": text} for n, text in exc.fields.items()
            ]
        return response

    @extend_schema(request=NewWorkCardSerializer, responses={201: WorkCardSerializer, **ANSWERS})
    def create(self, request: Request) -> Response:
        """Open a card. The answer is 200, with that card, when the same work already has an unfinished one."""
        user, given = actor(request), self._given(NewWorkCardSerializer)
        models: dict[str, Any] = {"template": CardTemplate, "interval": Interval, "bulletin": Bulletin}
        if len(named := [name for name in models if name in given]) != 1:
            raise serializers.ValidationError(_("Give exactly one of template, interval and bulletin."))
        card, is_new = open_card(user, _item(user, given), get_object_or_404(models[named[0]], pk=given[named[0]]))
        return Response(WorkCardSerializer(card).data, 201 if is_new else 200)

    @extend_schema(request=CardChangeSerializer, responses=ANSWERS)
    def partial_update(self, request: Request, pk: int) -> Response:
        """Fill in an open card. Others' changes since `version` stay; a clash on one entry is answered with 409."""
        card, given = self.get_object(), self._given(CardChangeSerializer)
        entries = {name: given[name] for name in editing.FIELDS if name in given}
        for step in given.get("steps", ()):
            entries |= {f"{key}_{step['number']}": step[key] for key in ("result", "note") if key in step}
        parts = given.get("add_parts", ()), given.get("remove_parts", ())
        return Response(
            WorkCardSerializer(editing.edit(actor(request), card.pk, given["version"], entries, *parts)).data
        )

    @extend_schema(request=CardSignatureSerializer, responses=ANSWERS)
    @action(["post"], detail=True)
    def sign(self, request: Request, pk: int) -> Response:
        """Sign with your password. The last signature needed writes the card's events."""
        card, given = self.get_object(), self._given(CardSignatureSerializer)
        signed = signing.sign(request._request, card.pk, given["version"], given["password"])
        return Response(WorkCardSerializer(signed).data)

    @extend_schema(request=CardReasonSerializer, responses=ANSWERS)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: int) -> Response:
        """Cancel an unfinished card. It keeps its number and writes nothing."""
        return self._with_reason(signing.cancel)

    @extend_schema(request=CardReasonSerializer, responses=ANSWERS)
    @action(["post"], detail=True, url_path="send-back")
    def send_back(self, request: Request, pk: int) -> Response:
        """Open a card again that awaits its second signature."""
        return self._with_reason(signing.send_back)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY, **ERRORS})
    @action(["get"], detail=True)
    def pdf(self, request: Request, pk: int) -> HttpResponseBase:
        """The card as it prints."""
        card = self.get_object()
        return printed(card).response(card.number)

    def _given(self, serializer: type[serializers.Serializer]) -> dict[str, Any]:
        given = serializer(data=self.request.data)
        given.is_valid(raise_exception=True)
        return given.validated_data

    def _with_reason(self, act: Callable[..., WorkCard]) -> Response:
        card, given = self.get_object(), self._given(CardReasonSerializer)
        return Response(WorkCardSerializer(act(actor(self.request), card.pk, given["reason"])).data)


def _item(user: User, given: dict[str, Any]) -> Item:
    if "serial" in given:
        return get_object_or_404(Device.objects.for_user(user), type=given["device_type"], serial=tidy(given["serial"]))
    return get_object_or_404(Aircraft.objects.for_user(user), tail=tidy(given["aircraft"]))
