from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Item
from records.catalogue.names import tidy
from records.common.web.access import actor, writing_requires
from records.common.web.api import NameFilter, TextField
from records.common.web.serializers import AircraftTypeField, AmountField, CleanedSerializer, DeviceTypeField
from records.planning.api import PlanViewSet
from records.planning.bulletins.compliance import Progress, Standing, by_unit, compliance, in_service
from records.planning.bulletins.exemptions import MAX_REASON, Exemption, mark_not_applicable, undo
from records.planning.bulletins.models import Applicability, Bulletin, BulletinKind, Revision, with_details
from records.planning.bulletins.points import BulletinPoint
from records.planning.intervals.api import PointSerializer


class PartOfBulletin(CleanedSerializer):
    def validate_bulletin(self, bulletin: Bulletin) -> Bulletin:
        if self.instance and self.instance.bulletin != bulletin:
            raise serializers.ValidationError(_("It cannot move to another bulletin."))
        return bulletin


class BulletinRevisionSerializer(PartOfBulletin):
    hours = AmountField(min_value=0.1, max_value=1_000_000, required=False, allow_null=True)
    counts = serializers.DictField(child=AmountField(), required=False, help_text="Limits by counter name.")

    class Meta:
        model = Revision
        fields = [
            "id", "bulletin", "code", "issued_on", "deadline", "repeats_work", "summary",
            "hours", "flights", "counts", "since_new",
        ]  # fmt: skip
        validators: list[Any] = []


class BulletinRangeSerializer(PartOfBulletin):
    device_type = DeviceTypeField(required=False, allow_null=True)
    aircraft_type = AircraftTypeField(required=False, allow_null=True, help_text="In place of `device_type`.")

    class Meta:
        model = Applicability
        fields = ["id", "bulletin", "device_type", "serial_from", "serial_to", "aircraft_type"]


class BulletinSerializer(CleanedSerializer):
    deadline = serializers.DateField(read_only=True, allow_null=True)
    revisions = BulletinRevisionSerializer(many=True, read_only=True)
    ranges = BulletinRangeSerializer(source="applicability", many=True, read_only=True)
    repeat_hours = AmountField(min_value=0.1, max_value=1_000_000, required=False, allow_null=True)
    repeat_counts = serializers.DictField(child=AmountField(), required=False, help_text="By counter name.")

    class Meta:
        model = Bulletin
        fields = [
            "id", "number", "title", "kind", "description", "template", "withdrawn", "deadline", "revisions", "ranges",
            "repeat_months", "repeat_days", "repeat_hours", "repeat_flights", "repeat_counts", "terminated_by",
        ]  # fmt: skip


class BulletinPointSerializer(PointSerializer):
    class Meta:
        model = BulletinPoint
        fields = [
            "state", "expected_on", "decided_by", "is_projected", "due_date", "due_hours", "due_flights", "due_counts",
            "hours_left", "flights_left", "counts_left", "caveats",
        ]  # fmt: skip


class StandingSerializer(serializers.Serializer):
    """How far one bulletin is done on one item."""

    state = serializers.ChoiceField(Standing.choices, source="standing")
    revision = serializers.CharField(allow_null=True)
    done_on = serializers.DateField(allow_null=True)
    event = serializers.IntegerField(allow_null=True)
    due = BulletinPointSerializer(source="point", allow_null=True, help_text="Null unless it is owed by a limit.")
    terminating_event = serializers.IntegerField(source="ending.event.id", allow_null=True)
    exemption = serializers.IntegerField(source="exemption.pk", allow_null=True)


class DeviceComplianceSerializer(StandingSerializer):
    device = serializers.IntegerField(source="item.id")
    device_type = TextField("item.type_name")
    serial = TextField("item.number")
    unit = TextField("item.unit")
    aircraft = TextField("item.aircraft")


class AircraftComplianceSerializer(StandingSerializer):
    aircraft = TextField("item.number")
    aircraft_type = TextField("item.type_name")
    unit = TextField("item.unit")


class ExemptionSerializer(serializers.ModelSerializer):
    device_type = TextField("device.type.name")
    serial = TextField("device.serial")
    aircraft = TextField("aircraft.tail")
    revision = TextField("revision.code")
    marked_by = TextField("marked_by.username")

    class Meta:
        model = Exemption
        fields = ["id", "bulletin", "revision", "device_type", "serial", "aircraft", "reason", "marked_by", "marked_at"]
        validators: list[Any] = []


