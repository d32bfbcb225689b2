"""Work packages in the API."""

import math
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from records.catalogue.models import Aircraft
from records.catalogue.names import tidy
from records.common.web.access import actor, writing_requires
from records.common.web.api import TextField
from records.common.web.errors import ERRORS
from records.planning.packages.gathering import gather
from records.planning.packages.models import MAX_DAYS, MAX_HOURS, Need, WorkPackage
from records.planning.packages.progress import LineState, progress
from records.planning.packages.tables import printed
from records.planning.packages.views import NO_WINDOW


class NewWorkPackageSerializer(serializers.Serializer):
    """Give `hours`, `days` or both."""

    aircraft = serializers.CharField(max_length=64, help_text="A tail number.")
    hours = serializers.FloatField(min_value=0, max_value=MAX_HOURS, allow_null=True, default=None)
    days = serializers.IntegerField(min_value=0, max_value=MAX_DAYS, allow_null=True, default=None)

    def validate_hours(self, hours: float | None) -> float | None:
        # NaN passes both limits.
        if hours is not None and math.isnan(hours):
            raise serializers.ValidationError(_("This must be a number."))
        return hours

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["hours"] is None and attrs["days"] is None:
            raise serializers.ValidationError({"hours": NO_WINDOW}, "required")
        return attrs


class PackageLineSerializer(serializers.Serializer):
    """A line about the aircraft itself has no device."""

    state = serializers.ChoiceField(LineState.choices)
    need = serializers.ChoiceField(Need.choices, source="line.need")
    device_type = TextField("line.device.type.name")
    serial = TextField("line.device.serial")
    title = serializers.CharField(source="line.title")
    interval = serializers.IntegerField(source="line.interval_id", allow_null=True)
    bulletin = TextField("line.bulletin.number")
    included_in = serializers.IntegerField(source="line.included_in_id", allow_null=True)
    card = serializers.IntegerField(source="card.pk", allow_null=True)
    card_state = TextField("card.state")
    expected_on = serializers.DateField(source="point.expected_on", allow_null=True)
    left = serializers.DictField(source="point.amounts_left", child=serializers.FloatField(), allow_null=True)


class PackageProgressSerializer(serializers.Serializer):
    total = serializers.IntegerField()
    settled = serializers.IntegerField()
    complete = serializers.BooleanField(source="is_complete")
    lines = PackageLineSerializer(many=True)


class WorkPackageSerializer(serializers.ModelSerializer):
    number = serializers.CharField()
    aircraft = TextField("aircraft.tail")
    opened_by = TextField("opened_by.username")

    class Meta:
        model = WorkPackage
        fields = ["id", "number", "aircraft", "hours", "days", "opening_hours", "opened_by", "opened_at"]


class WorkPackageDetailSerializer(WorkPackageSerializer):
    progress = serializers.SerializerMethodField()

    class Meta(WorkPackageSerializer.Meta):
        fields = [*WorkPackageSerializer.Meta.fields, "progress"]

    @extend_schema_field(PackageProgressSerializer)
    def get_progress(self, package: WorkPackage) -> dict[str, Any]:
        return PackageProgressSerializer(progress(package, actor(self.context["request"]))).data


class WorkPackageFilter(filters.FilterSet):
    aircraft = filters.CharFilter(field_name="aircraft__tail")


class WorkPackageViewSet(viewsets.ReadOnlyModelViewSet):
    """Work packages. One that is read by its id comes with its lines and their progress."""

    queryset = WorkPackage.objects.none()
    filterset_class = WorkPackageFilter
    permission_classes = [writing_requires("may_record")]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[WorkPackage]:
        return WorkPackage.objects.for_user(actor(self.request))

    def get_serializer_class(self) -> type[WorkPackageSerializer]:
        return WorkPackageSerializer if self.action == "list" else WorkPackageDetailSerializer

    @extend_schema(
        request=NewWorkPackageSerializer,
        responses={200: WorkPackageDetailSerializer, 201: WorkPackageDetailSerializer, **ERRORS},
    )
    def create(self, request: Request) -> Response:
        """Gather what falls due, and open its cards. The answer is 200 when the same package is already there.

        Give `hours`, `days` or both. A window with nothing in it is refused as `nothing_due`.
        """
        user, given = actor(request), NewWorkPackageSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        asked = given.validated_data
        aircraft = get_object_or_404(Aircraft.objects.for_user(user), tail=tidy(asked["aircraft"]))
        package, is_new = gather(user, aircraft, asked["hours"], asked["days"])
        return Response(self.get_serializer(package).data, 201 if is_new else 200)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY, **ERRORS})
    @action(["get"], detail=True)
    def pdf(self, request: Request, pk: int) -> HttpResponseBase:
        """The package as it prints."""
        package = self.get_object()
        return printed(package, progress(package, actor(request))).response(package.number)
