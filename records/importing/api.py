import json
from contextlib import suppress
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import UnsupportedMediaType
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from records.api.events import VoidSerializer
from records.common.web.access import actor, writing_requires
from records.common.web.api import StrictJSONParser, TextField
from records.common.web.errors import ERRORS, FaultSerializer
from records.errors import Refused
from records.importing import limits, steps
from records.importing.lists.layouts import CONTENTS
from records.importing.mapping import Mapping
from records.importing.models import Import, SavedMapping


class ImportQuestionSerializer(serializers.Serializer):
    text = serializers.CharField()
    line = serializers.IntegerField()
    column = serializers.CharField()
    option = serializers.CharField(help_text="The key of a mapping that settles it.")
    choices = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField()), help_text="Value, label."
    )


class ImportProblemSerializer(FaultSerializer):
    sheet = serializers.CharField(required=False, help_text="Only where several sheets are read.")


class ImportEffectSerializer(serializers.Serializer):
    flown = serializers.ListField(child=serializers.DictField(), help_text="Each has aircraft, hours and flights.")
    flown_count = serializers.IntegerField()
    left_open = serializers.ListField(child=serializers.DictField(), help_text="Each has item, kind and since.")
    left_open_count = serializers.IntegerField()
    overdue = serializers.ListField(child=serializers.DictField(), help_text="Each has item and task.")
    overdue_count = serializers.IntegerField()


class ImportChangeSerializer(serializers.Serializer):
    model = serializers.CharField(help_text="As in `audit/changes/`.")
    name = serializers.CharField()
    is_new = serializers.BooleanField()
    differences = serializers.ListField(child=serializers.CharField(), help_text="The values that it gets.")


class ImportSerializer(serializers.ModelSerializer):
    state = serializers.CharField(help_text=", ".join(Import.State.values))
    owner = TextField("owner.username")
    working = serializers.BooleanField(source="is_working", help_text="Ask again until this is false.")
    progress = serializers.FloatField(source="job.progress", allow_null=True)
    error = TextField("job.translated_error")
    rows = serializers.IntegerField(source="outcome.rows", allow_null=True)
    left_out = serializers.IntegerField(source="outcome.left_out", allow_null=True)
    stored = serializers.IntegerField(source="outcome.stored", allow_null=True, help_text="In a preview: would be.")
    skipped = serializers.IntegerField(source="outcome.skipped", allow_null=True)
    notes = serializers.ListField(child=serializers.CharField(), allow_null=True)
    question = ImportQuestionSerializer(allow_null=True)
    parts = serializers.SerializerMethodField(help_text="The submissions of an import in parts, so far.")

    class Meta:
        model = Import
        fields = [
            *("id", "name", "owner", "created_at", "state", "working", "progress", "error", "rows", "left_out"),
            *("stored", "skipped", "notes", "question", "submission", "voided_by", "parts", "unfinished"),
        ]

    def get_parts(self, item: Import) -> list[int]:
        return sorted(part.number for part in item.parts.all())


class ImportDetailSerializer(ImportSerializer):
    mapping = serializers.SerializerMethodField()
    problems = ImportProblemSerializer(many=True)
    effect = ImportEffectSerializer(source="outcome.effect", allow_null=True, help_text="Only in a preview.")
    changes = ImportChangeSerializer(
        source="outcome.changes", many=True, allow_null=True, help_text="The first 500 entries that a list changes."
    )
    change_count = serializers.IntegerField(source="outcome.change_count", allow_null=True)

    class Meta(ImportSerializer.Meta):
        fields = [*ImportSerializer.Meta.fields, "mapping", "problems", "effect", "changes", "change_count"]

    def get_mapping(self, item: Import) -> dict[str, Any]:
        return json.loads(item.mapping)


class ImportConfirmSerializer(serializers.Serializer):
    in_parts = serializers.BooleanField(default=False, help_text="Store it in short submissions, not all or nothing.")


