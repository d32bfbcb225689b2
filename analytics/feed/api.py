from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.feed import results
from records.accounts.models import User
from records.exchange.feed import Page
from records.exchange.feed_api import FeedView, feed_schema


class FeedYearSerializer(serializers.Serializer):
    """A device's results for one year, unit and aircraft type."""

    year = serializers.IntegerField()
    unit = serializers.CharField()
    aircraft_type = serializers.CharField(allow_null=True, help_text="Null for time aboard no aircraft.")
    hours = serializers.DictField(child=serializers.FloatField(), help_text="By state.")
    up_hours = serializers.FloatField()
    down_hours = serializers.FloatField()
    flight_hours = serializers.FloatField()
    failures = serializers.IntegerField()
    transitions = serializers.DictField(child=serializers.IntegerField(), help_text="By pair of states, as S1>S4.")


class FeedDeviceSerializer(serializers.Serializer):
    """One device's yearly results."""

    id = serializers.IntegerField(help_text="The device's id at this site, which outlasts a new serial.")
    device_type = serializers.CharField()
    serial = serializers.CharField()
    revision = serializers.IntegerField(help_text="The last submission that changed its history.")
    model = serializers.CharField(help_text="The state model and its version.")
    counted_until = serializers.DateTimeField()
    years = FeedYearSerializer(many=True, help_text="All of them: they replace whatever came before for this device.")


class ResultsFeed(FeedView):
    """The yearly results of every device whose history changed after a cursor.

    The running year grows by the clock, which is no change. After New Year every device comes once more, with the old
    year complete. A twin that was merged away comes once more, with no `years`. A page has 50 devices, or up to 200.
    """

    usual, most = 50, 200

    def page(self, user: User, cursor: str, limit: int) -> Page:
        return results.page(user, cursor, limit)

    @feed_schema("ResultsFeed", FeedDeviceSerializer)
    def get(self, request: Request) -> Response:
        return self.answer(request)
