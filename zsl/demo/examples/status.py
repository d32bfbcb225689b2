"""Defects, a robbed position and an inspection in hand, so that on any day some aircraft cannot fly. All made up."""

import random
from datetime import UTC, datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.journal.write import record
from records.planning.intervals.refresh import refresh
from records.status.fitness import fitness_of
from zsl.demo.catalogue import EQUIPMENT

DAY, HOUR, MINUTE = timedelta(days=1), timedelta(hours=1), timedelta(minutes=1)
# system code: (weight, what the crew reported, what was done)
MINOR_DEFECTS = {
    "33": (5, gettext_noop("Anti-collision light is out"), gettext_noop("Bulb replaced")),
    "32": (3, gettext_noop("Low pressure in a main tyre"), gettext_noop("Valve replaced and tyre inflated")),
    "24": (2, gettext_noop("Generator voltage fluctuates"), gettext_noop("Brushes cleaned")),
    "52": (1, gettext_noop("Cabin door does not latch"), gettext_noop("Latch adjusted")),
}
RETURNING = "29", gettext_noop("Hydraulic leak at the pump"), gettext_noop("Union tightened")

Events = list[dict[str, Any]]


def add() -> None:
    now = timezone.now().astimezone(UTC).replace(second=0, microsecond=0)
    # Past events are in the evening, after the day's flying, so that no aircraft flew while it was grounded.
    last_evening = now.replace(hour=19, minute=0) - DAY
    just_now = now - MINUTE
    vibration = {"reference": "N-101", "description": _("Vibration in the hover, source unknown")}
    events = [
        *_rectified(last_evening),
        *_deferred("0819", last_evening - 3 * DAY),
        *_robbery("0636", "0627", just_now),
        {"kind": "defect", "start": just_now, "aircraft": "0603", **vibration},
        {"kind": "maintenance", "start": just_now, "aircraft": "0902", "code": "P-12M"},
    ]
    record(User.operator(), events, source="demo", note=_("Simulated defects"))
    refresh()


def _rectified(last_evening: datetime) -> Events:
    """A year of defects that were put right the same evening. One of them keeps returning."""
    chance, tails = random.Random(5), list(Aircraft.objects.values_list("tail", flat=True))
    weights = [weight for weight, *_texts in MINOR_DEFECTS.values()]
    found = [("0731", days, *RETURNING) for days in (58, 31, 17, 6)]
    for days in range(10, 350, 12):
        (code,) = chance.choices(list(MINOR_DEFECTS), weights)
        found.append((chance.choice(tails), days, code, *MINOR_DEFECTS[code][1:]))
    events = []
    for number, (tail, days, code, reported, done) in enumerate(sorted(found, key=lambda one: -one[1]), 1):
        at, defect = last_evening - days * DAY, {"aircraft": tail, "reference": f"N-{number}"}
        events.append({"kind": "defect", "start": at, "code": code, "description": _(reported), **defect})
        events.append(
            {"kind": "rectification", "start": at + chance.randint(1, 4) * HOUR, "description": _(done), **defect}
        )
    return events


def _deferred(tail: str, at: datetime) -> Events:
    defect = {"aircraft": tail, "reference": "N-100"}
    leave = {"code": "C", "description": _("Day flights only"), "approver": "administrator", "barred_missions": "CSAR"}
    return [
        {"kind": "defect", "start": at, "code": "33", "description": _("Landing light does not work"), **defect},
        {"kind": "deferral", "start": at + HOUR, **leave, **defect},
    ]


def _robbery(donor: str, taker: str, at: datetime) -> Events:
    """One aircraft's failed radio is replaced with another's, unless either is missing or unfit that day."""
    radio = EQUIPMENT["tactical"]
    fitted = Device.objects.filter(position=radio.position)
    robbed, failed = (fitted.filter(aircraft__tail=tail).first() for tail in (donor, taker))
    if not (robbed and failed and fitness_of(robbed).fit and fitness_of(failed).fit):
        return []
    old, new = ({"device_type": radio.type, "serial": device.serial} for device in (failed, robbed))
    return [
        {
            "kind": "failure",
            "start": at,
            "aircraft": taker,
            "code": "TX",
            "description": _(radio.faults["TX"][1]),
            **old,
        },
        {"kind": "remove", "start": at, "aircraft": taker, "code": "failed", **old},
        {"kind": "remove", "start": at, "aircraft": donor, "code": "cannibalised", **new},
        {"kind": "install", "start": at, "aircraft": taker, "position": radio.position, **new},
    ]
