"""Bulletins that repeat or go by use, one terminating action and one exemption. None is a real requirement."""

from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType
from records.journal.write import record
from records.planning.bulletins.exemptions import mark_not_applicable
from records.planning.models import Bulletin, CardTemplate
from zsl.demo.catalogue import ENGINE, STARTS

DAY, HOUR = timedelta(days=1), timedelta(hours=1)
# An aircraft flies about 25 hours in this time.
BETWEEN_CHECKS = 45 * DAY

Events = list[dict[str, Any]]


def add() -> None:
    # Before the day's flying, which starts at six.
    today = timezone.now().replace(hour=2, minute=0, second=0, microsecond=0)
    events = [*_tail_boom(today), *_engine_filter(today)]
    record(User.operator(), events, source="demo", note=_("Simulated bulletins for helicopters and engines"))


def _tail_boom(today: datetime) -> Events:
    """A check every 50 hours, until the boom is reinforced."""
    issued, mi17 = today - 130 * DAY, AircraftType.objects.get(name="Mi-17")
    ending = _bulletin(f"SYM/K/{issued.year}/12", "design", _("Reinforcing the tail boom frame"))
    repeat = {"repeat_hours": 50, "repeat_months": 6, "terminated_by": ending}
    check = _bulletin(f"SYM/E/{issued.year}/11", "operational", _("Inspection of the tail boom frame"), **repeat)
    ending.revisions.create(code="A", issued_on=issued.date())
    check.revisions.create(code="A", issued_on=issued.date(), hours=25, deadline=(issued + 30 * DAY).date())
    for bulletin in check, ending:
        bulletin.applicability.create(aircraft_type=mi17)

    *checked, reinforced, exempt = Aircraft.objects.filter(type=mi17)
    administrator = User.objects.get(username="administrator")
    for bulletin in check, ending:
        mark_not_applicable(administrator, bulletin, exempt, _("A later boom, without this frame"))
    events = [
        _work(check, issued + DAY, aircraft=reinforced.tail),
        _work(ending, issued + 30 * DAY, aircraft=reinforced.tail),
    ]
    for index, aircraft in enumerate(checked):
        first = issued + (1 + 3 * index) * DAY
        events += [_work(check, first + turn * BETWEEN_CHECKS, aircraft=aircraft.tail) for turn in range(3)]
    return events


def _engine_filter(today: datetime) -> Events:
    """Done once, within so many starts of its issue."""
    issued, engine = today - 25 * DAY, DeviceType.objects.get(name=ENGINE)
    bulletin = _bulletin(f"SYM/E/{issued.year}/13", "operational", _("Replacing the oil filter element"))
    bulletin.revisions.create(code="A", issued_on=issued.date(), counts={STARTS: 150})
    bulletin.applicability.create(device_type=engine, serial_from="7001", serial_to="7008")
    done = Device.objects.filter(type=engine).order_by("serial")[:3]
    return [_work(bulletin, issued + 10 * DAY, device_type=ENGINE, serial=device.serial) for device in done]


def _bulletin(number: str, kind: str, title: str, **more: Any) -> Bulletin:
    template = CardTemplate.objects.filter(kind="bulletin").first()
    text = _("A simulated bulletin for the demo.")
    return Bulletin.objects.create(number=number, kind=kind, title=title, description=text, template=template, **more)


def _work(bulletin: Bulletin, at: datetime, **item: str) -> dict[str, Any]:
    return {"kind": "bulletin", "start": at, "end": at + HOUR, "reference": bulletin.number, "code": "A", **item}
