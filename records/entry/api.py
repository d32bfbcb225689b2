"""The entry forms for programs: the same fields, defaults and checks as the pages."""

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from records.api.catalogue import DeviceSerializer
from records.api.events import WRITTEN, receipt_response
from records.catalogue.models import Device
from records.common.web.access import actor, writing_requires
from records.common.web.errors import ERRORS
from records.drafts.proposals import submit_proposals
from records.entry.forms import fields
from records.entry.forms.base import EntryForm
from records.entry.forms.flying import GridForm
from records.entry.menu import FORMS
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
        """Record an entry, such as a swap, from its form's fields. A field left out takes the form's default."""
        if slug not in FORMS:
            raise Http404
        user, given = actor(request), _flattened(FORMS[slug], request.data)
        blank = FORMS[slug](user=user, asked=given)
        defaults = {}
        for field in blank:
            if field.initial is not None:
                defaults[field.name] = str(field.initial) if isinstance(field.initial, Promise) else field.initial
        form = FORMS[slug](defaults | given, user=user)
        for name, value in given.items():
            if name not in form.fields and not getattr(form, "too_many", False):
                raise ValidationError({name[:40]: _("This form has no such field.")})
            if isinstance(value, list) and not isinstance(form.fields.get(name), fields.Ticks):
                raise ValidationError({name: _("This must be text.")})
        if not form.is_valid():
            raise ValidationError({name: list(map(str, errors)) for name, errors in form.errors.items()})
        return receipt_response(submit_proposals(user, list(form.proposals()), source="api"))


class FitSparesView(APIView):
    @extend_schema(operation_id="devices_fit_spares_list", responses={200: FitSparesSerializer, **ERRORS})
    def get(self, request: Request, pk: int) -> Response:
        """Fit devices of the same type, in its unit's store and then at the depot."""
        device = get_object_or_404(Device.objects.for_user(actor(request)), pk=pk)
        spares = fit_spares(actor(request), device)
        return Response(FitSparesSerializer({"next": None, "results": spares}).data)


def _flattened(form_class: type[EntryForm], data: object) -> dict[str, str | list[str]]:
    if not isinstance(data, dict):
        raise ValidationError(_("Send an object with the form's fields."))
    if issubclass(form_class, GridForm):
        rows = data.get("rows")
        if len(data) > 1 or not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise ValidationError({"rows": _("Send only “rows”: a list of objects with the form's fields.")})
        cells = {}
        for number, row in enumerate(rows[: form_class.max_rows + 1], 1):
            for name, value in row.items():
                cells[f"{name}-{number}"] = value
        data = cells
    return {
        name: [_text(name, part) for part in value] if isinstance(value, list) else _text(name, value)
        for name, value in data.items()
    }


def _text(name: str, value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if name.partition("-")[0] in NUMBERS and type(value) in (int, float):
        return str(value)
    raise ValidationError({name[:40]: _("This must be text.")})
