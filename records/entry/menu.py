"""The entry forms, in the order in which the menu lists them."""

from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.common.web.forms import Label
from records.entry.forms import (
    defects,
    extending,
    fitting,
    flying,
    holding,
    naming,
    past,
    receiving,
    robbing,
    tracing,
    work,
)
from records.entry.forms.base import EntryForm

DEPOT_FORMS: list[type[EntryForm]] = [
    work.Diagnosis,
    work.AwaitParts,
    work.Repair,
    work.Service,
    work.Overhaul,
    work.Acceptance,
    holding.ReturnToStore,
]
PAPER_FORMS: list[type[EntryForm]] = [
    past.EarlierWork,
    naming.Modification,
    extending.Extension,
    naming.Renumber,
    naming.Merge,
]
MENU: list[tuple[Label, list[type[EntryForm]]]] = [
    (_("After flying"), [flying.Flights, defects.Report, fitting.Failure, flying.Totals]),
    (_("Open defects"), [defects.Defer, tracing.Trace, defects.Rectify]),
    (
        _("In the hangar"),
        [
            fitting.Swap,
            fitting.Remove,
            fitting.Install,
            robbing.Rob,
            work.Maintenance,
            work.Release,
            work.Software,
            holding.SendToDepot,
            work.Finish,
        ],
    ),
    (_("At the depot"), DEPOT_FORMS),
    (
        _("Arrivals and departures"),
        [receiving.ReceiveDevice, receiving.ReceiveAircraft, holding.Transfer, holding.Retire],
    ),
    (_("Papers and numbers"), PAPER_FORMS),
]
FORMS = {form.slug: form for _title, forms in MENU for form in forms}


class Tile(NamedTuple):
    """What the menu says of one form."""

    slug: str
    title: Label
    subtitle: Label
    icon: str


class Section(NamedTuple):
    """One heading of the menu, with a tile for each of its forms."""

    title: Label
    tiles: list[Tile]
    folded: bool


def sections(user: User) -> list[Section]:
    """The menu for a user. The depot's technicians get its forms first; a unit's get them last, and folded away."""
    if not user.at_depot:
        depot_place = 1
    elif user.is_technician:
        depot_place = -1
    else:
        depot_place = 0
    found = []
    for title, forms in sorted(MENU, key=lambda section: depot_place if section[1] is DEPOT_FORMS else 0):
        tiles = [Tile(form.slug, form.title, form.subtitle, form.icon) for form in forms if form.is_offered_to(user)]
        if forms is DEPOT_FORMS and not user.at_depot:
            found.append(Section(_("The depot's forms"), tiles, folded=True))
        else:
            found.append(Section(title, tiles, folded=forms is PAPER_FORMS))
    return found


def form_url(slug: str, **asked: object) -> str:
    """The address of an entry form, with some of its fields filled in."""
    return reverse("record-job", args=[slug], query={name: str(value) for name, value in asked.items() if value})
