"""The buttons for the entry forms that an item's present state calls for."""

from collections.abc import Sequence

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.web.access import actor
from records.common.web.panels import panel
from records.defects.history import open_defects
from records.entry import standing
from records.entry.menu import FORMS, PAPER_FORMS, form_url
from records.entry.next_steps import Button, device_button, finish_button, form_button, is_at_depot, next_steps
from records.entry.owed import owed_to
from records.journal.kinds import DEFECT_KINDS
from records.journal.models import Event
from records.status.fitness import fitness_of


def _papers(user: User, item: Device | Aircraft) -> list[Button]:
    """The rarely needed forms about an item's papers and numbers."""
    offered = [form for form in PAPER_FORMS if form.is_offered_to(user)]
    suited = [form for form in offered if form.leader == "item" or isinstance(item, Device)]
    return [form_button(form.slug, **{form.leader: str(item)}) for form in suited]


def _drawn(buttons: list[Button], on_page: int, *, leads: bool = True, papers: Sequence[Button] = ()) -> str:
    """The first few stand on the page, and the rest in a menu, which ends with the `papers`."""
    context = {"buttons": buttons[:on_page], "more": buttons[on_page:], "leads": leads, "papers": papers}
    return render_to_string("entry/buttons.html", context) if buttons else ""


@panel("device-actions", 10)
def device_actions(request: HttpRequest, device: Device) -> str:
    """Draw the buttons on a log card, the likeliest next entries first."""
    user = actor(request)
    if not user.may_record:
        return ""
    installed = bool(device.aircraft_id or device.parent_id)
    if device.retired:
        again = form_button("receive-device", _("Receive again"), device_type=device.type, serial=device.serial)
        return _drawn([again], 1, leads=False) if standing.holds(user, device) else ""
    state = fitness_of(device)
    if not standing.holds(user, device):
        return _drawn([form_button("install", device=device)], 1) if state.fit and not installed else ""
    at_depot = is_at_depot(device)
    may_release = FORMS["release"].is_offered_to(user, device)
    possible = {
        "failure": True,
        "swap": installed,
        "remove": installed,
        "install": not installed,
        "rob": bool(device.aircraft_id),
        "release": bool(state.failures) and may_release,
        "maintenance": True,
        "software": True,
        "send": not at_depot,
        **dict.fromkeys(("diagnosis", "parts", "repair", "service", "overhaul", "acceptance"), user.at_depot),
        "return": at_depot and not installed,
        "transfer": not installed,
        "retire": not installed,
    }
    first = next_steps(user, device, state)
    others = [device_button(slug, device) for slug, offered in possible.items() if offered]
    buttons = [*first, *(button for button in others if button not in first)]
    room = 3 if sum(work.end is None for work in state.work) >= 3 else 2
    return _drawn(buttons, min(len(first), room), papers=_papers(user, device))


@panel("aircraft-actions", 10)
def aircraft_actions(request: HttpRequest, aircraft: Aircraft) -> str:
    """Draw the buttons on an aircraft's page."""
    user = actor(request)
    if not standing.holds(user, aircraft):
        return ""
    if aircraft.retired:
        again = form_button("receive-aircraft", _("Receive again"), aircraft=aircraft, aircraft_type=aircraft.type)
        return _drawn([again], 1, leads=False)
    buttons = [form_button("flights", aircraft=aircraft)]
    buttons += [finish_button(work.kind, work.pk) for work in standing.open_work(user, aircraft)[:3]]
    buttons.append(form_button("defect", aircraft=aircraft))
    buttons += [form_button(slug, aboard=aircraft) for slug in ("failure", "swap")]
    on_page = len(buttons)
    buttons.append(form_button("remove", aboard=aircraft))
    buttons += [form_button(slug, host=aircraft) for slug in ("install", "rob")]
    work = ["maintenance", "overhaul"] if user.at_depot else ["maintenance"]
    buttons += [form_button(slug, item=aircraft) for slug in (*work, "totals", "transfer", "retire")]
    return _drawn(buttons, on_page, papers=_papers(user, aircraft))


def _defect_buttons(user: User, aircraft: Aircraft, number: str = "") -> list[Button]:
    """What the user can do about the aircraft's open defects, or about one of them."""
    buttons = [form_button("trace", aboard=aircraft, defect=number)]
    for slug in "defer", "rectify":
        if FORMS[slug].is_offered_to(user, aircraft):
            buttons.append(form_button(slug, aircraft=aircraft, defect=number))
    return buttons


@panel("defect-actions", 10)
def open_defect_actions(request: HttpRequest, aircraft: Aircraft) -> str:
    """Draw the buttons under an aircraft's open defects."""
    user = actor(request)
    return _drawn(_defect_buttons(user, aircraft), 3, leads=False) if standing.holds(user, aircraft) else ""


@panel("aircraft", 15)
def owed_parts(request: HttpRequest, aircraft: Aircraft) -> str:
    """List the parts that were robbed from an aircraft, each with a button that puts one back."""
    user = actor(request)
    rows = []
    for part in [] if aircraft.retired else owed_to(user, aircraft):
        install = form_url("install", host=part.parent or aircraft, position=part.position)
        rows.append((part, install if standing.holds(user, aircraft) else ""))
    return render_to_string("entry/owed.html", {"rows": rows}) if rows else ""


@panel("position-actions", 10)
def position_actions(
    request: HttpRequest, aircraft: Aircraft, position: str, device: Device | None, failed: bool = False
) -> str:
    """Drawn once for each row of a table, so it reads only what the page has already loaded."""
    if aircraft.retired or not standing.holds(actor(request), aircraft):
        return ""
    if device is None:
        buttons = [form_button("install", pgettext("button", "Install"), host=aircraft, position=position)]
    else:
        first = {"release": pgettext("button", "Release")} if failed else {"failure": pgettext("button", "Failure")}
        labels = first | {"swap": pgettext("button", "Swap")}
        offered = [slug for slug in labels if FORMS[slug].is_offered_to(actor(request), aircraft)]
        buttons = [form_button(slug, labels[slug], device=device, aboard=aircraft) for slug in offered]
    return render_to_string("entry/position_buttons.html", {"buttons": buttons, "about": device or position})


@panel("event-actions", 9)
def defect_actions(request: HttpRequest, event: Event) -> str:
    """Draw the buttons that deal with a defect that is still open, on its page and on its deferrals'."""
    user, aircraft = actor(request), event.aircraft
    if event.kind not in DEFECT_KINDS or not aircraft or not standing.holds(user, aircraft):
        return ""
    for defect in open_defects([aircraft.pk]):
        if event in (defect.event, *(deferral.event for deferral in defect.deferrals)):
            return _drawn(_defect_buttons(user, aircraft, defect.number), 3, leads=False)
    return ""


@panel("event-actions", 10)
def event_actions(request: HttpRequest, event: Event) -> str:
    """Draw the buttons that finish, correct or void an event."""
    if not event.in_force or not standing.may_amend(actor(request), event):
        return ""
    buttons = [
        Button(pgettext("button", "Correct"), reverse("correct-event", args=[event.pk]), "pen"),
        Button(pgettext("button", "Void"), reverse("void-event", args=[event.pk]), "ban"),
    ]
    unfinished = event.kind in standing.LASTING and event.end is None
    if unfinished:
        buttons.insert(0, finish_button(event.kind, event.pk))
    return _drawn(buttons, 3, leads=unfinished)
