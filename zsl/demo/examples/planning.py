"""Simulated intervals, bulletins and work cards. None of them is a real requirement for this equipment."""

import random
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from records.accounts.models import User
from records.catalogue.models import Device, DeviceType
from records.journal.models import Event
from records.journal.write import record
from records.planning.intervals.refresh import refresh
from records.planning.models import Bulletin, CardTemplate, DuePoint, Interval, WorkCard
from records.planning.workcards import editing, signing
from records.planning.workcards.events import open_failures
from records.planning.workcards.opening import Source, open_card
from zsl.demo.catalogue import DEPOT, EQUIPMENT, UNITS

DAY, HOUR = timedelta(days=1), timedelta(hours=1)
# A device flies about 150 hours in this time.
BETWEEN_CHECKS = 270 * DAY
# Its server's check is overdue.
LATE_AIRCRAFT = "0655"
# name: (kind, needs a second signer, steps)
TEMPLATES = {
    gettext_noop("Repair at the depot"): (
        "repair",
        True,
        [
            gettext_noop("Check that the device is complete and sealed, and that its serial matches the log card"),
            gettext_noop("Confirm the reported failure on the bench"),
            gettext_noop("Find the module or part at fault"),
            gettext_noop("Do the repair, and list the parts used"),
            gettext_noop("Test it after the repair, and note the current drawn"),
            gettext_noop("Fit new seals"),
        ],
    ),
    gettext_noop("Two-year service"): (
        "service",
        False,
        [
            gettext_noop("Clean the case and the connectors"),
            gettext_noop("Check the connections and the shock mounts"),
            gettext_noop("Measure the insulation resistance"),
            gettext_noop("Check its performance on the bench"),
        ],
    ),
    gettext_noop("Check aboard the helicopter"): (
        "maintenance",
        False,
        [
            gettext_noop("Check the mounting and the connectors"),
            gettext_noop("Run the built-in test"),
            gettext_noop("Make a radio check"),
        ],
    ),
    gettext_noop("Acceptance test on the bench"): (
        "acceptance",
        False,
        [
            gettext_noop("Run the device in for an hour"),
            gettext_noop("Try every mode"),
            gettext_noop("Compare the results with the specification"),
        ],
    ),
    gettext_noop("Carrying out a bulletin"): (
        "bulletin",
        False,
        [
            gettext_noop("Check that the bulletin applies to this serial"),
            gettext_noop("Do the work in the bulletin"),
            gettext_noop("Check that it works"),
        ],
    ),
}


def add() -> None:
    now, chance = timezone.now().replace(second=0, microsecond=0), random.Random(3)
    began = Event.objects.filter(kind="receive").order_by("start").values_list("start", flat=True)[0]
    templates = {
        kind: CardTemplate.objects.create(
            name=_(name), kind=kind, needs_second_signer=second, steps="\n".join(map(_, steps))
        )
        for name, (kind, second, steps) in TEMPLATES.items()
    }
    _add_intervals(templates)
    bulletins, work = _add_bulletins(templates["bulletin"], began, now, chance)
    record(
        User.operator(), [*work, *_checks(began, now, chance)], source="demo", note=_("Simulated checks and bulletins")
    )
    refresh()
    _add_cards(templates, bulletins, now)


def _add_intervals(templates: dict[str, CardTemplate]) -> None:
    types = {one.name: one for one in DeviceType.objects.all()}

    def interval(name: str, code: str, task: str, **more: Any) -> None:
        Interval.objects.create(device_type=types[name], code=code, name=task, **more)

    for one in EQUIPMENT.values():
        template = templates["service"]
        interval(one.type, "O-24", _("Two-year service"), is_main=True, months=24, tolerance_days=30, template=template)
    check = {"kind": "maintenance", "template": templates["maintenance"], "months": 12, "tolerance_days": 14}
    interval("SK-1", "S-200", _("Server check"), hours=200, tolerance_hours=10, **check)
    interval("PSŁ-1", "S-200L", _("Control panel check"), flights=200, tolerance_flights=10, **check)
    interval("SK-1", "LIFE", _("Service life"), kind="life", months=420, hours=8000)


