"""The entry forms for programs: the same fields, defaults and checks as the pages."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from records.api.catalogue import DeviceSerializer
from records.api.events import WRITTEN, VoidSerializer, receipt_response
from records.catalogue.models import Aircraft, Device, ItemModel
from records.common.web.access import actor, writing_requires
from records.common.web.errors import ERRORS
from records.common.web.warnings import warn
from records.entry.forms import fields
from records.entry.forms.base import EntryForm
from records.entry.forms.flying import GridForm
from records.entry.menu import FORMS
from records.entry.owed import owed_to
from records.journal import twins
from records.journal.counts import COLUMN_PREFIX
from records.status.spares import fit_spares

# A serial sent as the number 7 may have been 007, so only these may be numbers.
NUMBERS = ("hours", "flights", "work", "earlier", "along")


class FormSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    description = serializers.CharField()
    takes = serializers.ListField(child=serializers.CharField(), help_text="The names of its fields.")
    has_rows = serializers.BooleanField(help_text="Whether the fields go in a list named `rows`.")


class FormsSerializer(serializers.Serializer):
    next = serializers.URLField(allow_null=True)
    results = FormSerializer(many=True)


class FitSparesSerializer(serializers.Serializer):
    next = serializers.URLField(allow_null=True)
    results = DeviceSerializer(many=True)


class OwedPartSerializer(serializers.Serializer):
    device_type = serializers.CharField()
    position = serializers.CharField()
    inside = serializers.IntegerField(source="parent.pk", allow_null=True, help_text="The device that lacks a module.")
    since = serializers.DateTimeField()
    removal = serializers.IntegerField(help_text="The id of the event.")
    taken_for = serializers.CharField(allow_null=True, help_text="The tail number, if the user may see that aircraft.")


class OwedPartsSerializer(serializers.Serializer):
    next = serializers.URLField(allow_null=True)
    results = OwedPartSerializer(many=True)


class MergeSerializer(VoidSerializer):
    into = serializers.IntegerField(min_value=0, max_value=10**15, help_text="The id of the item whose name stays.")


class FormsView(APIView):
    @extend_schema(operation_id="record_list", responses=FormsSerializer)
    def get(self, request: Request) -> Response:
        """The entry forms, with the fields that each takes."""
        results = []
        for slug, form_class in FORMS.items():
            form = form_class(user=actor(request))
            takes = form.names if isinstance(form, GridForm) else list(form.fields)
            about = {"name": slug, "title": form_class.title, "description": form_class.subtitle}
            results.append(about | {"takes": takes, "has_rows": isinstance(form, GridForm)})
        return Response(FormsSerializer({"next": None, "results": results}).data)


class RecordView(APIView):
    permission_classes = [writing_requires("may_record")]

    @extend_schema(
        parameters=[OpenApiParameter("slug", str, "path", enum=list(FORMS))],
        request=OpenApiTypes.OBJECT,
        responses=WRITTEN,
    )
    def post(self, request: Request, slug: str) -> Response:
        """Record an entry, such as a swap, from its form's fields. A field left out takes the form's default.

        Flights and totals take `{"rows": [...]}`, and counts go in `counts` by name. A row of a log card has the
        fields `ROW:date`, `ROW:hours`, `ROW:flights` and `ROW:counts`, where `ROW` is `overhaul`, `task:CODE` or
        `bulletin:NUMBER:REVISION`. A swap rectifies only the defects in `rectifies`.

        Where a page would ask twice, the entry is stored and the answer has `warnings`. `start` defaults to now,
        which differs on each try: give it, or an `Idempotency-Key`, if you may send the request again.
        """
        if slug not in FORMS:
            raise Http404
        if not FORMS[slug].is_offered_to(actor(request)):
            raise PermissionDenied
        user, given = actor(request), _flattened(FORMS[slug], request.data)
        blank = FORMS[slug](user=user, asked=given, source="api")
        defaults = {}
        for field in blank:
            if field.initial is not None:
                defaults[field.name] = str(field.initial) if isinstance(field.initial, Promise) else field.initial
        form = FORMS[slug](defaults | given, user=user, request=request._request, source="api")
        for name, value in given.items():
            if name not in form.fields and not getattr(form, "too_many", False):
                raise ValidationError({name[:40]: _("This form has no such field.")})
            if isinstance(value, list) and not isinstance(form.fields.get(name), fields.Ticks):
                raise ValidationError({name: _("This must be text.")})
        if not form.is_valid():
            raise ValidationError({name: list(map(str, errors)) for name, errors in form.errors.items()})
        proposals = list(form.proposals())
        cautions = form.cautions(proposals)
        response = receipt_response(form.submit(proposals))
        for caution in cautions:
            warn(response, caution.code, caution.message)
        return response


class MergeView(APIView):
    permission_classes = [writing_requires("may_record")]
    model: ItemModel = Device

    @extend_schema(request=MergeSerializer, responses=WRITTEN)
    def post(self, request: Request, pk: int) -> Response:
        """Give the whole history of this twin to the item `into`. The earlier receipt is kept."""
        visible: QuerySet[Any] = self.model.objects.for_user(actor(request))
        twin = get_object_or_404(visible, pk=pk)
        given = MergeSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        into = get_object_or_404(visible, pk=given.validated_data["into"])
        return receipt_response(twins.merge(actor(request), twin, into, given.validated_data["reason"], source="api"))


class FitSparesView(APIView):
    @extend_schema(operation_id="devices_fit_spares_list", responses={200: FitSparesSerializer, **ERRORS})
    def get(self, request: Request, pk: int) -> Response:
        """Fit devices of the same type, in its unit's store and then at the depot."""
        device = get_object_or_404(Device.objects.for_user(actor(request)), pk=pk)
        spares = fit_spares(actor(request), device)
        return Response(FitSparesSerializer({"next": None, "results": spares}).data)


