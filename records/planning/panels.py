from collections import Counter
from collections.abc import Sequence

from django.db.models import QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.catalogue.models import Aircraft, Device, Item
from records.common.files.tables import Table
from records.common.web.access import actor
from records.common.web.panels import panel
from records.journal.models import Event
from records.planning.access import may_work_on
from records.planning.bulletins.compliance import Standing, compliance, in_service, item_bulletins, owed
from records.planning.bulletins.models import Bulletin, with_details
from records.planning.intervals.models import Interval
from records.planning.intervals.points import DuePoint, DueState, Subject
from records.planning.intervals.programme import Programme
from records.planning.intervals.refresh import points_now
from records.planning.packages.panels import latest_package, plan_a_package
from records.planning.pages import due_tables as due
from records.planning.pages.compliance_tables import compliance_table
from records.planning.pages.due import pending_counts
from records.planning.workcards import tables as cards
from records.planning.workcards.models import CardState, WorkCard, WorkCardQuerySet
from records.planning.workcards.opening import opening_url

SHOWN = 6

panel("aircraft", 32)(latest_package)
panel("aircraft-actions", 61)(plan_a_package)


@panel("home", 20)
def awaiting_my_signature(request: HttpRequest) -> str:
    """Draw the cards that the user can give a second signature."""
    user = actor(request)
    if not user.may_record:
        return ""
    waiting = WorkCard.objects.for_user(user).awaiting(user).order_by("signed_at")
    if not (count := waiting.count()):
        return ""
    table = _card_table(_("Awaiting my signature"), waiting, ["number", "device", "title", "signers"])
    return _panel(table, count, reverse("work-cards", query={"state": "mine"}))


@panel("home", 21)
def overdue(request: HttpRequest) -> str:
    """Draw the overdue tasks and bulletins on the home page."""
    user = actor(request)
    late = [row for row in owed(*in_service(user)) if row.standing == Standing.OVERDUE]
    counts = Counter((row.bulletin, row.item.model is Aircraft) for row in late)
    if not counts and not _anything_planned(request):
        return ""
    more = {"late_bulletins": [(*key, count) for key, count in counts.items()], "pending": pending_counts(user)}
    title, empty = pgettext("due list", "Overdue"), _("No task is overdue.")
    return _home_due(request, title, [DueState.OVERDUE], reverse("due", query={"state": "overdue"}), empty, **more)


@panel("home", 22)
def due_soon(request: HttpRequest) -> str:
    """Draw the tasks that are due or nearly due on the home page."""
    if not _anything_planned(request):
        return ""
    title, empty = pgettext("due list", "Due soon"), _("No task falls due soon.")
    return _home_due(request, title, [DueState.DUE, DueState.SOON], reverse("due", query={"state": "pressing"}), empty)


@panel("device", 30)
def device_due(request: HttpRequest, device: Device) -> str:
    """Draw a device's next tasks."""
    points = points_now(Device.objects.filter(pk=device.pk))
    keys = ["state", "task", "when", "left", "card"]
    return _panel(due.due_table(actor(request), _("What is due"), points, keys)) if points else ""


@panel("aircraft", 30)
def aircraft_due(request: HttpRequest, aircraft: Aircraft) -> str:
    """Draw all of an aircraft's own tasks, and those of its devices that are next or in doubt."""
    programme = Programme()
    own = points_now(Aircraft.objects.filter(pk=aircraft.pk), programme)
    aboard = points_now(_aboard(request, aircraft), programme)
    if not own and not aboard:
        return ""
    shown = own + aboard[:SHOWN]
    shown += [point for point in aboard[SHOWN:] if point.state != DueState.LATER or point.caveats]
    shown.sort(key=lambda point: (DueState.values.index(point.state), point.soon_from))
    keys = ["state", "item" if own else "device", "task", "when", "left"]
    table = due.due_table(actor(request), _("What is due"), shown, keys)
    return _panel(table, len(own) + len(aboard), reverse("due", query={"aircraft": aircraft.tail}))


@panel("device", 31)
def device_compliance(request: HttpRequest, device: Device) -> str:
    """Draw the bulletins that apply to a device."""
    if not (found := item_bulletins(device)):
        return ""
    keys = ["state", "bulletin", "done_on", "when", "left", "card"]
    return _panel(compliance_table(actor(request), _("Bulletins"), found, keys))


