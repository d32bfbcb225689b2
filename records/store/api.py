from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from records.common.web.access import actor
from records.common.web.filters import described, valid_form
from records.logcards.forms import HoldingFilter
from records.store import figures, serializers
from records.store.forms import PeriodFilter


@described(serializers.SparesOnHandSerializer, HoldingFilter)
@api_view()
def spares(request: Request) -> Response:
    """Devices that are installed in nothing, counted by type and holder."""
    stock = figures.spares(valid_form(request, HoldingFilter).devices(actor(request)))
    return Response(serializers.SparesOnHandSerializer({"next": None, "results": stock}).data)


@described(serializers.TurnaroundTimesSerializer, PeriodFilter)
@api_view()
def turnaround(request: Request) -> Response:
    """Repairs and services that ended in a period, by default the last 365 days, and how long they took."""
    form = valid_form(request, PeriodFilter)
    finished = form.finished_work(actor(request))
    answer = form.cleaned_data | {"types": figures.turnaround(finished), "jobs": finished}
    return Response(serializers.TurnaroundTimesSerializer(answer).data)
