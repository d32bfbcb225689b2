from typing import Any, TypeVar

from django import forms
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action, api_view
from rest_framework.exceptions import ErrorDetail, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from records.cards import days, printing, search, serializers, store
from records.cards.fitted import aircraft_card
from records.cards.forms import DeviceFilter, HoldingFilter, MomentForm, PeriodFilter, SearchForm, YearForm
from records.cards.logcard import log_card
from records.cards.present import present
from records.cards.versions import versions
from records.catalogue.models import Aircraft, Device
from records.common.pdf.document import pdf_response
from records.common.web.access import actor
from records.common.web.errors import ERRORS
from records.journal.models import Event
from records.timelines.load import timeline

Form = TypeVar("Form", bound=forms.Form)
PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}


def _asked(request: Request, form_class: type[Form]) -> Form:
    form = form_class(request.query_params)
    if not form.is_valid():
        errors = form.errors.get_json_data().items()
        raise ValidationError({name: [ErrorDetail(e["message"], e["code"]) for e in found] for name, found in errors})
    return form


def _described(answer: Any, form: type[forms.Form] = forms.Form) -> Any:
    parameters = [
        OpenApiParameter(
            name,
            int if isinstance(field, forms.IntegerField) else str,
            required=field.required,
            enum=[value for value, _label in getattr(field, "choices", ()) if value] or None,
        )
        for name, field in form.base_fields.items()
    ]
    return extend_schema(
        parameters=parameters, responses=(answer if isinstance(answer, dict) else {200: answer}) | ERRORS
    )


class _Subjects(viewsets.GenericViewSet):
    lookup_value_converter = "id"
    filter_backends = ()

    def get_queryset(self) -> Any:
        return super().get_queryset().model.objects.for_user(actor(self.request))


class DeviceCardViewSet(_Subjects):
    queryset = Device.objects.none()

    @_described(serializers.LogCardSerializer)
    @action(detail=True)
    def card(self, request: Request, pk: int) -> Response:
        """The log card: state, hours, modules, what is due, bulletins, and the history from the newest."""
        return Response(serializers.LogCardSerializer(log_card(self.get_object())).data)

    @_described(serializers.DeviceCalendarSerializer, YearForm)
    @action(detail=True)
    def calendar(self, request: Request, pk: int) -> Response:
        """The state on every day of a year, by default the device's latest."""
        line = timeline(self.get_object().pk)
        year = _asked(request, YearForm).cleaned_data["year"] or days.years(line)[-1]
        return Response(serializers.DeviceCalendarSerializer({"year": year, "days": days.days(line, year)}).data)

    @_described(PDF, YearForm)
    @action(detail=True)
    def pdf(self, request: Request, pk: int) -> HttpResponseBase:
        """The log card as a PDF, with the calendar of `year`."""
        card = log_card(self.get_object())
        year = _asked(request, YearForm).cleaned_data["year"] or days.years(card.line)[-1]
        return printing.card_pdf(actor(request), card, year).response(str(card.device))

    @_described(PDF)
    @action(detail=True)
    def label(self, request: Request, pk: int) -> HttpResponseBase:
        """A label with a QR code that opens the log card."""
        device = self.get_object()
        return pdf_response(
            printing.label_pdf(device, request.build_absolute_uri(device.get_absolute_url())), f"QR {device}"
        )


class AircraftCardViewSet(_Subjects):
    queryset = Aircraft.objects.none()

    @_described(serializers.AircraftCardSerializer, MomentForm)
    @action(detail=True)
    def card(self, request: Request, pk: int) -> Response:
        """Its positions and hours now, at a past moment, or at the end of a past day."""
        card = aircraft_card(
            self.get_object(), _asked(request, MomentForm).until, Device.objects.for_user(actor(request))
        )
        return Response(serializers.AircraftCardSerializer(card).data)


class EventVersionViewSet(_Subjects):
    queryset = Event.objects.none()

    @_described(serializers.EventVersionsSerializer)
    @action(detail=True)
    def versions(self, request: Request, pk: int) -> Response:
        """The event with those that it corrected and those that corrected it."""
        return Response(
            serializers.EventVersionsSerializer({"versions": versions(actor(request), self.get_object())}).data
        )


class DeviceStateViewSet(_Subjects):
    queryset = Device.objects.none()
    serializer_class = serializers.DeviceStateSerializer

    @_described(serializers.DeviceStateSerializer(many=True), DeviceFilter)
    def list(self, request: Request) -> Response:
        """Devices with what each is doing now. `state=down` gives what is down, and `state=queue` the repair queue."""
        devices: Any = _asked(request, DeviceFilter).devices(actor(request))
        page: Any = self.paginate_queryset(devices.with_names())
        context = {"states": present([device.pk for device in page])}
        return self.get_paginated_response(serializers.DeviceStateSerializer(page, many=True, context=context).data)


@_described(serializers.SearchResultsSerializer, SearchForm)
@api_view()
def search_records(request: Request) -> Response:
    """Aircraft, devices and events that have every word of `q`, in any letter case, with or without accents."""
    found = search.search(actor(request), _asked(request, SearchForm).cleaned_data["q"])
    return Response(serializers.SearchResultsSerializer(found).data)


@_described(serializers.SparesOnHandSerializer, HoldingFilter)
@api_view()
def spares(request: Request) -> Response:
    """Devices that are installed in nothing, counted by type and holder."""
    stock = store.spares(_asked(request, HoldingFilter).devices(actor(request)))
    return Response(serializers.SparesOnHandSerializer({"next": None, "results": stock}).data)


@_described(serializers.TurnaroundTimesSerializer, PeriodFilter)
@api_view()
def turnaround(request: Request) -> Response:
    """Repairs and services that ended in a period, by default the last 365 days, and how long they took."""
    form = _asked(request, PeriodFilter)
    jobs = form.jobs(actor(request))
    answer = form.cleaned_data | {"types": store.turnaround(jobs), "jobs": jobs}
    return Response(serializers.TurnaroundTimesSerializer(answer).data)
