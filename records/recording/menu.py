"""The jobs, in the order in which the menu lists them."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from records.recording.forms import fitting, flying, holding, work
from records.recording.forms.base import JobForm

MENU: list[tuple[Any, list[type[JobForm]]]] = [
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
    (
        _("At the depot"),
        [work.Diagnosis, work.AwaitParts, work.Repair, work.Service, work.Acceptance, holding.ReturnToStore],
    ),
    (_("Arrivals and departures"), [holding.ReceiveDevice, holding.ReceiveAircraft, holding.Transfer, holding.Retire]),
]
JOBS = {job.slug: job for _title, jobs in MENU for job in jobs}


def job_url(slug: str, **asked: object) -> str:
    """The address of a job's form, with some of its fields filled in."""
    return reverse("record-job", args=[slug], query={name: str(value) for name, value in asked.items() if value})