class NewExemptionSerializer(serializers.Serializer):
    """Give `device_type` and `serial`, or else `aircraft`."""

    bulletin = serializers.IntegerField(min_value=1, max_value=10**15)
    device_type = DeviceTypeField(required=False)
    serial = serializers.CharField(max_length=64, required=False)
    aircraft = serializers.CharField(max_length=64, required=False)
    reason = serializers.CharField(max_length=MAX_REASON)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys() - {"bulletin", "reason"} not in ({"device_type", "serial"}, {"aircraft"}):
            raise serializers.ValidationError(_("Name either a device, by its type and serial, or an aircraft."))
        return attrs


class UnitComplianceSerializer(serializers.Serializer):
    unit = serializers.CharField()
    done = serializers.IntegerField()
    outstanding = serializers.IntegerField()
    overdue = serializers.IntegerField()


class ComplianceSerializer(serializers.Serializer):
    units = UnitComplianceSerializer(many=True)
    devices = DeviceComplianceSerializer(many=True)
    aircraft = AircraftComplianceSerializer(many=True)


class BulletinFilter(filters.FilterSet):
    number = filters.CharFilter()
    kind = filters.ChoiceFilter(choices=BulletinKind.choices)
    device_type = NameFilter(DeviceType, field_name="applicability__device_type")
    aircraft_type = NameFilter(AircraftType, field_name="applicability__aircraft_type")
    withdrawn = filters.BooleanFilter()


class BulletinViewSet(PlanViewSet):
    """Bulletins. Administrators write them, and then add their revisions and ranges."""

    queryset = Bulletin.objects.all()
    serializer_class = BulletinSerializer
    filterset_class = BulletinFilter

    def get_queryset(self) -> QuerySet[Bulletin]:
        return with_details(super().get_queryset()).distinct()

    @extend_schema(responses=ComplianceSerializer)
    @action(["get"], detail=True)
    def compliance(self, request: Request, pk: int) -> Response:
        """How far it is done, by unit and on each device and aircraft that it applies to."""
        rows = compliance([get_object_or_404(self.get_queryset(), pk=pk)], *in_service(actor(request)))
        units = [{"unit": unit, **Progress.of(held)._asdict()} for unit, held in by_unit(rows).items()]
        devices = [row for row in rows if row.item.model is Device]
        aircraft = [row for row in rows if row.item.model is Aircraft]
        return Response(ComplianceSerializer({"units": units, "devices": devices, "aircraft": aircraft}).data)


class RevisionViewSet(PlanViewSet):
    """The revisions of bulletins."""

    queryset = Revision.objects.all()
    serializer_class = BulletinRevisionSerializer


class RangeViewSet(mixins.DestroyModelMixin, PlanViewSet):
    """The types, and the serial or tail numbers, that bulletins apply to."""

    queryset = Applicability.objects.select_related("device_type", "aircraft_type")
    serializer_class = BulletinRangeSerializer


class ExemptionFilter(filters.FilterSet):
    bulletin = filters.NumberFilter(min_value=1, max_value=10**15)


class ExemptionViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Bulletins marked not applicable to one item. Administrators mark them, and undo that by deleting."""

    queryset = Exemption.objects.none()
    serializer_class = ExemptionSerializer
    filterset_class = ExemptionFilter
    permission_classes = [writing_requires("is_administrator")]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Exemption]:
        visible = Exemption.objects.for_user(actor(self.request))
        return visible.select_related("device__type", "aircraft", "revision", "marked_by")

    @extend_schema(request=NewExemptionSerializer, responses={201: ExemptionSerializer})
    def create(self, request: Request) -> Response:
        """Mark a bulletin not applicable. Marking the same item again replaces the reason."""
        user, serializer = actor(request), NewExemptionSerializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        given = serializer.validated_data
        item: Item
        if "aircraft" in given:
            item = get_object_or_404(Aircraft.objects.for_user(user), tail=tidy(given["aircraft"]))
        else:
            of_type = Device.objects.for_user(user).filter(type=given["device_type"])
            item = get_object_or_404(of_type, serial=tidy(given["serial"]))
        bulletin = get_object_or_404(Bulletin.objects.for_user(user), pk=given["bulletin"])
        return Response(ExemptionSerializer(mark_not_applicable(user, bulletin, item, given["reason"])).data, 201)

    def perform_destroy(self, instance: Exemption) -> None:
        undo(actor(self.request), instance)