class OwedView(APIView):
    @extend_schema(operation_id="aircraft_owed_list", responses={200: OwedPartsSerializer, **ERRORS})
    def get(self, request: Request, pk: int) -> Response:
        """The parts that were robbed from the aircraft and have not been replaced."""
        aircraft = get_object_or_404(Aircraft.objects.for_user(actor(request)), pk=pk)
        return Response(OwedPartsSerializer({"next": None, "results": owed_to(actor(request), aircraft)}).data)


def _flattened(form_class: type[EntryForm], data: object) -> dict[str, str | list[str]]:
    if not isinstance(data, dict):
        raise ValidationError(_("Send an object with the form's fields."))
    if issubclass(form_class, GridForm):
        rows = data.get("rows")
        if len(data) > 1 or not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise ValidationError({"rows": _("Send only “rows”: a list of objects with the form's fields.")})
        cells = {}
        for number, row in enumerate(rows[: form_class.max_rows + 1], 1):
            for name, value in _with_counts_apart(row).items():
                cells[f"{name}-{number}"] = value
        data = cells
    return {
        name: [_text(name, part) for part in value] if isinstance(value, list) else _text(name, value)
        for name, value in _with_counts_apart(data).items()
    }


def _with_counts_apart(given: dict[str, object]) -> dict[str, object]:
    """Counts may be sent as an event has them, `{"counts": {"landings": 6}}`, or as the form's own fields."""
    apart: dict[str, object] = {}
    for name, value in given.items():
        if name.rpartition(":")[2] == "counts" and isinstance(value, dict):
            prefix = name.removesuffix("counts") + COLUMN_PREFIX
            apart |= {prefix + counter: amount for counter, amount in value.items()}
        else:
            apart[name] = value
    return apart


def _text(name: str, value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    column = name.rpartition(":")[2].partition("-")[0]
    if (column in NUMBERS or COLUMN_PREFIX in name) and type(value) in (int, float):
        return str(value)
    raise ValidationError({name[:40]: _("This must be text.")})
