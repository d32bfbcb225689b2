from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from records.admin.api import KeptViewSet
from records.catalogue.models import Aircraft, Device, Item
from records.common.web.access import Administrators, actor, writing_requires
from records.common.web.errors import ERRORS
from records.common.web.serializers import CleanedSerializer
from records.exchange import exchange_files, signing
from records.exchange.models import Parcel, TrustedSite


class ExchangeFileSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="journal or hand-over; empty until an incoming file has been read.")
    state = serializers.CharField(source="status", help_text="waiting, done or refused.")
    error = serializers.CharField(source="refusal")
    conflicts = serializers.JSONField(source="translated_conflicts", required=False)

    class Meta:
        model = Parcel
        fields = [
            *("id", "incoming", "kind", "state", "name", "site", "journal", "after", "through", "device", "aircraft"),
            *("created_at", "job", "submission", "outcome", "error", "conflicts", "signed_with", "is_trusted"),
        ]


class TrustedSiteSerializer(CleanedSerializer):
    class Meta:
        model = TrustedSite
        fields = ["id", "name", "key", "is_trusted"]


class SiteKeySerializer(serializers.Serializer):
    key = serializers.CharField(allow_null=True, help_text="This site's public key; null until it has made one.")
    trusted_only = serializers.BooleanField(help_text="Whether it takes files only from trusted sites.")


class SenderSerializer(serializers.Serializer):
    site = serializers.CharField(max_length=100, required=False, help_text="This site's name; default: the last used.")


class JournalFileSerializer(SenderSerializer):
    after = serializers.IntegerField(min_value=0, default=0)
    through = serializers.IntegerField(min_value=1, required=False)


class HandOverSerializer(SenderSerializer):
    """Give the id of one of `device` and `aircraft`."""

    device = serializers.IntegerField(min_value=1, max_value=10**15, required=False)
    aircraft = serializers.IntegerField(min_value=1, max_value=10**15, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("device" in attrs) == ("aircraft" in attrs):
            raise serializers.ValidationError({"device": _("Give exactly one of device and aircraft.")}, "required")
        return attrs


class ExchangeUploadSerializer(serializers.Serializer):
    file = serializers.FileField()


STARTED = {202: ExchangeFileSerializer, **ERRORS}


class ExchangeViewSet(viewsets.ReadOnlyModelViewSet):
    """Files for and from sites with no network link. Each is written or imported by a job.

    Each POST answers 202. A large file is stored as several submissions: `submission` is the last, and
    `outcome.first_submission` the first. Written and refused files are kept for at least 30 days.
    """

    queryset = Parcel.objects.none()
    serializer_class = ExchangeFileSerializer
    permission_classes = [writing_requires("is_administrator")]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Parcel]:
        return Parcel.objects.for_user(actor(self.request)).select_related("job")

    @extend_schema(request=JournalFileSerializer, responses=STARTED)
    @action(["post"], detail=False)
    def export(self, request: Request) -> Response:
        """Start writing a journal file with the submissions after `after`."""
        return _started(exchange_files.journal_file(actor(request), **_given(JournalFileSerializer, request)))

    @extend_schema(request=HandOverSerializer, responses=STARTED)
    @action(["post"], detail=False, url_path="hand-over", permission_classes=[writing_requires("at_depot")])
    def hand_over(self, request: Request) -> Response:
        """Start writing the hand-over package of a device, or of an aircraft with everything aboard."""
        user, given = actor(request), _given(HandOverSerializer, request)
        item: Item
        if "device" in given:
            item = get_object_or_404(Device.objects.for_user(user), pk=given["device"])
        else:
            item = get_object_or_404(Aircraft.objects.for_user(user), pk=given["aircraft"])
        return _started(exchange_files.hand_over(user, item, given.get("site", "")))

    @extend_schema(request=ExchangeUploadSerializer, responses=STARTED)
    @action(["post"], detail=False, url_path="import", url_name="import", parser_classes=[MultiPartParser])
    def receive(self, request: Request) -> Response:
        """Start importing another site's journal file or hand-over package."""
        return _started(exchange_files.uploaded(actor(request), _given(ExchangeUploadSerializer, request)["file"]))

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY, **ERRORS})
    @action(["get"], detail=True)
    def file(self, request: Request, pk: int) -> FileResponse:
        """Download a file written here, once its state is `done`."""
        return exchange_files.download(self.get_object())


class SiteKey(APIView):
    permission_classes = [Administrators]

    @extend_schema(responses={200: SiteKeySerializer, **ERRORS})
    def get(self, request: Request) -> Response:
        """The public key with which this site signs its files."""
        key = signing.site_key()
        return Response({"key": key.public if key else None, "trusted_only": settings.ZSL_EXCHANGE_TRUSTED_ONLY})


class TrustedSiteViewSet(KeptViewSet):
    """The public keys of other sites, for administrators alone. One is withdrawn with `is_trusted`."""

    permission_classes = [Administrators]
    queryset = TrustedSite.objects.all()
    serializer_class = TrustedSiteSerializer


def _given(serializer: type[serializers.Serializer], request: Request) -> dict[str, Any]:
    given = serializer(data=request.data)
    given.is_valid(raise_exception=True)
    return given.validated_data


def _started(exchange_file: Parcel) -> Response:
    return Response(ExchangeFileSerializer(exchange_files.start(exchange_file)).data, 202)
