"""The pages of one device, one aircraft and one event."""

from itertools import groupby, pairwise

import segno
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.dates import MONTHS
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from records.catalogue.models import Aircraft, Device
from records.common.files.formats import formatted
from records.common.files.responses import download
from records.common.files.tables import Cell, Column, Style, Table
from records.common.pdf.document import pdf_response
from records.common.web.access import actor
from records.common.web.charts import Chart, Series
from records.defects.tables import OF_ONE_AIRCRAFT, open_defects_table
from records.journal import times
from records.journal.kinds import SHAPES, Kind
from records.journal.models import Event
from records.logcards import card_tables, days, event_text, life_tables, printing
from records.logcards.aircraft_record import record_pdf
from records.logcards.fitted import AircraftCard, aircraft_card, month_label
from records.logcards.forms import MomentForm, YearForm
from records.logcards.links import Links
from records.logcards.logcard import LogCard, log_card
from records.logcards.status_cells import ShownStatus, device_reasons
from records.logcards.versions import versions
from records.status.devices import state_cell
from records.timelines.activities import Activity

LATEST = 8
# These are complete without an end.
END_OPTIONAL = (Kind.FAILURE, Kind.EXTENSION, Kind.DEFERRAL)
EVENT_FIELDS: dict[str, Style] = {
    **dict.fromkeys(["device", "aircraft", "aircraft_type", "parent", "position", "unit"], "text"),
    **{"start": "time", "end": "time", "hours": "exact", "flights": "count"},
    **dict.fromkeys(["code", "reference", "description", "approver", "barred_missions"], "text"),
}


def _device(request: HttpRequest, pk: int) -> Device:
    return get_object_or_404(Device.objects.for_user(actor(request)).with_names(), pk=pk)


def _year(request: HttpRequest, card: LogCard) -> int:
    form = YearForm(request.GET)
    return (form.is_valid() and form.cleaned_data["year"]) or days.years(card.line)[-1]


