"""The jobs, in the order in which the menu lists them."""

from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.entry.forms import fitting, flying, holding, work
from records.entry.forms.base import EntryForm

DEPOT_JOBS: list[type[EntryForm]] = [
    work.Diagnosis,
    work.AwaitParts,
    work.Repair,
    work.Service,
    work.Acceptance,
    holding.ReturnToStore,
]
MENU: list[tuple[Any, list[type[EntryForm]]]] = [
    (_("After flying"), [flying.Flights, fitting.Failure, flying.Totals]),
    (
        _("In the hangar"),
        [
            fitting.Swap,
            fitting.Remove,
            fitting.Install,
            work.Maintenance,
            work.Release,
            work.Software,
            holding.SendToDepot,
            work.Finish,
        ],
    ),
    (_("At the depot"), DEPOT_JOBS),
    (_("Arrivals and departures"), [holding.ReceiveDevice, holding.ReceiveAircraft, holding.Transfer, holding.Retire]),
]
JOBS = {job.slug: job for _title, jobs in MENU for job in jobs}


class Section(NamedTuple):
    title: Any
    tiles: list[dict[str, Any]]
    folded: bool


def sections(user: User) -> list[Section]:
    """The depot's technicians get its forms first. A unit's get them last, and folded away."""
    depot_place = 1 if not user.at_depot else -1 if user.is_technician else 0
    return [
        Section(
            title,
            [{name: getattr(job, name) for name in ("slug", "title", "subtitle", "icon")} for job in jobs],
            folded=jobs is DEPOT_JOBS and not user.at_depot,
        )
        for title, jobs in sorted(MENU, key=lambda section: depot_place if section[1] is DEPOT_JOBS else 0)
    ]


def job_url(slug: str, **asked: object) -> str:
    """The address of a job's form, with some of its fields filled in."""
    return reverse("record-job", args=[slug], query={name: str(value) for name, value in asked.items() if value})