class ImportUploadSerializer(ImportConfirmSerializer):
    file = serializers.FileField()
    holds = serializers.ChoiceField(list(CONTENTS), required=False, help_text="A list in place of events.")
    mapping = serializers.CharField(required=False, max_length=limits.MAPPING_BYTES, help_text="A mapping as JSON.")
    saved_mapping = serializers.CharField(required=False, help_text="The name of a saved mapping.")
    confirm = serializers.BooleanField(default=False, help_text="Import at once if there is no question or problem.")
    skip_refused = serializers.BooleanField(default=False, help_text="Leave refused lines out, and list them.")


class ImportAnswerSerializer(serializers.Serializer):
    answer = serializers.CharField()


STARTED = {202: ImportDetailSerializer, **ERRORS}


class ImportViewSet(viewsets.ReadOnlyModelViewSet):
    """Files read into the journal. Each step starts a job and answers 202."""

    queryset = Import.objects.none()
    permission_classes = [writing_requires("may_record")]
    parser_classes = [MultiPartParser]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Import]:
        items = Import.objects.for_user(actor(self.request))
        return items.select_related("owner", "job").prefetch_related("parts").defer("survey")

    def get_serializer_class(self) -> type[ImportSerializer]:
        return ImportDetailSerializer if self.detail else ImportSerializer

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        steps.check_length(request._request)
        super().initial(request, *args, **kwargs)

    @extend_schema(request=ImportUploadSerializer, responses=STARTED)
    def create(self, request: Request) -> Response:
        """Upload a file, which is checked and previewed."""
        user, given = actor(request), _valid(ImportUploadSerializer(data=request.data))
        text = given.get("mapping", "{}")
        if name := given.get("saved_mapping"):
            named = list(SavedMapping.objects.for_user(user).filter(name=name))
            if not named or "mapping" in given:
                raise Refused(_("Give either a mapping, or the name of one that is saved."))
            text = max(named, key=lambda saved: saved.owner_id == user.pk).content
        file, mapping = given["file"], Mapping.from_json(text)
        mapping = mapping.changed(holds=given.get("holds", mapping.holds))
        if given["skip_refused"]:
            mapping = mapping.changed(skip_refused=True)
        if given["in_parts"] and not given["confirm"]:
            raise Refused(_("Give in_parts together with confirm, or when you confirm the import."))
        how = {"confirmed": given["confirm"], "in_parts": given["in_parts"]}
        return _started(steps.upload(user, file.name, file.chunks(), mapping, **how))

    @extend_schema(request=ImportAnswerSerializer, responses=STARTED)
    @action(["post"], detail=True, parser_classes=[StrictJSONParser])
    def answer(self, request: Request, pk: int) -> Response:
        """Answer the import's question with one of its choices, and check the file again."""
        item = self.get_object()
        steps.answer(actor(request), item, _valid(ImportAnswerSerializer(data=request.data))["answer"])
        return _started(item)

    @extend_schema(request=ImportConfirmSerializer, responses=STARTED)
    @action(["post"], detail=True, parser_classes=[StrictJSONParser, MultiPartParser])
    def confirm(self, request: Request, pk: int) -> Response:
        """Store the events of an import that is ready, or resume one that has stopped part of the way."""
        item = self.get_object()
        # The body is optional, and a program may send an empty one of any type.
        in_parts = "in_parts" in _body(request) and _valid(ImportConfirmSerializer(data=request.data))["in_parts"]
        steps.confirm(actor(request), item, in_parts=in_parts)
        return _started(item)

    @extend_schema(request=VoidSerializer, responses=STARTED)
    @action(["post"], detail=True, parser_classes=[StrictJSONParser])
    def void(self, request: Request, pk: int) -> Response:
        """Void all the import's events, or none if others depend on them."""
        item = self.get_object()
        steps.void(actor(request), item, _valid(VoidSerializer(data=request.data))["reason"])
        return _started(item)


def _body(request: Request) -> dict[str, Any]:
    with suppress(UnsupportedMediaType):
        if isinstance(request.data, dict):
            return request.data
    return {}


def _valid(given: serializers.Serializer) -> dict[str, Any]:
    given.is_valid(raise_exception=True)
    return given.validated_data


def _started(item: Import) -> Response:
    return Response(ImportDetailSerializer(item).data, 202)
