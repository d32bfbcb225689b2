"""What the pages of reports share: tabs, filters and the line that says what was counted."""

from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import Promise

from analytics.reports.base import Answer, Report
from analytics.reports.forms import ReportForm

Context = dict[str, Any]


class Tab(NamedTuple):
    """A report's page among its subject's. `show` gives the template what it needs beyond the answer."""

    route: str
    path: str
    label: str | Promise
    report: Report
    template: str
    show: Callable[..., Context]


def tabs(request: HttpRequest, places: Iterable[tuple[str | Promise, str]], kept: Mapping[str, str | None]) -> Context:
    """For reports/tabs.html. `places` are labels with their routes, and each link keeps the filters in `kept`."""
    query = {name: value for name, value in kept.items() if value}
    return {"tabs": [(label, reverse(route, query=query), reverse(route) == request.path) for label, route in places]}


def filters(form: ReportForm, main: Collection[str], left_out: Collection[str] = ()) -> Context:
    """For reports/filters.html. Fields outside `main` are folded away until one of them is in use."""
    more = [field for field in form if field.name not in (*main, *left_out)]
    return {
        "form": form,
        "main_filters": [form[name] for name in main if name in form.fields],
        "more_filters": more,
        "more_open": any(field.errors or field.name in form.query() for field in more),
    }


def counted(answer: Answer) -> Context:
    """For reports/counted.html."""
    return {"answer": answer, "counted_until": datetime.fromisoformat(answer["counted_until"])}
