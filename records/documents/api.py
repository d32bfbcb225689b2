from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from records.api.events import VoidSerializer
from records.common.web.access import actor, writing_requires
from records.common.web.api import StrictJSONParser
from records.common.web.errors import ERRORS
from records.documents import attaching, storage
from records.documents.models import SUBJECTS, Document

MAX_ID = 10**18


class DocumentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Document
        fields = "__all__"


class NewDocumentSerializer(serializers.Serializer):
    file = serializers.FileField(help_text=f"At most {storage.MAX_MIB} MiB.")
    title = serializers.CharField(max_length=200, allow_blank=True, default="")
    device = serializers.IntegerField(required=False, min_value=1, max_value=MAX_ID)
    aircraft = serializers.IntegerField(required=False, min_value=1, max_value=MAX_ID)
    event = serializers.IntegerField(required=False, min_value=1, max_value=MAX_ID)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs.keys() & SUBJECTS) != 1:
            raise serializers.ValidationError(_("Give the id of one device, aircraft or event."))
        return attrs


class DocumentFilter(filters.FilterSet):
    device = filters.NumberFilter(min_value=0, max_value=MAX_ID, decimal_places=0)
    aircraft = filters.NumberFilter(min_value=0, max_value=MAX_ID, decimal_places=0)
    event = filters.NumberFilter(min_value=0, max_value=MAX_ID, decimal_places=0)
    sha256 = filters.CharFilter()
    withdrawn = filters.BooleanFilter("withdrawn_at", "isnull", exclude=True)


class DocumentViewSet(viewsets.ReadOnlyModelViewSet):
    """Protocols and scans attached to devices, aircraft and events."""

    queryset = Document.objects.none()
    serializer_class = DocumentSerializer
    filterset_class = DocumentFilter
    permission_classes = [writing_requires("may_record")]
    parser_classes = [MultiPartParser]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Document]:
        return Document.objects.for_user(actor(self.request))

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        attaching.check_length(request._request)
        super().initial(request, *args, **kwargs)

    @extend_schema(
        request=NewDocumentSerializer, responses={200: DocumentSerializer, 201: DocumentSerializer, **ERRORS}
    )
    def create(self, request: Request) -> Response:
        """Attach a file. The answer is 200 when the same file is already attached there.

        Send it as multipart, with the id of one `device`, `aircraft` or `event`.
        """
        try:
            given = NewDocumentSerializer(data=request.data)
        except OSError as error:
            raise storage.NotStored(error) from error
        given.is_valid(raise_exception=True)
        user, data = actor(request), given.validated_data
        (about,) = data.keys() & SUBJECTS
        subject = get_object_or_404(SUBJECTS[about].objects.for_user(user), pk=data[about])
        document, new = attaching.attach(user, subject, data["file"].name, data["file"].chunks(), data["title"])
        return Response(DocumentSerializer(document).data, 201 if new else 200)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY, **ERRORS})
    @action(["get"], detail=True)
    def file(self, request: Request, pk: int) -> FileResponse:
        """The bytes, checked against their checksum. Only administrators get those of a withdrawn document."""
        return attaching.file_response(actor(request), self.get_object())

    @extend_schema(request=VoidSerializer, responses={200: DocumentSerializer, **ERRORS})
    @action(["post"], detail=True, parser_classes=[StrictJSONParser])
    def withdraw(self, request: Request, pk: int) -> Response:
        """Mark a document as withdrawn. It stays on the record."""
        document, given = self.get_object(), VoidSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        document = attaching.withdraw(actor(request), document.pk, given.validated_data["reason"])
        return Response(DocumentSerializer(document).data)
