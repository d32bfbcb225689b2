"""The lists of devices, aircraft and events."""

from collections import Counter
from datetime import timedelta
from functools import partial
from typing import Any

from django.db.models import OuterRef, Subquery
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.files.formats import formatted
from records.common.files.responses import FORMATS, download
from records.common.files.tables import Cell, Column
from records.common.web.access import actor
from records.common.web.filters import accepted
from records.common.web.lists import Listing, list_page
from records.journal.export import events_table
from records.journal.kinds import Kind
from records.journal.models import Event, Head
from records.logcards.card_tables import place_cell, wording
from records.logcards.event_text import amounts_text, end_text, start_text
from records.logcards.forms import AircraftFilter, DeviceFilter, EventFilter
from records.logcards.links import Links
from records.status.devices import present, state_cell
from records.status.fitness import fitness

# Past this many events, the unfiltered journal opens on its latest days.
LARGE_JOURNAL = 100_000
RECENT = timedelta(days=31)
DEVICE_COLUMNS = [
    Column("serial", gettext_lazy("Serial number")),
    Column("device_type", gettext_lazy("Device type")),
    Column("unit", gettext_lazy("Unit")),
    Column("place", gettext_lazy("Place")),
    Column("state", gettext_lazy("State")),
]
AIRCRAFT_COLUMNS = [
    Column("aircraft", gettext_lazy("Tail number")),
    Column("aircraft_type", gettext_lazy("Aircraft type")),
    Column("unit", gettext_lazy("Unit")),
    Column("last_flown", gettext_lazy("Last flown"), "date"),
    Column("devices", gettext_lazy("Devices aboard"), "count"),
    Column("down", gettext_lazy("Of them down"), "count"),
]
EVENT_COLUMNS = [
    Column("id", gettext_lazy("No.")),
    Column("kind", gettext_lazy("Event")),
    Column("start", gettext_lazy("Start"), "time"),
    Column("end", gettext_lazy("End"), "time"),
    Column("subject", gettext_lazy("About")),
    Column("details", gettext_lazy("Details")),
]


def device_rows(user: User, devices: list[Device]) -> list[list[object]]:
    """The rows of `DEVICE_COLUMNS`."""
    states = present([device.pk for device in devices])
    links = Links(user, (host for device in devices for host in (device.aircraft, device.parent)))
    return [
        [
            Cell(d.serial, d.get_absolute_url()),
            d.type.name,
            str(d.unit),
            place_cell(d, links),
            state_cell(states.get(d.pk)),
        ]
        for d in devices
    ]


def aircraft_rows(aircraft: list[Aircraft]) -> list[list[object]]:
    """The rows of `AIRCRAFT_COLUMNS`."""
    carrier = dict(Device.objects.filter(aircraft__in=aircraft).values_list("pk", "aircraft"))
    aboard = Counter(carrier.values())
    unfit = Counter(carrier[pk] for pk, found in fitness(list(carrier)).items() if not found.fit)
    own = Event.objects.in_force().filter(aircraft=OuterRef("pk"), device=None).order_by("-start").values("start")
    latest = [Subquery(own.filter(kind=kind)[:1]) for kind in (Kind.FLIGHT, Kind.USAGE)]
    dates = Aircraft.objects.filter(pk__in=[one.pk for one in aircraft]).values_list("pk", *latest)
    flown = {pk: max(filter(None, starts), default=None) for pk, *starts in dates}
    return [
        [
            Cell(one.tail, one.get_absolute_url()),
            str(one.type),
            Cell(_("out of the record"), tone="plain") if one.retired else str(one.unit),
            flown[one.pk],
            aboard[one.pk],
            Cell(unfit[one.pk], tone="bad" if unfit[one.pk] else ""),
        ]
        for one in aircraft
    ]


def _event_rows(user: User, events: list[Event]) -> list[list[object]]:
    links, rows = Links.of_events(user, events), []
    for e in events:
        named = [e.device and e.aircraft, e.parent, e.position, e.unit]
        texts = [*amounts_text(e), e.code_label, e.reference, e.description[:200]]
        details = wording(*(str(one or "") for one in named), *texts)
        number = Cell(e.pk, links.url(e))
        rows.append([number, e.get_kind_display(), start_text(e), end_text(e), links.cell(e.subject), details])
    return rows


def devices(request: HttpRequest) -> HttpResponseBase:
    """List the devices."""
    user, form = actor(request), DeviceFilter(request.GET)
    found = form.devices(user) if accepted(request, form) else Device.objects.none()
    sorts = {
        "serial": ["serial"],
        "device_type": ["type__name", "serial"],
        "unit": ["unit__name"],
        "place": ["aircraft__tail", "parent__serial", "position"],
    }
    items = found.with_names().order_by("type__name", "serial")
    listing = Listing(_("Devices"), DEVICE_COLUMNS, items, partial(device_rows, user), sorts)
    return list_page(request, listing, "logcards/list.html", form=form)


def aircraft(request: HttpRequest) -> HttpResponseBase:
    """List the fleet."""
    form = AircraftFilter(request.GET)
    found = form.aircraft(actor(request)) if accepted(request, form) else Aircraft.objects.none()
    sorts = {"aircraft": ["tail"], "aircraft_type": ["type__name", "tail"], "unit": ["unit__name", "tail"]}
    listing = Listing(_("Fleet"), AIRCRAFT_COLUMNS, found.select_related("type", "unit"), aircraft_rows, sorts)
    return list_page(request, listing, "logcards/list.html", form=form)


def events(request: HttpRequest) -> HttpResponseBase:
    """List or export the journal."""
    user, asked = actor(request), request.GET.dict()
    recent = asked.keys().isdisjoint(EventFilter.base_fields) and Head.read().last_event > LARGE_JOURNAL
    if recent:
        asked["since"] = formatted(timezone.now() - RECENT, "date")
    form, subject, found = EventFilter(asked), None, Event.objects.none()
    if accepted(request, form):
        models: dict[str, Any] = {"aircraft": Aircraft, "device": Device}
        for name, model in models.items():
            if pk := form.cleaned_data[name]:
                subject = get_object_or_404(model.objects.for_user(user), pk=pk)
        found = form.events(user)
        if (extension := asked.get("format")) in FORMATS:
            name = "withdrawn-events" if form.cleaned_data["standing"] else "events"
            return download([events_table(found)], name, str(extension))
    sorts = {"id": ["pk"], "kind": ["kind", "start"], "start": ["start"]}
    items = found.with_names().order_by("-start", "-pk")
    listing = Listing(_("Journal"), EVENT_COLUMNS, items, partial(_event_rows, user), sorts)
    return list_page(request, listing, "logcards/events.html", form=form, subject=subject, recent=recent)
