"""The lists of devices, aircraft and events."""

from datetime import timedelta
from functools import partial
from typing import Any

from django.db.models import OuterRef, Subquery
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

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
from records.logcards.status_cells import device_state_cell, status_cell
from records.status.aircraft import statuses
from records.status.devices import present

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
AIRCRAFT_IN_FILE = [
    Column("aircraft", gettext_lazy("Tail number")),
    Column("aircraft_type", gettext_lazy("Aircraft type")),
    Column("unit", gettext_lazy("Unit")),
    Column("last_flown", gettext_lazy("Last flown"), "date"),
    Column("devices", gettext_lazy("Devices aboard"), "count"),
    Column("down", gettext_lazy("Devices down"), "count"),
    Column("status", pgettext_lazy("status", "Status")),
    Column("hours_left", pgettext_lazy("due list", "Hours left"), "hours"),
    Column("last_day", pgettext_lazy("status", "Last day"), "date"),
    Column("causes", pgettext_lazy("status", "Why")),
]
# A page has the causes beneath the status, and leaves the count of devices to the aircraft's own page.
AIRCRAFT_ON_PAGE = ["aircraft", "aircraft_type", "unit", "status", "hours_left", "last_day", "last_flown", "down"]
AIRCRAFT_COLUMNS = [column for key in AIRCRAFT_ON_PAGE for column in AIRCRAFT_IN_FILE if column.key == key]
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
            device_state_cell(states.get(d.pk)),
        ]
        for d in devices
    ]


def aircraft_rows(aircraft: list[Aircraft], columns: list[Column] = AIRCRAFT_COLUMNS) -> list[list[object]]:
    """A row of these columns for each aircraft."""
    listed = Aircraft.objects.filter(pk__in=[one.pk for one in aircraft])
    by_id = {status.aircraft.pk: status for status in statuses(listed)}
    own = Event.objects.in_force().filter(aircraft=OuterRef("pk"), device=None).order_by("-start").values("start")
    latest = [Subquery(own.filter(kind=kind)[:1]) for kind in (Kind.FLIGHT, Kind.USAGE)]
    flown = {pk: max(filter(None, starts), default=None) for pk, *starts in listed.values_list("pk", *latest)}
    rows = []
    for one in aircraft:
        status = by_id.get(one.pk)
        aboard = status.aboard if status else []
        unfit = sum(not fitted.fitness.fit for fitted in aboard)
        cells: dict[str, object] = {
            "aircraft": Cell(one.tail, one.get_absolute_url()),
            "aircraft_type": str(one.type),
            "unit": Cell(_("out of the record"), tone="plain") if one.retired else str(one.unit),
            "last_flown": flown[one.pk],
            "devices": len(aboard),
            "down": Cell(unfit, tone="bad" if unfit else ""),
            "status": status_cell(status) if status else "",
            "hours_left": status and status.hours_left,
            "last_day": status and status.last_day,
            "causes": "; ".join(reason.message for reason in status.reasons) if status else "",
        }
        rows.append([cells[column.key] for column in columns])
    return rows


def _event_rows(user: User, events: list[Event]) -> list[list[object]]:
    links = Links.of_events(user, events)
    rows: list[list[object]] = []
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
    columns = AIRCRAFT_IN_FILE if request.GET.get("format") in FORMATS else AIRCRAFT_COLUMNS
    rows = partial(aircraft_rows, columns=columns)
    listing = Listing(_("Fleet"), columns, found.select_related("type", "unit"), rows, sorts)
    return list_page(request, listing, "logcards/fleet.html", form=form)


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
