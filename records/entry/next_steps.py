"""What is most likely to be recorded next for a device, as links to the entry forms."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.web.forms import Label
from records.entry.menu import FORMS, form_url
from records.journal.kinds import SERVICING, Kind
from records.status.fitness import Fitness


class Button(NamedTuple):
    """A link to an entry form."""

    label: Label
    url: str
    icon: str = ""


def form_button(slug: str, label: Label = "", **asked: object) -> Button:
    """Opens a form with some of its fields filled in."""
    return Button(label or FORMS[slug].title, form_url(slug, **asked), FORMS[slug].icon)


def device_button(slug: str, device: Device) -> Button:
    """Opens a form about a device."""
    return form_button(slug, item=device) if FORMS[slug].leader == "item" else form_button(slug, device=device)


def finish_button(kind: str, pk: int) -> Button:
    """Opens the form that gives open work its end."""
    return form_button("finish", _("Finish: %(work)s") % {"work": Kind(kind).label.lower()}, work=pk)


def is_at_depot(device: Device) -> bool:
    """Whether a depot holds it."""
    return bool(device.unit and device.unit.is_depot)


def next_steps(user: User, device: Device, state: Fitness) -> list[Button]:
    """The likeliest entries for a device that the user holds, the likeliest first."""
    finishing = [finish_button(work.kind, work.id) for work in reversed(state.work) if work.end is None]
    going_on = {work.kind for work in state.work}
    if going_on & {Kind.REPAIR, *SERVICING}:
        return finishing
    slugs = [slug for slug in _likely_forms(device, state) if slug not in going_on]
    beginning = [device_button(slug, device) for slug in slugs if FORMS[slug].is_offered_to(user, device)]
    if "repair" in slugs:
        # A repair ends the diagnosis or the wait for parts by itself.
        return [*beginning[:1], *finishing, *beginning[1:]]
    return [*finishing, *beginning]


def _likely_forms(device: Device, state: Fitness) -> list[str]:
    at_depot = is_at_depot(device)
    if state.failures and device.aircraft_id:
        return ["swap", "release"]
    if state.failures:
        return ["repair", "diagnosis"] if at_depot else ["send", "release"]
    if device.aircraft_id or device.parent_id:
        return ["failure", "swap"]
    return ["install", "return" if at_depot else "failure"]