def device(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show a log card, or give it as a PDF or a workbook."""
    user, card = actor(request), log_card(_device(request, pk))
    year = _year(request, card)
    if request.GET.get("format") == "pdf":
        return printing.card_pdf(user, card, year).response(str(card.device))
    links = card_tables.card_links(user, card)
    tables, modules = card_tables.history_tables(card, links), card_tables.modules_table(card, links)
    if request.GET.get("format") == "xlsx":
        plans = (
            card_tables.due_table(user, card, workbook=True),
            card_tables.compliance_table(user, card, workbook=True),
        )
        sheets = [
            life_tables.totals_table(card.totals),
            modules,
            *plans,
            *tables.values(),
            card_tables.documents_table(card),
            card_tables.identity_table(card),
        ]
        return download(sheets, f"log-card-{pk}", "xlsx")
    context = {
        "device": card.device,
        "card": card,
        "links": links,
        "state": state_cell(card.state),
        "facts": life_tables.life_facts(card.life),
        "caveat": life_tables.caveat(card.life.since_new),
        "reasons": device_reasons(card.state),
        "modules": modules,
        "tables": tables,
        "qr": segno.make_qr(request.build_absolute_uri(request.path), error="m").svg_data_uri(scale=4),
        **_calendar(card, year),
    }
    return render(request, "logcards/device.html", context)


def _calendar(card: LogCard, year: int) -> dict[str, object]:
    def url(day: days.Day) -> str:
        if day.event:
            return reverse("event", args=[day.event])
        if day.activity in (Activity.FLIGHT, Activity.MAINTENANCE):
            return reverse("events", query={"device": card.device.pk, "since": day.date, "until": day.date})
        return ""

    def cell(day: days.Day) -> dict[str, str]:
        spent = ", ".join(f"{what.label} {formatted(hours, 'hours')} h" for what, hours in reversed(day.hours.items()))
        look = "none" if day.activity is None else day.activity.slug
        told = f"{formatted(day.date, 'date')}: {spent}" if spent else ""
        return {"look": look, "mark": day.mark, "url": url(day), "told": told}

    every = days.days(card.line, year)
    worst = [day.activity for day in every]
    return {
        "year": year,
        "years": days.years(card.line),
        "day_numbers": range(1, 32),
        "months": [
            (MONTHS[month], list(map(cell, some))) for month, some in groupby(every, lambda day: day.date.month)
        ],
        "legend": [(activity, days.MARKS[activity], worst.count(activity)) for activity in Activity],
    }


def label(request: HttpRequest, pk: int) -> HttpResponse:
    """Give a device's QR label as a PDF."""
    found = _device(request, pk)
    return pdf_response(printing.label_pdf(found, request.build_absolute_uri(found.get_absolute_url())), f"QR {found}")


def aircraft(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an aircraft's status, positions and totals, now or at a past moment, or print its record."""
    user, form = actor(request), MomentForm(request.GET)
    found = get_object_or_404(Aircraft.objects.for_user(user).select_related("type", "unit"), pk=pk)
    if request.GET.get("format") == "pdf":
        return record_pdf(user, found).response(str(found))
    until = form.until
    card = aircraft_card(found, until, Device.objects.for_user(user))
    past = bool(form.is_valid() and form.cleaned_data["at"]) and until < times.now() - 1
    earlier = Event.objects.in_force().filter(aircraft=found, start__lte=card.at).order_by("-start", "-pk")
    # A query for each kind of flying reads only the end of the index, however many flights there are.
    flown = [event for kind in (Kind.FLIGHT, Kind.USAGE) for event in earlier.filter(kind=kind, device=None)[:LATEST]]
    others = earlier.filter(kind__in=sorted(SHAPES.keys() - {Kind.FLIGHT, Kind.USAGE})).values_list("pk", flat=True)[
        :LATEST
    ]
    fittings = [one for fitting in card.positions for one in (fitting, *fitting.inside)]
    context = {
        "aircraft": found,
        "card": card,
        "form": form,
        "past": past,
        "status": card.status and ShownStatus.of(card.status, timezone.localdate(card.at)),
        "defects": open_defects_table(card.defects, OF_ONE_AIRCRAFT),
        "facts": life_tables.life_facts(card.life),
        "extensions": life_tables.extensions_table(card.life),
        "links": Links(user, (fitting.device for fitting in fittings)),
        "year_hours": sum(month.hours for month in card.months),
        "year_flights": sum(month.flights for month in card.months),
        "down": sum(not fitting.state.fit for fitting in fittings if fitting.state),
        "empty": sum(not fitting.device for fitting in card.positions),
        "chart": _hours_chart(card),
        "flights": _flights_table(sorted(flown, key=lambda event: event.start, reverse=True)[:LATEST]),
        "events": list(Event.objects.filter(pk__in=list(others)).with_names().order_by("-start", "-pk")),
    }
    return render(request, "logcards/aircraft.html", context)


def _hours_chart(card: AircraftCard) -> Chart:
    asked = {"aircraft": card.aircraft.pk, "kind": "flying"}
    ends = [*(f"{month.start} 00:00" for month in card.months[1:]), formatted(card.at, "date")]
    links = [
        reverse("events", query=asked | {"since": m.start, "until": end})
        for m, end in zip(card.months, ends, strict=True)
    ]
    series = Series(_("Hours"), [month.hours for month in card.months], links=links)
    return Chart(
        _("Flight hours by month"), [month_label(month.start) for month in card.months], [series], "bar", "hours"
    )


def _flights_table(events: list[Event]) -> Table:
    counters = sorted({name for event in events for name in event.counts})
    columns = [
        Column("start", _("Start"), "time"),
        Column("end", _("End"), "time"),
        Column("hours", _("Hours"), "hours"),
        Column("flights", _("Flights"), "count"),
        *life_tables.count_columns(counters),
    ]
    rows = []
    for event in events:
        hours, flights = event.hours, event.flights
        if event.kind == Kind.FLIGHT and event.end:
            by_clock = (event.end - event.start).total_seconds() / times.HOUR
            hours = by_clock if hours is None else hours
            flights = 1 if flights is None else flights
        start = Cell(event_text.start_text(event), event.get_absolute_url())
        counts = [event.counts.get(name, "") for name in counters]
        rows.append([start, event_text.end_text(event), hours, flights, *counts])
    return Table(_("Latest flights"), columns, rows)


def event(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an event with its earlier and later versions."""
    user = actor(request)
    found = get_object_or_404(Event.objects.for_user(user).with_names(), pk=pk)
    chain = versions(user, found)
    links = Links.of_events(user, chain)
    told = [_fields(version, links) for version in chain]
    changes = [[], *(_changes(before, after) for before, after in pairwise(told))]
    context = {
        "event": found,
        "links": links,
        "fields": {name: cell for name, cell in told[chain.index(found)].items() if cell.value},
        "going_on": SHAPES[found.kind].lasts and not found.end and found.kind not in END_OPTIONAL and found.in_force,
        "versions": list(zip(chain, changes, strict=True)),
        "replacement": next(iter(chain[chain.index(found) + 1 :]), None),
        # A submission can hold other units' events, which its note and size would tell of.
        "whole_submission": user.sees_everything or found.submission.author_id == user.pk,
    }
    return render(request, "logcards/event.html", context)


def _changes(before: dict[str, Cell], after: dict[str, Cell]) -> list[tuple[str, object, object]]:
    changes = []
    for name in after | before:
        old, new = before.get(name, Cell("")).value, after.get(name, Cell("")).value
        if old != new:
            changes.append((name, old, new))
    return changes


def _fields(event: Event, links: Links) -> dict[str, Cell]:
    """The event's values in words, by their labels."""
    worded = {"start": event_text.start_text(event), "end": event_text.end_text(event), "code": event.code_label}
    labels = event_text.field_labels(event)
    fields = {_("Event"): Cell(event.get_kind_display())}
    for name, style in EVENT_FIELDS.items():
        value = worded.get(name, getattr(event, name))
        label = labels.get(name) or capfirst(str(getattr(Event._meta.get_field(name), "verbose_name", name)))
        url = links.url(value) if isinstance(value, Aircraft | Device) else ""
        fields[label] = Cell("" if value is None else formatted(value, style), url)
        if name == "flights":
            fields[_("Counters")] = Cell("\n".join(event_text.counts_text(event.counts)))
    return fields
