"""The feed's pages in the API. Other apps add feeds of the same shape with `FeedView`."""

from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from records.accounts.models import User
from records.common.web.access import actor
from records.common.web.errors import ERRORS
from records.exchange import feed, ids
from records.journal.events import MAX_LENGTH
from records.journal.models import Head


class FeedQuery(serializers.Serializer):
    cursor = serializers.CharField(default="", allow_blank=True, max_length=200, help_text="From the last answer.")
    limit = serializers.IntegerField(required=False, min_value=1, help_text="Cut down to the feed's own maximum.")


def feed_schema(name: str, item: type[serializers.Serializer]) -> Any:
    fields: dict[str, Any] = {
        "version": serializers.IntegerField(),
        "journal": serializers.CharField(allow_null=True, help_text="The id of the journal's first submission."),
        "simulated": serializers.BooleanField(),
        "cursor": serializers.CharField(allow_blank=True, help_text="Keep it, and send it next time."),
        "next": serializers.URLField(allow_null=True, help_text="Null when there is nothing more for now."),
        "results": item(many=True),
    }
    return extend_schema(parameters=[FeedQuery], responses={200: inline_serializer(name, fields), **ERRORS})


class FeedView(APIView):
    usual: int
    most: int

    def page(self, user: User, cursor: str, limit: int) -> feed.Page:
        raise NotImplementedError

    def answer(self, request: Request) -> Response:
        query = FeedQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        asked = query.validated_data
        page = self.page(actor(request), asked["cursor"], min(asked.get("limit", self.usual), self.most))
        return Response(
            {
                "version": feed.VERSION,
                "journal": ids.of_number(1),
                "simulated": Head.read().simulated,
                "cursor": page.cursor,
                "next": replace_query_param(request.build_absolute_uri(), "cursor", page.cursor) if page.more else None,
                "results": page.results,
            }
        )


class FeedEventSerializer(serializers.Serializer):
    number = serializers.IntegerField(help_text="Its number at this site.")
    ids = serializers.ListField(child=serializers.CharField(), help_text="This site's id first, then other sites'.")
    kind = serializers.CharField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField(allow_null=True)
    hours = serializers.FloatField(allow_null=True)
    flights = serializers.IntegerField(allow_null=True)
    counts = serializers.DictField(child=serializers.FloatField(), allow_null=True, help_text="By counter name.")
    untimed = serializers.BooleanField(allow_null=True, help_text="True for a flight known only by its day.")

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {name: serializers.CharField(allow_null=True) for name in MAX_LENGTH}


class FeedSubmissionSerializer(serializers.Serializer):
    number = serializers.IntegerField()
    id = serializers.CharField()
    recorded_at = serializers.DateTimeField()
    author = serializers.CharField(allow_null=True)


class FeedChangeSerializer(serializers.Serializer):
    change = serializers.ChoiceField(["record", "correct", "void"])
    submission = FeedSubmissionSerializer()
    event = FeedEventSerializer(allow_null=True, help_text="What comes into force.")
    withdrawn = FeedEventSerializer(allow_null=True, help_text="What goes out of force.")
    reason = serializers.CharField(allow_null=True)


class JournalFeed(FeedView):
    """Every event, correction and void after a cursor, in the order of entry.

    A page has 500 changes, or up to 2,000. A cursor from another journal, or from history that a restore took away,
    gets 400 with the code `lost_cursor`. Keys and kinds of event may be added within a `version`, but none is removed
    or changes its meaning.
    """

    usual, most = 500, 2000

    def page(self, user: User, cursor: str, limit: int) -> feed.Page:
        return feed.page(user, cursor, limit)

    @feed_schema("JournalFeed", FeedChangeSerializer)
    def get(self, request: Request) -> Response:
        return self.answer(request)
