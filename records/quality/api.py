from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from records.catalogue.models import DeviceType, Unit
from records.common.web.access import actor, writing_requires
from records.common.web.api import Cursor, NameFilter, TextField
from records.common.web.errors import ERRORS
from records.quality import findings
from records.quality.models import Finding, Verdict, doubt_choices
from records.quality.refresh import pending
from records.quality.sentences import sentence


class FindingSerializer(serializers.ModelSerializer):
    device_type = TextField("device.type.name")
    serial = TextField("device.serial")
    aircraft = TextField("aircraft.tail")
    message = serializers.SerializerMethodField()
    checked_by = serializers.CharField(allow_null=True)
    checked_because = serializers.CharField(allow_null=True)

    class Meta:
        model = Finding
        exclude = ["key", "details"]

    def get_message(self, finding: Finding) -> str:
        return sentence(finding)


class CheckSerializer(serializers.Serializer):
    note = serializers.CharField(max_length=500)


class FindingFilter(filters.FilterSet):
    doubt = filters.MultipleChoiceFilter(choices=doubt_choices, distinct=False)
    device_type = NameFilter(DeviceType, field_name="device__type")
    serial = filters.CharFilter(field_name="device__serial")
    aircraft = filters.CharFilter(field_name="aircraft__tail", help_text="Findings on that aircraft itself.")
    unit = filters.CharFilter(method="by_unit")
    checked = filters.BooleanFilter(method=lambda found, _name, wanted: found.checked(wanted))

    def by_unit(self, found: Any, _name: str, value: str) -> QuerySet[Finding]:
        unit = Unit.named(value)
        return found.held_by(unit) if unit else found.none()


class WithPending(Cursor):
    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> Any:
        # Counted before the rows are read, so that a refresh in between cannot pass old rows off as current.
        self.pending = pending(actor(request))
        page = super().paginate_queryset(queryset, request, view)
        # Again, in case a rebuild or a slow worker took a current result away meanwhile.
        self.pending = self.pending or pending(actor(request))
        return page

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        response.data["pending"] = self.pending
        return response

    def get_paginated_response_schema(self, schema: Any) -> Any:
        schema = super().get_paginated_response_schema(schema)
        schema["properties"]["pending"] = {
            "type": "integer",
            "description": "Devices and aircraft that await checking.",
        }
        return schema


class FindingViewSet(viewsets.ReadOnlyModelViewSet):
    """The data-quality list: records that are allowed but doubtful."""

    queryset = Finding.objects.none()
    serializer_class = FindingSerializer
    filterset_class = FindingFilter
    pagination_class = WithPending
    permission_classes = [writing_requires("at_depot")]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Finding]:
        verdict = Verdict.objects.filter(key=OuterRef("key"))
        return findings.findings_for(actor(self.request)).annotate(
            checked_by=Subquery(verdict.values("author__username")), checked_because=Subquery(verdict.values("note"))
        )

    @extend_schema(request=CheckSerializer, responses={200: FindingSerializer, **ERRORS})
    @action(["post"], detail=True)
    def check(self, request: Request, pk: int) -> Response:
        """Say that the records are right as they stand. For the depot."""
        finding, given = self.get_object(), CheckSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        findings.mark_checked(actor(request), finding, given.validated_data["note"])
        return Response(FindingSerializer(self.get_object()).data)

    @extend_schema(request=None, responses={200: FindingSerializer, **ERRORS})
    @action(["post"], detail=True)
    def reopen(self, request: Request, pk: int) -> Response:
        """Put a checked finding back on the list. For the depot."""
        findings.reopen(actor(request), self.get_object())
        return Response(FindingSerializer(self.get_object()).data)
