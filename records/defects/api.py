"""The API of the defect lists. Defects are recorded as events."""

from django import forms
from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from records.common.web.access import actor
from records.common.web.api import Cursor, TextField
from records.common.web.filters import described, valid_form
from records.defects import patterns
from records.defects.filters import DefectFilter, DefectPeriodFilter
from records.defects.progress import DefectState


class PagedDefectFilter(DefectFilter):
    """The list is ordered by urgency and not by id, so it is paged by an offset."""

    limit = forms.IntegerField(required=False, min_value=1)
    offset = forms.IntegerField(required=False, min_value=0)


class DeferralSerializer(serializers.Serializer):
    """Leave for a defect to wait."""

    event = serializers.IntegerField(source="event.pk")
    start = serializers.DateTimeField(source="event.start")
    category = serializers.CharField(source="event.code")
    restriction = serializers.CharField(source="event.description")
    approver = TextField("event.approver")
    barred_missions = serializers.ListField(child=serializers.CharField())


class DefectSerializer(serializers.Serializer):
    """A defect, and what is left of its deferral."""

    event = serializers.IntegerField(source="defect.event.pk")
    aircraft = serializers.CharField(source="aircraft.tail")
    reference = serializers.CharField(source="defect.number")
    start = serializers.DateTimeField(source="defect.event.start")
    code = serializers.CharField(source="defect.event.code", help_text="Its system, such as an ATA chapter.")
    description = serializers.CharField(source="defect.event.description")
    state = serializers.ChoiceField(DefectState.choices)
    deferral = DeferralSerializer(allow_null=True)
    last_day = serializers.DateField(allow_null=True)
    hours_left = serializers.FloatField(allow_null=True)
    flights_left = serializers.IntegerField(allow_null=True)
    counts_left = serializers.DictField(child=serializers.FloatField())
    rectification = serializers.IntegerField(source="defect.rectification.pk", allow_null=True)
    rectified_at = serializers.DateTimeField(source="defect.rectification.start", allow_null=True)


class RecurrenceSerializer(serializers.Serializer):
    """A defect that keeps returning, with its reports from the oldest."""

    aircraft = serializers.CharField(source="aircraft.tail")
    code = serializers.CharField(source="latest.code")
    description = serializers.CharField(source="latest.description")
    reports = DefectSerializer(many=True)


class SystemDefectsSerializer(serializers.Serializer):
    """The defects of one system code."""

    code = serializers.CharField(help_text="Empty for the defects that have none.")
    defects = serializers.IntegerField()
    aircraft = serializers.IntegerField()
    unrectified = serializers.IntegerField()
    grounding_hours = serializers.FloatField(help_text="For how long each was open or past its deferral, added up.")


class DefectPageSerializer(serializers.Serializer):
    next = serializers.CharField(allow_null=True)
    results = DefectSerializer(many=True)


class RecurrencesSerializer(serializers.Serializer):
    next = serializers.CharField(allow_null=True)
    results = RecurrenceSerializer(many=True)


class SystemRankingSerializer(serializers.Serializer):
    next = serializers.CharField(allow_null=True)
    results = SystemDefectsSerializer(many=True)


@described(DefectPageSerializer, PagedDefectFilter)
@api_view()
def defects(request: Request) -> Response:
    """Defects, by default those not rectified: first what grounds an aircraft, then what expires next."""
    form = valid_form(request, PagedDefectFilter)
    rows = form.defects(actor(request))
    start = form.cleaned_data["offset"] or 0
    end = start + min(form.cleaned_data["limit"] or Cursor.page_size, Cursor.max_page_size)
    following = replace_query_param(request.build_absolute_uri(), "offset", end) if end < len(rows) else None
    return Response(DefectPageSerializer({"next": following, "results": rows[start:end]}).data)


@described(RecurrencesSerializer, DefectPeriodFilter)
@api_view()
def returning(request: Request) -> Response:
    """The defects that kept returning in a period, by default the last 365 days."""
    found = patterns.returning(valid_form(request, DefectPeriodFilter).defects(actor(request)))
    return Response(RecurrencesSerializer({"next": None, "results": found}).data)


@described(SystemRankingSerializer, DefectPeriodFilter)
@api_view()
def systems(request: Request) -> Response:
    """System codes ranked by the defects reported in a period, by default the last 365 days."""
    ranking = patterns.by_system(valid_form(request, DefectPeriodFilter).defects(actor(request)))
    return Response(SystemRankingSerializer({"next": None, "results": ranking}).data)
