"""The first page: which aircraft can fly, what is down now, and what each role is likely to want next."""

from collections import Counter
from datetime import date, datetime

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.common.bulk import batches
from records.common.files.tables import Cell, Column, Table
from records.common.web.access import actor
from records.common.web.charts import Chart, Series
from records.home.fleet import fleet_statuses, groups
from records.journal import indexes, times
from records.journal.kinds import Kind
from records.journal.models import Event
from records.logcards.card_tables import place_cell
from records.logcards.fitted import month_label, month_starts
from records.logcards.links import Links
from records.status.devices import DeviceStatus, down
from records.timelines.activities import Activity

SHOWN = 8


def home(request: HttpRequest) -> HttpResponse:
    """Show the status of the fleet and what is down now, or the first steps on an empty site."""
    user = actor(request)
    devices, aircraft = Device.objects.for_user(user), Aircraft.objects.for_user(user)
    counts = {"devices": devices.filter(retired=False).count(), "aircraft": aircraft.filter(retired=False).count()}
    context: dict[str, object] = {"counts": counts, "units": [] if user.sees_everything else user.units.all()}
    if user.is_administrator and not devices.exists():
        types = AircraftType.objects.exists() and DeviceType.objects.exists()
        context["steps"] = {"unit": Unit.objects.exists(), "types": types, "aircraft": aircraft.exists()}
    elif any(counts.values()) or devices.exists():
        context |= _down_now(user, counts)
        context["alone"] = user.is_administrator and not User.objects.exclude(pk=user.pk).exists()
        if user.may_study:
            context |= _failures(user)
        fleet = fleet_statuses(request)
        context |= {"groups": groups(fleet), "fleet_size": len(fleet), "can_fly": sum(one.can_fly for one in fleet)}
    return render(request, "home/home.html", context)


def _down_now(user: User, counts: dict[str, int]) -> dict[str, object]:
    devices = Device.objects.for_user(user)
    unfit = down(devices)
    places = {
        pk: (aircraft, parent)
        for ids in batches(unfit)
        for pk, aircraft, parent in Device.objects.filter(pk__in=ids).values_list("pk", "aircraft", "parent")
    }

    def urgency(pk: int) -> tuple[bool, bool, bool, datetime, int]:
        """A failure or a passed limit aboard an aircraft comes first, and a module after the device that holds it."""
        state: DeviceStatus = unfit[pk]
        aircraft, parent = places[pk]
        grounding = bool(aircraft) and (state.activity == Activity.FAILED or bool(state.bars))
        return (
            not grounding,
            not state.needs_depot,
            parent in unfit,
            state.cause.start if state.cause else timezone.now(),
            pk,
        )

    first = sorted(unfit, key=urgency)[:SHOWN]
    by_id = Device.objects.with_names().in_bulk(first)
    links = Links(user, (host for device in by_id.values() for host in (device.aircraft, device.parent)))
    counts |= {
        "down": len(unfit),
        "queue": sum(state.needs_depot for state in unfit.values()),
        "spares": devices.loose().count() - sum(not any(hosts) for hosts in places.values()),
    }
    return {"running": True, "down": [(by_id[pk], unfit[pk], place_cell(by_id[pk], links)) for pk in first]}


def _failures(user: User) -> dict[str, object]:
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
    rows = [[name, Cell(count, listed(device_type=name, since=months[0]))] for name, count in types[:SHOWN]]
    columns = [Column("device_type", _("Device type")), Column("failures", _("Failures"), "count")]
    return {
        "failures_chart": Chart(_("Failures by month"), list(map(month_label, months[:-1])), [series], "bar", "count"),
        "failures_table": Table(_("Most failures in the last 12 months"), columns, rows),
    }
