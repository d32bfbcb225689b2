"""A correction, two doubtful records and a draft, as a unit's paperwork would leave them."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.drafts.proposals import Proposal, plain, submit_proposals, values_of
from records.drafts.settling import leave
from records.entry.lookup import Item
from records.journal.models import Event
from records.journal.problems import JournalError
from records.journal.write import correct, record
from records.quality.refresh import refresh
from zsl.demo.catalogue import DEPOT, EQUIPMENT


def add() -> None:
    technician, depot = User.objects.get(username="technician"), User.objects.get(username="depot")
    _correction(technician)
    _late_paperwork(technician, depot)
    _draft(technician)
    refresh()


def _correction(technician: User) -> None:
    flights = Event.objects.for_user(technician).in_force().filter(kind="flight")
    if (flight := flights.order_by("-start").first()) and flight.end:
        landed = values_of(flight) | {"end": flight.end - timedelta(minutes=10)}
        correct(technician, flight.pk, landed, _("Landing time as in the aircraft's log"))


def _late_paperwork(technician: User, depot: User) -> None:
    """A panel whose repair reached the journal, while its failure and its removal have not."""
    panels = Device.objects.for_user(technician).filter(type__name=EQUIPMENT["panel"].type, aircraft__isnull=False)
    for panel in panels.order_by("serial")[:1]:
        start = panel.stays.latest("start").start + timedelta(minutes=5)
        if start + timedelta(minutes=40) < timezone.now():
            repair = {"kind": "repair", "start": start, "end": start + timedelta(minutes=40), "unit": DEPOT}
            record(depot, [repair | Item.of(panel).as_subject | {"code": "adjusted"}])


def _draft(technician: User) -> None:
    """A radio that has reached the unit, although the sender's records still have it aboard."""
    others = Device.objects.exclude(stays__unit__in=technician.unit_ids).filter(aircraft__isnull=False)
    if radio := others.filter(type__name=EQUIPMENT["vhf"].type).order_by("serial").first():
        at = timezone.now().replace(second=0, microsecond=0) - timedelta(hours=3)
        event = {"kind": "failure", "start": at, "code": "RX", "description": _("No reception in the bench test")}
        proposals = [Proposal(plain(event | Item.of(radio).as_subject))]
        try:
            submit_proposals(technician, proposals, dry_run=True)
        except JournalError as refusal:
            leave(technician, proposals, refusal, _("The radio came yesterday from the next squadron, with no papers."))
