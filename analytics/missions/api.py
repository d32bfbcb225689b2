from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.missions.board import Board
from analytics.missions.capability import described
from analytics.missions.definition import Standing, definitions
from analytics.missions.models import System
from records.api.catalogue import ItemNameFilter
from records.catalogue.models import Aircraft, AircraftType, Unit
from records.common.web.access import actor
from records.common.web.api import NameFilter, TextField
from records.logcards.serializers import ReasonSerializer


class SlotSerializer(serializers.Serializer):
    """A position now, with its device and why it is down.

    `cause` is `empty`, `wrong_type` or `awaiting_parts`, which count as parts. The others count as maintenance:
    `failed`, `diagnosis`, `repair`, `service`, `maintenance`, `aircraft_maintenance`, `past_limit`, `failed_test` and
    `module_unfit`.
    """

    position = serializers.CharField(source="position.name")
    device_type = TextField("device.type.name")
    serial = TextField("device.serial")
    cause = TextField("cause.slug")
    event = serializers.IntegerField(allow_null=True, help_text="The event that makes it unfit.")


class VerdictSerializer(serializers.Serializer):
    """Whether a mission can be flown now, and what blocks it."""

    name = serializers.CharField(source="mission.name")
    capable = serializers.BooleanField()
    grounded = serializers.BooleanField(help_text="Whether the aircraft may not fly at all.")
    barred = serializers.BooleanField(help_text="Whether a deferral bars this mission.")
    blocked_by = SlotSerializer(source="blockers", many=True)


class BoardLineSerializer(serializers.Serializer):
    """What one aircraft can fly now."""

    id = serializers.IntegerField(source="aircraft.pk")
    aircraft = serializers.CharField(source="aircraft.tail")
    aircraft_type = serializers.CharField(source="aircraft.type.name")
    unit = serializers.CharField(source="aircraft.unit.name")
    system = serializers.CharField(source="definition.system.name")
    status = serializers.CharField(source="status.status")
    causes = ReasonSerializer(source="status.reasons", many=True)
    standing = serializers.ChoiceField(Standing.values)
    state = serializers.IntegerField(source="state.number", allow_null=True, help_text="Its capability state, from 1.")
    missions = VerdictSerializer(source="verdicts", many=True)
    positions = SlotSerializer(source="slots", many=True)


class BoardFilter(filters.FilterSet):
    """Narrows the board by tail number, aircraft type or unit."""

    aircraft = ItemNameFilter()
    aircraft_type = NameFilter(AircraftType, field_name="type")
    unit = NameFilter(Unit)


class BoardViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    """What each aircraft can fly now, and what blocks the rest."""

    queryset = Aircraft.objects.none()
    serializer_class = BoardLineSerializer
    filterset_class = BoardFilter

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        board = Board(actor(request))
        page = self.paginate_queryset(self.filter_queryset(board.aircraft)) or []
        return self.get_paginated_response(self.get_serializer(board.lines(page), many=True).data)


class SystemPositionSerializer(serializers.Serializer):
    """A position, and the device type that it expects."""

    name = serializers.CharField()
    device_type = serializers.CharField(allow_null=True)
    essential = serializers.BooleanField(help_text="Whether the aircraft is grounded without it.")


class SystemStateSerializer(serializers.Serializer):
    """A capability state."""

    title = serializers.CharField()
    down = serializers.ListField(child=serializers.CharField())
    weight = serializers.FloatField()


class SystemConditionSerializer(serializers.Serializer):
    """At least so many of these positions must work."""

    at_least = serializers.IntegerField()
    of = serializers.ListField(child=serializers.CharField())


class SystemMissionSerializer(serializers.Serializer):
    """A mission and its conditions."""

    name = serializers.CharField()
    hours = serializers.FloatField()
    requires = SystemConditionSerializer(many=True)


class SystemSerializer(serializers.Serializer):
    """A system with its positions, states and missions."""

    id = serializers.IntegerField()
    name = serializers.CharField()
    aircraft_types = serializers.ListField(child=serializers.CharField())
    positions = SystemPositionSerializer(many=True)
    states = SystemStateSerializer(many=True)
    missions = SystemMissionSerializer(many=True)


class SystemViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    """The systems: their positions, capability states and missions."""

    queryset: QuerySet[System] = System.objects.all()
    serializer_class = SystemSerializer

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        page = self.paginate_queryset(self.get_queryset()) or []
        found = sorted(definitions(pk__in=[system.pk for system in page]), key=lambda one: one.system.pk)
        return self.get_paginated_response(self.get_serializer([described(one) for one in found], many=True).data)
