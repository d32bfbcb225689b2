"""Short ways to set up intervals, bulletins and work cards."""

from datetime import date, timedelta

from django.utils import timezone

from records.catalogue.models import Aircraft, AircraftType, DeviceType
from records.planning.intervals.refresh import refresh
from records.planning.models import Bulletin, CardTemplate, DuePoint, Interval, Revision
from records.planning.workcards import editing, signing
from records.planning.workcards.opening import open_card
from tests.support.story import device


def ago(days):
    return timezone.localdate() - timedelta(days)


def item(name):
    """A device by its type and serial, or an aircraft by its tail number."""
    return device(name) if " " in name else Aircraft.objects.get(tail=name)


def interval(device_type="SK-1", code="Y", **fields):
    made = Interval(device_type=DeviceType.named(device_type), code=code, **{"name": f"Task {code}", **fields})
    made.full_clean()
    made.save()
    return made


def aircraft_interval(code="H100", aircraft_type="Mi-17", **fields):
    made = Interval(aircraft_type=AircraftType.named(aircraft_type), code=code, **{"name": f"Task {code}", **fields})
    made.full_clean()
    made.save()
    return made


def point(name="SK-1 007", code="Y"):
    refresh()
    about = {"device": device(name)} if " " in name else {"aircraft__tail": name}
    return DuePoint.objects.get(**about, interval__code=code)


def bulletin(number="B/1", ranges=(("SK-1", "", ""),), deadline=None, kind="design", **limits):
    """`limits` are fields of the bulletin, or else of its first revision. A range's type may be an aircraft's."""
    own = {name: limits.pop(name) for name in list(limits) if hasattr(Bulletin, name)}
    made = Bulletin(number=number, title="New regulator", kind=kind, **own)
    made.full_clean()
    made.save()
    revision = Revision(bulletin=made, code="A", issued_on=date(2022, 1, 1), deadline=deadline, **limits)
    revision.clean()
    revision.save()
    for name, first, last in ranges:
        types = {"device_type": DeviceType.named(name), "aircraft_type": AircraftType.named(name)}
        made.applicability.create(**types, serial_from=first, serial_to=last)
    return made


def template(kind="repair", **fields):
    return CardTemplate.objects.create(**{"name": f"A {kind}", "kind": kind, "steps": "Inspect\nTest", **fields})


def filled(user, name, source, **entries):
    card, _new = open_card(user, item(name), source)
    results = {f"result_{number}": "done" for number in range(1, len(card.steps) + 1)}
    return editing.edit(user, card.pk, card.version, results | entries)


def signed(user, card):
    return signing.sign_as(user, card.pk, card.version)
