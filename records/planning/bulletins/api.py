from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from records.catalogue.models import DeviceType
from records.common.web.access import actor
from records.common.web.api import NameFilter, TextField
from records.planning.api import CleanedSerializer, DeviceTypeField, PlanViewSet
from records.planning.bulletins.compliance import Progress, Standing, by_unit, compliance, in_service, with_details
from records.planning.bulletins.models import Applicability, Bulletin, BulletinKind, Revision


class PartOfBulletin(CleanedSerializer):
    def validate_bulletin(self, bulletin: Bulletin) -> Bulletin:
        if self.instance and self.instance.bulletin != bulletin:
            raise serializers.ValidationError(_("It cannot move to another bulletin."))
        return bulletin


class BulletinRevisionSerializer(PartOfBulletin):
    class Meta:
        model = Revision
        fields = ["id", "bulletin", "code", "issued_on", "deadline", "repeats_work", "summary"]
        validators: list[Any] = []


class BulletinRangeSerializer(PartOfBulletin):
    device_type = DeviceTypeField()

    class Meta:
        model = Applicability
        fields = ["id", "bulletin", "device_type", "serial_from", "serial_to"]


class BulletinSerializer(CleanedSerializer):
    deadline = serializers.DateField(read_only=True, allow_null=True)
    revisions = BulletinRevisionSerializer(many=True, read_only=True)
    ranges = BulletinRangeSerializer(source="applicability", many=True, read_only=True)

    class Meta:
        model = Bulletin
        fields = [
            "id",
            "number",
            "title",
            "kind",
            "description",
            "template",
            "withdrawn",
            "deadline",
            "revisions",
            "ranges",
        ]


class DeviceComplianceSerializer(serializers.Serializer):
    device = serializers.IntegerField(source="device.id")
    device_type = TextField("device.device_type")
    serial = TextField("device.serial")
    unit = TextField("device.unit")
    aircraft = TextField("device.aircraft")
    state = serializers.ChoiceField(Standing.choices, source="standing")
    revision = serializers.CharField(allow_null=True)
    done_on = serializers.DateField(allow_null=True)
    event = serializers.IntegerField(allow_null=True)


class UnitComplianceSerializer(serializers.Serializer):
    unit = serializers.CharField()
    done = serializers.IntegerField()
    outstanding = serializers.IntegerField()
    overdue = serializers.IntegerField()


class ComplianceSerializer(serializers.Serializer):
    units = UnitComplianceSerializer(many=True)
    devices = DeviceComplianceSerializer(many=True)


class BulletinFilter(filters.FilterSet):
    number = filters.CharFilter()
    kind = filters.ChoiceFilter(choices=BulletinKind.choices)
    device_type = NameFilter(DeviceType, field_name="applicability__device_type")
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
        """How far it is done, by unit and on each device that it applies to."""
        rows = compliance([get_object_or_404(self.get_queryset(), pk=pk)], in_service(actor(request)))
        units = [{"unit": unit, **Progress.of(held)._asdict()} for unit, held in by_unit(rows).items()]
        return Response(ComplianceSerializer({"units": units, "devices": rows}).data)


class RevisionViewSet(PlanViewSet):
    """The revisions of bulletins."""

    queryset = Revision.objects.all()
    serializer_class = BulletinRevisionSerializer


class RangeViewSet(mixins.DestroyModelMixin, PlanViewSet):
    """The device types and serial numbers that bulletins apply to."""

    queryset = Applicability.objects.select_related("device_type")
    serializer_class = BulletinRangeSerializer
