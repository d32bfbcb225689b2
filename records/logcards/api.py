from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from records.catalogue.models import Aircraft, Device
from records.common.pdf.document import pdf_response
from records.common.web.access import actor
from records.common.web.filters import described, valid_form
from records.journal.models import Event
from records.logcards import days, printing, serializers
from records.logcards.aircraft_record import record_pdf
from records.logcards.fitted import aircraft_card
from records.logcards.forms import DeviceFilter, MomentForm, YearForm
from records.logcards.logcard import log_card
from records.logcards.versions import versions
from records.status.devices import present
from records.timelines.load import timeline

PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}


class _Subjects(viewsets.GenericViewSet):
    lookup_value_converter = "id"
    filter_backends = ()

    def get_queryset(self) -> Any:
        return super().get_queryset().model.objects.for_user(actor(self.request))


class DeviceCardViewSet(_Subjects):
    queryset = Device.objects.none()

    @described(serializers.LogCardSerializer)
    @action(detail=True)
    def card(self, request: Request, pk: int) -> Response:
        """The log card: state, hours, modules, what is due, bulletins, and the history from the newest.

        In `counters`, a null has its `reason`, and `at_least` names the measures that may be higher. The counter
        `overhaul` is there once an overhaul has ended.
        """
        return Response(serializers.LogCardSerializer(log_card(self.get_object())).data)

    @described(serializers.DeviceCalendarSerializer, YearForm)
    @action(detail=True)
    def calendar(self, request: Request, pk: int) -> Response:
        """The state on every day of a year, by default the device's latest."""
        line = timeline(self.get_object().pk)
        year = valid_form(request, YearForm).cleaned_data["year"] or days.years(line)[-1]
        return Response(serializers.DeviceCalendarSerializer({"year": year, "days": days.days(line, year)}).data)

    @described(PDF, YearForm)
    @action(detail=True)
    def pdf(self, request: Request, pk: int) -> HttpResponseBase:
        """The log card as a PDF, with the calendar of `year`."""
        card = log_card(self.get_object())
        year = valid_form(request, YearForm).cleaned_data["year"] or days.years(card.line)[-1]
        return printing.card_pdf(actor(request), card, year).response(str(card.device))

    @described(PDF)
    @action(detail=True)
    def label(self, request: Request, pk: int) -> HttpResponseBase:
        """A label with a QR code that opens the log card."""
        device = self.get_object()
        return pdf_response(
            printing.label_pdf(device, request.build_absolute_uri(device.get_absolute_url())), f"QR {device}"
        )


class AircraftCardViewSet(_Subjects):
    queryset = Aircraft.objects.none()

    @described(serializers.AircraftCardSerializer, MomentForm)
    @action(detail=True)
    def card(self, request: Request, pk: int) -> Response:
        """Its status, positions and totals now, at a past moment, or at the end of a past day."""
        card = aircraft_card(
            self.get_object(), valid_form(request, MomentForm).until, Device.objects.for_user(actor(request))
        )
        return Response(serializers.AircraftCardSerializer(card).data)

    @described(PDF)
    @action(detail=True)
    def pdf(self, request: Request, pk: int) -> HttpResponseBase:
        """Its record as a PDF: status, totals, configuration, last done and next due, bulletins and open defects."""
        aircraft = self.get_object()
        return record_pdf(actor(request), aircraft).response(str(aircraft))


class EventVersionViewSet(_Subjects):
    queryset = Event.objects.none()

    @described(serializers.EventVersionsSerializer)
    @action(detail=True)
    def versions(self, request: Request, pk: int) -> Response:
        """The event with those that it corrected and those that corrected it."""
        return Response(
            serializers.EventVersionsSerializer({"versions": versions(actor(request), self.get_object())}).data
        )


class DeviceStateViewSet(_Subjects):
    queryset = Device.objects.none()
    serializer_class = serializers.DeviceStateSerializer

    @described(serializers.DeviceStateSerializer(many=True), DeviceFilter)
    def list(self, request: Request) -> Response:
        """Devices with what each is doing now. `state=down` gives what is down, and `state=queue` the repair queue."""
        devices = valid_form(request, DeviceFilter).devices(actor(request))
        page: Any = self.paginate_queryset(devices.with_names())
        context = {"states": present([device.pk for device in page])}
        return self.get_paginated_response(serializers.DeviceStateSerializer(page, many=True, context=context).data)
