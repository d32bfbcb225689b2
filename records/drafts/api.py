from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from records.api.events import VoidSerializer
from records.common.web.access import actor, writing_requires
from records.common.web.api import TextField
from records.common.web.errors import ERRORS
from records.drafts import settling
from records.drafts.models import Draft
from records.drafts.proposals import Proposal, plain, submit_proposals
from records.errors import Refused
from records.journal.parsing import Batch
from records.journal.problems import JournalError
from records.journal.times import moment


class DraftSerializer(serializers.ModelSerializer):
    author = TextField("author.username")
    settled_by = TextField("settled_by.username")
    refusal = serializers.CharField(source="translated_refusal")
    lines = serializers.ListField(
        child=serializers.DictField(), help_text="Each has an `event`, and for a correction `replaces` and `reason`."
    )
    typed = serializers.DictField(allow_null=True, help_text="What was typed, if the draft came from an outbox.")

    class Meta:
        model = Draft
        exclude = ["coded_refusal"]


class NewDraftSerializer(serializers.Serializer):
    events = serializers.ListField(child=serializers.DictField(), min_length=1, max_length=settling.MAX_PROPOSALS)
    note = serializers.CharField(max_length=settling.MAX_TEXT, allow_blank=True, default="")


class RecordDraftSerializer(serializers.Serializer):
    events = serializers.ListField(
        child=serializers.DictField(),
        required=False,
        min_length=1,
        max_length=settling.MAX_PROPOSALS,
        help_text="One event for each of the draft's lines, to record in their place.",
    )


class DraftViewSet(viewsets.ReadOnlyModelViewSet):
    """Entries left for the depot to settle. The depot sees all, and everyone else their own."""

    queryset = Draft.objects.none()
    serializer_class = DraftSerializer
    filterset_fields = ["outcome"]
    permission_classes = [writing_requires("may_record")]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Draft]:
        return Draft.objects.for_user(actor(self.request)).select_related("author", "settled_by")

    @extend_schema(request=NewDraftSerializer, responses={201: DraftSerializer, **ERRORS})
    def create(self, request: Request) -> Response:
        """Leave events that are refused only because of what another unit has, or has not, recorded."""
        given = NewDraftSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        batch = Batch.of(given.validated_data["events"])
        if batch.problems:
            raise JournalError(batch.problems)
        proposals = []
        for entry in batch.entries:
            end = None if entry.end is None else moment(entry.end)
            proposals.append(Proposal(plain(entry.values | {"start": moment(entry.start), "end": end})))
        try:
            submit_proposals(actor(request), proposals, dry_run=True)
        except JournalError as refusal:
            draft = settling.leave(actor(request), proposals, refusal, given.validated_data["note"])
            return Response(DraftSerializer(draft).data, 201)
        raise Refused(_("Nothing stands in the way of these events. Record them instead."))

    @extend_schema(request=RecordDraftSerializer, responses={200: DraftSerializer, **ERRORS})
    @action(["post"], detail=True)
    def record(self, request: Request, pk: int) -> Response:
        """Put a draft in the journal. For the depot.

        Any `events` that are given replace the draft's own.
        """
        draft, given = self.get_object(), RecordDraftSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        proposals = settling.proposals_of(draft)
        if events := given.validated_data.get("events"):
            if len(events) != len(proposals):
                raise Refused(_("Give one event for each line of the draft."))
            proposals = [
                Proposal(event, proposal.replaces, proposal.reason)
                for event, proposal in zip(events, proposals, strict=True)
            ]
        return Response(DraftSerializer(settling.record(actor(request), draft.pk, proposals)).data)

    @extend_schema(request=VoidSerializer, responses={200: DraftSerializer, **ERRORS})
    @action(["post"], detail=True)
    def reject(self, request: Request, pk: int) -> Response:
        """Turn a draft down. For the depot, or for its author."""
        draft, given = self.get_object(), VoidSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        return Response(DraftSerializer(settling.reject(actor(request), draft.pk, given.validated_data["reason"])).data)
