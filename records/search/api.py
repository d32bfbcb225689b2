from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from records.api.catalogue import AircraftSerializer, DeviceSerializer
from records.api.events import EventSerializer
from records.common.web.access import actor
from records.common.web.filters import described, valid_form
from records.search.finding import search
from records.search.forms import SearchForm


class SearchResultsSerializer(serializers.Serializer):
    aircraft = AircraftSerializer(many=True)
    devices = DeviceSerializer(many=True)
    events = EventSerializer(many=True)
    more = serializers.ListField(child=serializers.CharField(), help_text="The lists that were cut short.")


@described(SearchResultsSerializer, SearchForm)
@api_view()
def search_records(request: Request) -> Response:
    """Aircraft, devices and events that have every word of `q`, in any letter case, with or without accents.

    It gives the first 20 of each.
    """
    found = search(actor(request), valid_form(request, SearchForm).cleaned_data["q"])
    return Response(SearchResultsSerializer(found).data)