def _checks(began: datetime, now: datetime, chance: random.Random) -> list[dict[str, Any]]:
    """Each device's checks over the whole history, spread so that one is late and a few are near."""
    codes = {"SK-1": "S-200", "PSŁ-1": "S-200L"}
    devices = Device.objects.filter(type__name__in=codes).with_names().order_by("type__name", "serial")
    checks = []
    for device in devices:
        is_late = device.type.name == "SK-1" and str(device.aircraft) == LATE_AIRCRAFT
        latest = now - (383 if is_late else chance.randint(5, 305)) * DAY
        depot_work = device.events.filter(kind__in=["diagnosis", "repair", "service"])
        at_depot = list(depot_work.order_by("-start").values_list("start", "end"))
        for turn in range((latest - began - DAY) // BETWEEN_CHECKS + 1):
            work = _work("maintenance", device, latest - turn * BETWEEN_CHECKS)
            for start, end in at_depot:
                if start < work["end"] and work["start"] < (end or now):
                    work = _work("maintenance", device, start - DAY)
            checks.append(work | {"code": codes[device.type.name]})
    return checks


def _add_bulletins(
    template: CardTemplate, began: datetime, now: datetime, chance: random.Random
) -> tuple[list[Bulletin], list[dict[str, Any]]]:
    work = []

    def bulletin(letter: str, kind: str, issued: datetime, title: str, *ranges: tuple[str, str, str]) -> Bulletin:
        text = _("A simulated bulletin for the demo.")
        one = Bulletin.objects.create(
            number=f"SYM/{letter}/{issued.year}/01", kind=kind, title=title, description=text, template=template
        )
        for name, first, last in ranges:
            one.applicability.create(device_type=DeviceType.objects.get(name=name), serial_from=first, serial_to=last)
        return one

    def carry_out(one: Bulletin, revision: str, since: datetime, days: int, spared: int = 0) -> None:
        devices = Device.objects.select_related("type").order_by("type__name", "serial")
        for index, device in enumerate(d for d in devices if one.applies_to(d)):
            at = since + chance.randint(1, days) * DAY
            is_spared = spared and index % spared == spared - 1
            if not is_spared and at < now - DAY:
                work.append(_work("bulletin", device, at) | {"reference": one.number, "code": revision, "unit": DEPOT})

    issued = began + (now - began).days // 2 * DAY
    design = bulletin(
        "K", "design", issued, _("Replacing the voltage regulator in the processor module"), ("CP", "", "")
    )
    design.revisions.create(code="A", issued_on=issued.date(), deadline=(issued + 270 * DAY).date())
    design.revisions.create(code="B", issued_on=(issued + 60 * DAY).date(), summary=_("A substitute part is allowed"))
    carry_out(design, "A", issued, 180)

    issued = now - 150 * DAY
    radios = ("RADIO-UHF", "2001", "2014"), ("RADIO-VHF", "1001", "1008")
    operational = bulletin("E", "operational", issued, _("Inspection of the antenna connector"), *radios)
    operational.revisions.create(code="A", issued_on=issued.date(), deadline=(now + 45 * DAY).date())
    carry_out(operational, "A", issued, 140, spared=2)

    issued = now - 40 * DAY
    notice = bulletin("I", "information", issued, _("Recommended cleaners for the display"), ("PSŁ-1", "", ""))
    notice.revisions.create(code="A", issued_on=issued.date())
    return [design, operational], work


def _work(kind: str, device: Device, at: datetime) -> dict[str, Any]:
    # Before the day's flying, which starts at six.
    start = at.replace(hour=3, minute=0)
    return {"kind": kind, "start": start, "end": start + HOUR, "device_type": device.type.name, "serial": device.serial}


def _add_cards(templates: dict[str, CardTemplate], bulletins: list[Bulletin], now: datetime) -> None:
    users = {user.username: user for user in User.objects.all()}
    depot, technician = users["depot"], users["technician"]
    own = Device.objects.filter(unit__name=next(iter(UNITS))).order_by("serial")

    def card(user: User, device: Device, source: Source, at: datetime, steps: int = 99, **entries: Any) -> WorkCard:
        opened, _new = open_card(user, device, source, at=at)
        entries |= {f"result_{number}": "done" for number in range(1, min(steps, len(opened.steps)) + 1)}
        parts = entries.pop("parts", ())
        return editing.edit(user, opened.pk, opened.version, entries, parts)

    for index, device in enumerate(own.filter(type__name="RADIO-TAC")[:4]):
        at = (now - (400 - 110 * index) * DAY).replace(hour=4, minute=0)
        done = card(technician, device, templates["maintenance"], at, findings=_("Nothing found."))
        signing.sign_as(technician, done.pk, done.version, at=at + HOUR)
    for device in own.filter(type__name="RADIO-VHF")[:1]:
        mistaken = card(technician, device, templates["maintenance"], now - 9 * DAY, steps=0)
        signing.cancel(technician, mistaken.pk, _("The card was opened for the wrong device"))
    due = DuePoint.objects.filter(device__in=own, interval__kind="maintenance").order_by("soon_from", "device")
    for point in due[:1]:
        card(
            technician,
            own.get(pk=point.item.pk),
            point.interval,
            now - HOUR,
            steps=1,
            note_1=_("One connector tightened"),
        )
    for device in Device.objects.filter(type__name="RADIO-UHF", serial="2002"):
        card(depot, device, bulletins[1], now - HOUR, steps=0)
    for device in Device.objects.filter(type__name="SK-1", aircraft__tail="0728"):
        if open_failures(device):
            part = {"name": _("DC/DC converter"), "number": "SYM-131", "quantity": 1}
            findings = _("Failure confirmed. The 5 V supply was unstable, and the converter was replaced.")
            repair = card(
                depot,
                device,
                templates["repair"],
                now,
                code="part-replaced",
                findings=findings,
                note_5=_("1.2 A"),
                parts=[part],
            )
            signing.sign_as(depot, repair.pk, repair.version)
