"""The home page's chart and table of the last 12 months' failures."""

from collections import Counter
from datetime import date

from django.db.models import Count
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.files.tables import Cell, Column, Table
from records.common.web.charts import Chart, Series
from records.journal import indexes, times
from records.journal.kinds import Kind
from records.journal.models import Event
from records.logcards.fitted import month_label, month_starts

MOST_TYPES = 8


def recent_failures(user: User) -> dict[str, object]:
    """The chart by month and the table by type, as template context. It is empty if nothing failed."""
    months = month_starts(timezone.now())
    recent = indexes.of_kinds([Kind.FAILURE]).filter(start__gte=times.moment(times.day_start(months[0])))
    failures = Event.objects.in_force().filter(pk__in=recent.values("pk"), device__in=Device.objects.for_user(user))
    by_month = Counter(timezone.localdate(start).replace(day=1) for start in failures.values_list("start", flat=True))
    if not by_month:
        return {}

    def listed(**asked: str | date) -> str:
        return reverse("events", query={"kind": Kind.FAILURE, **asked})

    pairs = list(zip(months, months[1:], strict=False))
    links = [listed(since=start, until=f"{end} 00:00") for start, end in pairs]
    series = Series(_("Failures"), [by_month[start] for start, _end in pairs], links=links)
    types = (
        failures.values_list("device__type__name").annotate(count=Count("pk")).order_by("-count", "device__type__name")
    )
    rows = [[name, Cell(count, listed(device_type=name, since=months[0]))] for name, count in types[:MOST_TYPES]]
    columns = [Column("device_type", _("Device type")), Column("failures", _("Failures"), "count")]
    return {
        "failures_chart": Chart(_("Failures by month"), list(map(month_label, months[:-1])), [series], "bar", "count"),
        "failures_table": Table(_("Most failures in the last 12 months"), columns, rows),
    }
