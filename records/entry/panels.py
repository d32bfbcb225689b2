"""The buttons for the jobs that an item's present state calls for."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.catalogue.models import Aircraft, Device
from records.common.web.access import actor
from records.common.web.panels import panel
from records.entry import standing
from records.entry.menu import JOBS, job_url
from records.journal.kinds import Kind
from records.journal.models import Event
from records.status.fitness import fitness_of


class Button(NamedTuple):
    label: Any
    url: str
    icon: str = ""


def _job(slug: str, label: Any = None, **asked: object) -> Button:
    return Button(label or JOBS[slug].title, job_url(slug, **asked), JOBS[slug].icon)


def _finish(kind: str, pk: int) -> Button:
    return _job("finish", _("Finish: %(work)s") % {"work": Kind(kind).label.lower()}, work=pk)


def _drawn(buttons: list[Button], shown: int, *, leads: bool = True) -> str:
    """The first few stand on the page, and the rest in a menu."""
    context = {"buttons": buttons[:shown], "more": buttons[shown:], "leads": leads}
    return render_to_string("entry/buttons.html", context) if buttons else ""


@panel("device-actions", 10)
def device_actions(request: HttpRequest, device: Device) -> str:
    user = actor(request)
    if not user.may_record:
        return ""
    installed = bool(device.aircraft_id or device.parent_id)
    if device.retired:
        again = _job("receive-device", _("Receive again"), device_type=device.type, serial=device.serial)
        return _drawn([again], 1, leads=False) if standing.holds(user, device) else ""
    state = fitness_of(device)
    if not standing.holds(user, device):
        return _drawn([_job("install", device=device)], 1) if state.fit and not installed else ""
    at_depot = bool(device.unit and device.unit.is_depot)
    if state.failures and device.aircraft_id:
        first = ["swap", "release"]
    elif state.failures:
        first = ["repair", "diagnosis"] if at_depot else ["send", "release"]
    elif installed:
        first = ["failure", "swap"]
    else:
        first = ["install", "return" if at_depot else "failure"]
    if any(work.kind in ("repair", "service") for work in state.work):
        first = []
    first = [slug for slug in first if all(work.kind != slug for work in state.work)]
    possible = {
        "failure": True,
        "swap": installed,
        "remove": installed,
        "install": not installed,
        "release": bool(state.failures),
        "maintenance": True,
        "software": True,
        "send": not at_depot,
        **dict.fromkeys(("diagnosis", "parts", "repair", "service", "acceptance"), user.at_depot),
        "return": at_depot and not installed,
        "transfer": not installed,
        "retire": not installed,
    }
    slugs = [*first, *(slug for slug, offered in possible.items() if offered and slug not in first)]
    finish = [_finish(work.kind, work.id) for work in state.work if work.end is None]
    jobs = [_job(slug, **{"item" if JOBS[slug].leader == "item" else "device": device}) for slug in slugs]
    return _drawn(finish + jobs, min(len(finish) + len(first), max(len(finish), 2), 3))


@panel("aircraft-actions", 10)
def aircraft_actions(request: HttpRequest, aircraft: Aircraft) -> str:
    user = actor(request)
    if not standing.holds(user, aircraft):
        return ""
    if aircraft.retired:
        again = _job("receive-aircraft", _("Receive again"), aircraft=aircraft, aircraft_type=aircraft.type)
        return _drawn([again], 1, leads=False)
    buttons = [_job("flights", aircraft=aircraft)]
    buttons += [_finish(work.kind, work.pk) for work in standing.open_work(user, aircraft)[:3]]
    buttons += [_job(slug, aboard=aircraft) for slug in ("failure", "swap")]
    shown = len(buttons)
    buttons += [_job("install", host=aircraft), _job("remove", aboard=aircraft)]
    buttons += [_job(slug, item=aircraft) for slug in ("maintenance", "totals", "transfer", "retire")]
    return _drawn(buttons, shown)


@panel("position-actions", 10)
def position_actions(
    request: HttpRequest, aircraft: Aircraft, position: str, device: Device | None, failed: bool = False
) -> str:
    """Drawn once for each row of a table, so it reads only what the page has already loaded."""
    if aircraft.retired or not standing.holds(actor(request), aircraft):
        return ""
    if device is None:
        buttons = [_job("install", pgettext("button", "Install"), host=aircraft, position=position)]
    else:
        first = {"release": pgettext("button", "Release")} if failed else {"failure": pgettext("button", "Failure")}
        labels = first | {"swap": pgettext("button", "Swap")}
        buttons = [_job(slug, label, device=device, aboard=aircraft) for slug, label in labels.items()]
    return render_to_string("entry/position_buttons.html", {"buttons": buttons, "about": device or position})


@panel("event-actions", 10)
def event_actions(request: HttpRequest, event: Event) -> str:
    if not event.in_force or not standing.may_amend(actor(request), event):
        return ""
    buttons = [
        Button(pgettext("button", "Correct"), reverse("correct-event", args=[event.pk]), "pen"),
        Button(pgettext("button", "Void"), reverse("void-event", args=[event.pk]), "ban"),
    ]
    unfinished = event.kind in standing.LASTING and event.end is None
    return _drawn([_finish(event.kind, event.pk)] * unfinished + buttons, 3, leads=unfinished)