@panel("aircraft", 31)
def aircraft_compliance(request: HttpRequest, aircraft: Aircraft) -> str:
    """Draw the bulletins that apply to an aircraft, and those owed by the devices aboard."""
    bulletins = with_details(Bulletin.objects.filter(withdrawn=False))
    found = compliance(bulletins, Aircraft.objects.filter(pk=aircraft.pk), _aboard(request, aircraft))
    if not found:
        return ""
    shown = [row for row in found if row.is_owed or row.item.model is Aircraft]
    shown.sort(key=lambda row: Standing.values.index(row.standing))
    name = "item" if any(row.item.model is Aircraft for row in shown) else "device"
    table = compliance_table(actor(request), _("Bulletins"), shown, ["state", name, "bulletin", "when", "left"])
    return _panel(table, empty=_("No bulletin is outstanding on what is aboard."))


@panel("device", 32)
def device_cards(request: HttpRequest, device: Device) -> str:
    """Draw a device's latest work cards."""
    listed = WorkCard.objects.of(device)
    if not (count := listed.count()):
        return ""
    table = _card_table(_("Work cards"), listed, ["number", "state", "title", "opened"])
    return _panel(table, count, reverse("work-cards", query={"device_type": device.type.name, "serial": device.serial}))


@panel("aircraft", 32)
def aircraft_cards(request: HttpRequest, aircraft: Aircraft) -> str:
    """Draw the unfinished work cards of an aircraft and of the devices aboard."""
    listed = WorkCard.objects.of(aircraft) | WorkCard.objects.about(_aboard(request, aircraft))
    keys = ["number", "state", "device", "title"]
    table = _card_table(_("Unfinished work cards"), listed.unfinished(), keys, most=None)
    return _panel(table) if table.rows else ""


@panel("aircraft", 33)
def aircraft_signed_cards(request: HttpRequest, aircraft: Aircraft) -> str:
    """Draw the latest signed work cards of the aircraft itself."""
    listed = WorkCard.objects.of(aircraft).filter(state=CardState.SIGNED)
    if not (count := listed.count()):
        return ""
    table = _card_table(_("Signed work cards"), listed, ["number", "title", "signed"])
    return _panel(table, count, reverse("work-cards", query={"aircraft": aircraft.tail, "state": CardState.SIGNED}))


@panel("device-actions", 60)
@panel("aircraft-actions", 60)
def open_a_card(request: HttpRequest, item: Item) -> str:
    """Draw the button that opens a work card for a device or an aircraft."""
    if not may_work_on(actor(request), item):
        return ""
    return render_to_string("planning/open_button.html", {"url": opening_url(item)})


@panel("event-actions", 60)
def card_of_event(request: HttpRequest, event: Event) -> str:
    """Draw a link to the work card that wrote an event."""
    card = WorkCard.objects.for_user(actor(request)).filter(submission=event.submission_id).first()
    return render_to_string("planning/card_button.html", {"card": card}) if card else ""


def _anything_planned(request: HttpRequest) -> bool:
    return Interval.objects.for_user(actor(request)).filter(active=True).exists()


def _aboard(request: HttpRequest, aircraft: Aircraft) -> QuerySet[Device]:
    return Device.objects.for_user(actor(request)).filter(aircraft=aircraft)


def _home_due(request: HttpRequest, title: str, states: Sequence[str], url: str, empty: str, **more: object) -> str:
    points = DuePoint.objects.for_user(actor(request), Subject.ALL).in_state(*states)
    first = list(points.with_names().order_by("soon_from", "device", "aircraft", "interval")[:SHOWN])
    name = "item" if any(point.aircraft for point in first) else "device"
    table = due.due_table(actor(request), title, first, [name, "task", "aircraft", "when"])
    return _panel(table, points.count(), url, empty, **more)


def _card_table(title: str, listed: WorkCardQuerySet, keys: Sequence[str], most: int | None = SHOWN) -> Table:
    return Table(title, [cards.COLUMNS[key] for key in keys], list(cards.card_rows(listed.with_names()[:most], keys)))


def _panel(table: Table, count: int = 0, url: str = "", empty: str = "", **more: object) -> str:
    return render_to_string("planning/panel.html", {"shown": table, "count": count, "url": url, "empty": empty, **more})
