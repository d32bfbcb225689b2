from datetime import datetime
from typing import Any

from django.core import signing
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import mixins, serializers, viewsets
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from records.audit import changes, journal
from records.audit.views import ChangeFilters
from records.common.web.access import Administrators
from records.common.web.api import Cursor, MomentFilter, TextField
from records.common.web.errors import ERRORS
from records.journal.models import Amendment, Submission


class DifferenceSerializer(serializers.Serializer):
    field = serializers.CharField(source="name")
    before = serializers.CharField()
    after = serializers.CharField()


class AuditSubmissionSerializer(serializers.ModelSerializer):
    author = TextField("author_name")
    amended = serializers.IntegerField()

    class Meta:
        model = Submission
        fields = ["number", "recorded_at", "author", "source", "note", "first_event", "stored", "amended", "hash"]


class AuditAmendmentSerializer(serializers.ModelSerializer):
    recorded_at = serializers.DateTimeField(source="submission.recorded_at")
    author = TextField("submission.author_name")
    differences = serializers.SerializerMethodField()

    class Meta:
        model = Amendment
        fields = ["event", "replacement", "submission", "recorded_at", "author", "reason", "differences"]

    @extend_schema_field(DifferenceSerializer(many=True))
    def get_differences(self, amendment: Amendment) -> Any:
        return DifferenceSerializer(journal.amended_values(amendment), many=True).data


class AuditChangeSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    author = serializers.CharField(help_text="Empty for a command run on the server.")
    model = serializers.CharField()
    object_id = serializers.CharField()
    name = serializers.CharField()
    action = serializers.CharField(help_text="created, changed or deleted")
    differences = DifferenceSerializer(many=True)


class AuditChangesSerializer(serializers.Serializer):
    next = serializers.URLField(allow_null=True)
    results = AuditChangeSerializer(many=True)


class SubmissionFilter(filters.FilterSet):
    author = filters.CharFilter("author_name", "iexact")
    since = MomentFilter("recorded_at", "gte")
    until = MomentFilter("recorded_at", "lt", is_end=True)


class AmendmentFilter(filters.FilterSet):
    author = filters.CharFilter("submission__author_name", "iexact")
    since = MomentFilter("submission__recorded_at", "gte")
    until = MomentFilter("submission__recorded_at", "lt", is_end=True)


class SubmissionViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    """Every submission to the journal. For administrators."""

    queryset = Submission.objects.none()
    serializer_class = AuditSubmissionSerializer
    filterset_class = SubmissionFilter
    permission_classes = [Administrators]

    def get_queryset(self) -> QuerySet[Submission]:
        return journal.submissions()


class AmendmentViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    """Corrections and voids, by the number of the event that each withdraws. For administrators."""

    queryset = Amendment.objects.none()
    serializer_class = AuditAmendmentSerializer
    filterset_class = AmendmentFilter
    permission_classes = [Administrators]

    def get_queryset(self) -> QuerySet[Amendment]:
        return journal.amendments()


class ChangesView(APIView):
    permission_classes = [Administrators]

    @extend_schema(
        operation_id="audit_changes_list",
        parameters=[
            *(OpenApiParameter(name) for name in ("author", "since", "until", "model", "cursor")),
            OpenApiParameter("limit", int),
        ],
        responses={200: AuditChangesSerializer, **ERRORS},
    )
    def get(self, request: Request) -> Response:
        """Changes to the catalogue, users and all else that keeps a history, oldest first. For administrators."""
        form = ChangeFilters(request.query_params)
        if not form.is_valid():
            raise ValidationError({name: list(map(str, errors)) for name, errors in form.errors.items()})
        size, last = Cursor().get_page_size(request) or 1, _position(request.query_params.get("cursor"))
        refs = list(form.listed(lambda label: _after(last, label))[: size + 1])
        following = None
        if len(refs) > size:
            at, label, pk = refs[size - 1]
            cursor = signing.Signer(salt="audit").sign_object([at.isoformat(), label, pk])
            following = replace_query_param(request.build_absolute_uri(), "cursor", cursor)
        return Response(AuditChangesSerializer({"next": following, "results": changes.changes(refs[:size])}).data)


def _position(cursor: str | None) -> changes.Ref | None:
    if not cursor:
        return None
    try:
        at, label, pk = signing.Signer(salt="audit").unsign_object(cursor)
    except signing.BadSignature:
        raise NotFound(_("This cursor is not one that the server gave.")) from None
    return datetime.fromisoformat(at), label, pk


def _after(last: changes.Ref | None, label: str) -> Q:
    if last is None:
        return Q()
    at, last_label, pk = last
    if label == last_label:
        return Q(history_date__gt=at) | Q(history_date=at, history_id__gt=pk)
    return Q(history_date__gte=at) if label > last_label else Q(history_date__gt=at)
